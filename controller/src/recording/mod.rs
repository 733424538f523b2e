//! The flight recorder: telemetry records as MCAP files. `docs/how-to/recording.md` gives the format.

mod files;
mod framing;
mod label;
mod message;
mod options;
mod part;
mod reader;
mod recorder;
mod source;
mod writer;

pub(crate) use self::{label::rounds_alike, options::Options, reader::Reader};

/// The full name of the one message that a recording holds.
const SCHEMA: &str = "recede.v1.Record";

/// Warns in the log, if the command keeps one.
fn warn(text: impl std::fmt::Display) {
    if tracing::enabled!(tracing::Level::WARN) {
        tracing::warn!("{text}");
    } else {
        crate::terminal::warn(text);
    }
}
