//! What the binary formats share.

use std::io::Read;

pub(super) const DAMAGED: &str = "is damaged or cut short: save it again";
pub(super) const COMPLEX: &str = "holds complex numbers: save a real matrix";
/// Above the largest matrix, in any type.
pub(super) const MAX_UNPACKED_BYTES: u64 = 64 << 20;

/// Numbers of `size` bytes each, whose `kind` is NumPy's letter: float, signed, unsigned or boolean.
pub(super) fn numbers(bytes: &[u8], kind: char, size: usize, big_endian: bool) -> Option<Vec<f64>> {
    let convert: fn(u64, usize) -> f64 = match (kind, size) {
        ('f', 8) => |bits, _| f64::from_bits(bits),
        ('f', 4) => |bits, _| f32::from_bits(bits as u32).into(),
        ('u' | 'b', 1 | 2 | 4 | 8) => |bits, _| bits as f64,
        ('i', 1 | 2 | 4 | 8) => |bits, spare| ((bits << spare) as i64 >> spare) as f64,
        _ => return None,
    };
    let append = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
    let read = |number: &[u8]| match big_endian {
        true => convert(number.iter().fold(0, append), 64 - 8 * size),
        false => convert(number.iter().rev().fold(0, append), 64 - 8 * size),
    };
    Some(bytes.chunks_exact(size).map(read).collect())
}

/// Reads to the end, which is where a checksum is tested.
pub(super) fn unpack(reader: impl Read) -> Result<Vec<u8>, String> {
    let mut bytes = Vec::new();
    match reader.take(MAX_UNPACKED_BYTES).read_to_end(&mut bytes) {
        Ok(size) if (size as u64) < MAX_UNPACKED_BYTES => Ok(bytes),
        Ok(_) => Err(format!(
            "unpacks to {} MiB or more: save only the matrix",
            MAX_UNPACKED_BYTES >> 20
        )),
        Err(_) => Err(DAMAGED.into()),
    }
}
