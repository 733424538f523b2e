//! The serial protocol between recede and a board. `docs/reference/serial.md` gives its bytes and rules.
//!
//! An [`Encoder`] turns a [`Message`] into a frame, and a [`Decoder`] finds messages in a stream
//! of bytes. Neither has a clock, a heap or a port, so host and board share them.
//!
//! ```
//! use recede_link::{Decoder, Encoder, Message};
//!
//! let (mut encoder, mut decoder) = (Encoder::new(), Decoder::new());
//! let frame = encoder.encode(&Message::Hello);
//! let received = frame.iter().find_map(|&byte| decoder.push(byte));
//! assert_eq!(received.unwrap().unwrap().message, Message::Hello);
//! ```
//!
//! A message's struct may gain fields. Start from its default, and set each field directly or with
//! the method of its name:
//!
//! ```
//! let command = recede_link::Command::default().session(7).input([0.5].into());
//! assert_eq!((command.session, command.tick), (7, 0));
//! ```
#![no_std]

mod decoder;
mod encoder;
mod error;
mod field;
mod frame;
mod handshake;
mod limits;
mod message;
pub mod on_chip;
mod tick;

pub use decoder::{Counts, Decoder, Frame};
pub use encoder::Encoder;
pub use error::FrameError;
pub use frame::{MAX_FRAME, VERSION};
pub use handshake::{Identity, Mode, ModelRow, Norm, Norms, Outcome, Plant, Reply, Sensor, Setup};
pub use heapless;
pub use limits::{Limit, LimitedMeasurement, Signal};
pub use message::Message;
pub use tick::{Command, Measurement, Source};

/// The most states that a message holds.
pub const MAX_STATES: usize = 16;
/// The most inputs that a message holds.
pub const MAX_INPUTS: usize = 8;
/// The most planned ticks that a command holds, after its own.
pub const MAX_PLAN: usize = 16;
/// The most signals whose limits a measurement holds.
pub const MAX_LIMITS: usize = 16;
/// The most norm limits that a message holds.
pub const MAX_NORMS: usize = 8;

/// One value per state.
pub type States = heapless::Vec<f32, MAX_STATES, u8>;
/// One value per input.
pub type Inputs = heapless::Vec<f32, MAX_INPUTS, u8>;
/// The inputs of several ticks, one tick after the other.
pub type Plan = heapless::Vec<f32, { MAX_PLAN * MAX_INPUTS }, u8>;
