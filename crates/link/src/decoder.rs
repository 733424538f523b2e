//! A stream of bytes to messages.

use crate::frame::{DELIMITER, MAX_FRAME, VERSION, checksum};
use crate::{FrameError, Message};

/// A message that arrived whole.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Frame {
    /// The sender's number for the frame.
    pub sequence: u16,
    /// What it carried.
    pub message: Message,
}

/// What a decoder has seen. Each count wraps.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Counts {
    /// Messages delivered.
    pub frames: u32,
    /// Damaged or malformed frames. One that a stray zero cuts in two counts twice.
    pub damaged: u32,
    /// Exact copies.
    pub repeated: u32,
    /// Sequence numbers that were skipped, by damage or by loss.
    pub lost: u32,
}

/// Finds the frames of one sender. Whatever came before, it is in step after the next delimiter.
#[derive(Clone, Debug, Default)]
pub struct Decoder {
    pending: heapless::Vec<u8, { MAX_FRAME - 2 }>,
    overflowed: bool,
    /// The sequence number and CRC of the last whole frame.
    last: Option<(u16, u32)>,
    counts: Counts,
}

impl Decoder {
    /// A decoder that has seen nothing.
    pub fn new() -> Self {
        Self::default()
    }

    /// What has arrived so far.
    pub fn counts(&self) -> Counts {
        self.counts
    }

    /// Takes the next byte, and returns something if it ends a frame.
    pub fn push(&mut self, byte: u8) -> Option<Result<Frame, FrameError>> {
        if byte != DELIMITER {
            self.overflowed |= self.pending.push(byte).is_err();
            return None;
        }
        if self.pending.is_empty() {
            return None;
        }
        let result = self.unpack();
        self.pending.clear();
        self.overflowed = false;
        self.count(&result);
        Some(result)
    }

    fn unpack(&mut self) -> Result<Frame, FrameError> {
        if self.overflowed {
            return Err(FrameError::Damaged);
        }
        let (content, crc) = verify(&mut self.pending).ok_or(FrameError::Damaged)?;
        let (kind, sequence, payload) = match *content {
            [VERSION, kind, low, high, ref payload @ ..] => {
                (kind, u16::from_le_bytes([low, high]), payload)
            }
            [version, _, _, _, ..] => return Err(FrameError::Version(version)),
            _ => return Err(FrameError::Damaged),
        };
        match self.last.replace((sequence, crc)) {
            Some(last) if last == (sequence, crc) => return Err(FrameError::Repeated),
            Some((last, _)) => {
                self.counts.lost = self.counts.lost.wrapping_add(skipped(last, sequence));
            }
            None => {}
        }
        let message = Message::read(kind, payload)?;
        Ok(Frame { sequence, message })
    }

    fn count(&mut self, result: &Result<Frame, FrameError>) {
        let count = match result {
            Ok(_) => &mut self.counts.frames,
            Err(FrameError::Damaged | FrameError::Malformed(_)) => &mut self.counts.damaged,
            Err(FrameError::Repeated) => &mut self.counts.repeated,
            Err(FrameError::Version(_) | FrameError::UnknownKind(_)) => return,
        };
        *count = count.wrapping_add(1);
    }
}

/// Undoes COBS, and returns the content and its CRC if they match.
fn verify(encoded: &mut [u8]) -> Option<(&[u8], u32)> {
    let length = cobs::decode_in_place(encoded).ok()?;
    let (content, crc) = encoded.get(..length)?.split_last_chunk()?;
    let crc = u32::from_le_bytes(*crc);
    (checksum(content) == crc).then_some((content, crc))
}

/// The frames missing between two sequence numbers. A sender that restarts has lost none.
fn skipped(last: u16, next: u16) -> u32 {
    let gap = next.wrapping_sub(last).wrapping_sub(1);
    let restarted = next == 0 || gap > u16::MAX / 2;
    if restarted { 0 } else { gap.into() }
}
