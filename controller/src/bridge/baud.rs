//! Whether a baud rate can carry a loop.

use std::{iter::repeat_n, time::Duration};

use miette::{Result, bail};
use recede_link::{Command, Encoder, Measurement, Message, Setup};

/// With the start and stop bits.
const BITS_PER_BYTE: f64 = 10.0;
/// The share of a tick that its frames may take. The rest is for the adapter and the daemon.
const WIRE_SHARE: f64 = 0.8;
/// The usual rates that the firmware's UART can make. 921,600 is 2% from the nearest.
const USUAL_RATES: [u32; 9] = [
    9600, 19_200, 38_400, 57_600, 115_200, 230_400, 460_800, 500_000, 1_000_000,
];

/// The bytes of a measurement and of its command, which cross the wire one after the other.
pub(super) fn tick_bytes(setup: &Setup) -> usize {
    // A value without a zero byte, which COBS makes longest.
    let values = |count: u8| repeat_n(1.1_f32, count.into());
    let measurement = Measurement::default()
        .state(values(setup.states).collect())
        .applied(values(setup.inputs).collect());
    let command = Command::default()
        .input(values(setup.inputs).collect())
        .plan(values(setup.inputs * setup.plan_length).collect());
    let length = |message| Encoder::new().encode(&message).len();
    length(Message::Measurement(measurement)) + length(Message::Command(command))
}

pub(super) fn wire_time(baud: u32, bytes: usize) -> Duration {
    Duration::from_secs_f64(bytes as f64 * BITS_PER_BYTE / f64::from(baud))
}

pub(super) fn check(baud: u32, bytes: usize, sample_time: f64) -> Result<()> {
    let carries = |baud| wire_time(baud, bytes).as_secs_f64() <= WIRE_SHARE * sample_time;
    if carries(baud) {
        return Ok(());
    }
    let way_out = match USUAL_RATES.into_iter().find(|&rate| carries(rate)) {
        Some(rate) => format!("use --baud {rate}, with firmware built with RECEDE_BAUD={rate}"),
        None => "no usual rate that the firmware takes can, so lengthen sample_time or lower board.plan_ticks".into(),
    };
    bail!(
        "{baud} baud cannot carry a tick every {sample_time} s, as a tick's {bytes} bytes take \
         {:.1?} and may take {}% of it: {way_out}",
        wire_time(baud, bytes),
        WIRE_SHARE * 100.0
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_rate_that_is_named_is_the_lowest_that_passes() {
        // 1,000 bits in 8 ms need 125,000 baud.
        let refusal = |baud, sample_time| check(baud, 100, sample_time).unwrap_err().to_string();
        assert!(refusal(115_200, 0.01).contains("--baud 230400"));
        assert!(check(230_400, 100, 0.01).is_ok());
        assert!(refusal(115_200, 1e-4).contains("no usual rate"));
    }

    #[test]
    fn every_rate_that_is_named_is_one_that_the_firmware_can_make() {
        // The STM32F4's UART divides 16 MHz by a whole number of at least 16, and may be 1% off.
        for rate in USUAL_RATES {
            let divisor = 16e6 / f64::from(rate);
            assert!(divisor >= 16.0 && (divisor / divisor.round() - 1.0).abs() <= 0.01);
        }
        let refusal = check(115_200, 100, 0.002).unwrap_err().to_string();
        assert!(refusal.contains("--baud 1000000"), "{refusal}");
    }
}
