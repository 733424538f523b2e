//! Why bytes gave no message.

use core::fmt;

use crate::frame::VERSION;

/// Why the bytes between two delimiters gave no message.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FrameError {
    /// They are too long, too short or not COBS, or their CRC is wrong.
    Damaged,
    /// They are an exact copy of the last whole frame.
    Repeated,
    /// The frame is whole, but of this other version of the protocol.
    Version(u8),
    /// The frame is whole, but of this kind, which a newer peer may send.
    UnknownKind(u8),
    /// The frame is whole and of this kind, but its payload ends early or a vector is too long.
    Malformed(u8),
}

impl fmt::Display for FrameError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Damaged => write!(f, "a frame was damaged"),
            Self::Repeated => write!(f, "a frame came twice"),
            Self::Version(version) => {
                write!(
                    f,
                    "the peer speaks protocol version {version}, not {VERSION}"
                )
            }
            Self::UnknownKind(kind) => write!(f, "a frame is of the unknown kind {kind:#04x}"),
            Self::Malformed(kind) => write!(
                f,
                "a frame of kind {kind:#04x} lacks a field or has too long a vector"
            ),
        }
    }
}

impl core::error::Error for FrameError {}
