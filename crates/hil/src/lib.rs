//! The parts of a hardware-in-the-loop run: an emulated board, the `recede` processes, a line
//! between them that can be tapped and damaged, and the verdict. `docs/how-to/hil.md` is the manual.
#![cfg(unix)]

mod emulator;
mod faults;
pub mod on_chip;
mod process;
mod recede;
mod trajectory;
mod verdict;
mod wire;

pub use emulator::Emulator;
pub use faults::Counts;
pub use process::{Process, catch_signals, exit_code, wait_until};
pub use recede::Recede;
pub use trajectory::{Row, Trajectory};
pub use verdict::Verdict;
pub use wire::{Traffic, Wire};
