//! The layout of a frame: `0, COBS(version, kind, sequence, payload, CRC-32), 0`.

use crc::{CRC_32_ISO_HDLC, Crc};

/// The protocol's version. New kinds of message and new trailing fields do not change it.
pub const VERSION: u8 = 1;

/// The most bytes that a frame takes on the wire, with both delimiters.
pub const MAX_FRAME: usize = cobs::max_encoding_length(MAX_BODY) + 2;

/// The most bytes from the version to the CRC. Today's longest message leaves room to grow.
pub(crate) const MAX_BODY: usize = 1024;

pub(crate) const DELIMITER: u8 = 0;

pub(crate) fn checksum(bytes: &[u8]) -> u32 {
    static CRC: Crc<u32> = Crc::<u32>::new(&CRC_32_ISO_HDLC);
    CRC.checksum(bytes)
}
