//! The image that `recede bridge` controls. `docs/how-to/board.md` describes it.
#![no_std]
#![no_main]

use cortex_m_rt::entry;
use recede_firmware::Board;
use recede_stm32f4::Chip;

#[entry]
fn main() -> ! {
    let mut chip = Chip::start();
    let mut board = Board::new(chip.port, chip.io);
    loop {
        chip.watchdog.feed();
        let due_ns = board.poll(chip.clock.now_ns());
        chip.clock.sleep_until(due_ns);
    }
}
