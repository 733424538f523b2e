//! Which peripheral and pin does what. `docs/how-to/board.md` has the same as a table.

use recede_firmware::{AnalogIo, Port, RingReader};
use stm32f4xx_hal::pac::{self, TIM3, TIM4, USART2};
use stm32f4xx_hal::timer::PwmChannel;
use stm32f4xx_hal::{prelude::*, serial::Tx, watchdog::IndependentWatchdog};

use crate::pwm::{Channel, Enable, PWM_HZ};
use crate::{Clock, adc::Sensors, uart};

const WATCHDOG_MS: u32 = 100;

/// Connects timers' channels to pins, and starts each at a duty of 0.
macro_rules! pwm {
    ($($timer:ty: $channels:ident . $index:tt => $pin:expr,)*) => {[$({
        let channel = cortex_m::singleton!(: PwmChannel<$timer, $index> = $channels.$index.with($pin));
        let channel = channel.expect("the chip starts once");
        channel.enable();
        channel as Channel
    }),*]};
}

macro_rules! analog {
    ($($pin:expr),*) => {$($pin.into_analog();)*};
}

/// Thirteen analogue inputs and eight PWM outputs.
pub type Wiring = AnalogIo<Sensors, Channel, Enable, 8>;

/// The parts that an image is made of.
pub struct Chip {
    /// The time, and sleep.
    pub clock: Clock,
    /// The link to the host.
    pub port: Port<RingReader<'static>, Tx<USART2>>,
    /// The sensors and actuators.
    pub io: Wiring,
    /// Resets the chip about 100 ms after it was last fed.
    pub watchdog: IndependentWatchdog,
}

impl Chip {
    /// Sets up every peripheral. A second call panics.
    pub fn start() -> Self {
        let chip = pac::Peripherals::take().expect("the chip starts once");
        let core = cortex_m::Peripherals::take().expect("the chip starts once");
        let rcc = &mut chip.RCC.constrain();
        let a = chip.GPIOA.split(rcc);
        let b = chip.GPIOB.split(rcc);
        let c = chip.GPIOC.split(rcc);
        let enable = Enable(a.pa5.into_push_pull_output());

        analog!(a.pa0, a.pa1, a.pa4, a.pa6, a.pa7, b.pb0, b.pb1);
        analog!(c.pc0, c.pc1, c.pc2, c.pc3, c.pc4, c.pc5);
        let adc = Sensors::new(chip.ADC1, rcc);

        let (_, low) = chip.TIM3.pwm_hz(PWM_HZ.Hz(), rcc);
        let (_, high) = chip.TIM4.pwm_hz(PWM_HZ.Hz(), rcc);
        let pwm = pwm![
            TIM3: low.0 => c.pc6,
            TIM3: low.1 => c.pc7,
            TIM3: low.2 => c.pc8,
            TIM3: low.3 => c.pc9,
            TIM4: high.0 => b.pb6,
            TIM4: high.1 => b.pb7,
            TIM4: high.2 => b.pb8,
            TIM4: high.3 => b.pb9,
        ];

        let mut watchdog = IndependentWatchdog::new(chip.IWDG);
        watchdog.start(WATCHDOG_MS.millis());
        Self {
            clock: Clock::new(chip.TIM2, core.SYST, rcc),
            port: uart::open(chip.USART2, a.pa2, a.pa3, rcc),
            io: AnalogIo { adc, pwm, enable },
            watchdog,
        }
    }
}
