//! How a plant gets its commands.

use std::time::Instant;

use recede_proto::v1::{Command, Measurement};

use crate::Error;

/// A way of getting a command for a measurement.
pub trait Link {
    /// Waits for the command that answers `measurement`.
    fn exchange(&mut self, measurement: &Measurement) -> Result<Command, Error>;

    /// Like [`Link::exchange`], but may give up at the deadline.
    fn exchange_by(&mut self, measurement: &Measurement, _: Instant) -> Result<Answer, Error> {
        self.exchange(measurement).map(Answer::Command)
    }

    /// Whether an exchange is a round trip worth timing, rather than a function call.
    fn is_remote(&self) -> bool {
        true
    }
}

/// What had become of a measurement by its deadline.
#[derive(Clone, Debug)]
#[non_exhaustive]
#[expect(
    clippy::large_enum_variant,
    reason = "nearly every answer is a command"
)]
pub enum Answer {
    /// Its command came.
    Command(Command),
    /// Its command had not come yet.
    Late,
    /// There was no daemon to ask.
    Offline,
    /// The daemon left, and told the plant to drop its plan for the safe input.
    GoSafe,
}
