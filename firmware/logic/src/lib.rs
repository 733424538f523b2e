//! What a board does for recede, whatever its chip. `docs/how-to/board.md` describes the behaviour.
//!
//! A chip's crate fills a [`Ring`] from its receive interrupt, makes a [`Port`] of that and its
//! transmitter, and calls [`Board::poll`] with the time. Nothing here waits or reads a clock, so
//! it is tested on the host, on virtual time.
#![no_std]

mod board;
mod io;
mod limits;
mod norms;
pub mod on_chip;
mod plant;
mod port;
mod ring;
mod run;
mod schedule;
mod sessions;
mod setup;

pub use board::Board;
pub use io::{Adc, AnalogIo, Io};
pub use port::Port;
pub use ring::{Ring, RingReader, RingWriter};
