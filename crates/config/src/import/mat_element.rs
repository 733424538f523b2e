//! The tagged elements that a MAT-file of level 5 is made of, in little-endian order.

use super::binary::{self, DAMAGED};

pub(super) const UINT8: u32 = 2;
pub(super) const MATRIX: u32 = 14;
pub(super) const COMPRESSED: u32 = 15;

#[derive(Clone, Copy)]
pub(super) struct Element<'a> {
    pub(super) kind: u32,
    pub(super) data: &'a [u8],
}

impl Element<'_> {
    /// MATLAB stores doubles in the smallest type that holds them.
    pub(super) fn numbers(self) -> Result<Vec<f64>, String> {
        let (kind, size) = match self.kind {
            1 => ('i', 1),
            UINT8 => ('u', 1),
            3 => ('i', 2),
            4 => ('u', 2),
            5 => ('i', 4),
            6 => ('u', 4),
            7 => ('f', 4),
            9 => ('f', 8),
            12 => ('i', 8),
            13 => ('u', 8),
            _ => return Err(DAMAGED.into()),
        };
        Ok(binary::numbers(self.data, kind, size, false).ok_or(DAMAGED)?)
    }
}

/// The bytes of the elements that are still to be read.
pub(super) struct Elements<'a>(pub(super) &'a [u8]);

impl<'a> Elements<'a> {
    pub(super) fn take(&mut self) -> Result<Element<'a>, String> {
        let (tag, rest) = self.0.split_first_chunk::<8>().ok_or(DAMAGED)?;
        let [kind, size] = [0, 4].map(|i| u32::from_le_bytes([0, 1, 2, 3].map(|j| tag[i + j])));
        // Up to four bytes of data fit the tag itself.
        if kind >> 16 != 0 {
            let data = tag[4..].get(..(kind >> 16) as usize).ok_or(DAMAGED)?;
            self.0 = rest;
            let kind = kind & 0xFFFF;
            return Ok(Element { kind, data });
        }
        let data = rest.get(..size as usize).ok_or(DAMAGED)?;
        let alignment = if kind == COMPRESSED { 1 } else { 8 };
        let end = data.len().next_multiple_of(alignment);
        self.0 = rest.get(end..).unwrap_or_default();
        Ok(Element { kind, data })
    }

    pub(super) fn numbers(&mut self) -> Result<Vec<f64>, String> {
        self.take()?.numbers()
    }

    pub(super) fn counts(&mut self) -> Result<Vec<usize>, String> {
        let count = |number: f64| (number >= 0.0).then_some(number as usize);
        let counts: Option<_> = self.numbers()?.into_iter().map(count).collect();
        Ok(counts.ok_or(DAMAGED)?)
    }
}

/// A name, which zeros may pad.
pub(super) fn name(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).trim_end_matches('\0').into()
}
