//! A file that a config names. Its content tells its format; its extension does not.

use std::fs::{self, File};
use std::io::Read;
use std::path::Path;

use super::grid::Grid;
use super::hints::Hints;
use super::variable::Wanted;
use super::{delimited, literal, mat, numpy, octave};
use crate::MAX_FILE_BYTES;
use crate::encoding::{self, SAVE_AS_UTF8};

/// A saved workspace may hold much besides the model.
const MAX_BINARY_BYTES: u64 = 256 << 20;

pub(super) fn read(path: &Path, wanted: Wanted, hints: Hints) -> Result<Grid, String> {
    let bytes = read_bytes(path)?;
    if bytes.starts_with(numpy::MAGIC) {
        wanted.none_stated()?;
        numpy::read_array(&bytes)
    } else if bytes.starts_with(b"PK\x03\x04") {
        numpy::read_archive(&bytes, wanted)
    } else if bytes.starts_with(b"MATLAB ") && bytes.contains(&0) {
        mat::read(&bytes, wanted)
    } else {
        read_text(bytes, wanted, hints)
    }
}

fn read_bytes(path: &Path) -> Result<Vec<u8>, String> {
    let unreadable =
        |cause| format!("cannot be read: {cause}: give its path from the config's folder");
    // Opening a pipe would wait for a writer.
    if !fs::metadata(path).map_err(unreadable)?.is_file() {
        return Err("is not a regular file: name one".into());
    }
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(MAX_BINARY_BYTES + 1).read_to_end(&mut bytes))
        .map_err(unreadable)?;
    if bytes.len() as u64 > MAX_BINARY_BYTES {
        let limit = MAX_BINARY_BYTES >> 20;
        return Err(format!("is larger than {limit} MiB: save only the model"));
    }
    Ok(bytes)
}

fn read_text(bytes: Vec<u8>, wanted: Wanted, hints: Hints) -> Result<Grid, String> {
    let start = &bytes[..bytes.len().min(MAX_FILE_BYTES)];
    let text = encoding::decode(start)
        .map_err(|_| format!("has a broken character of UTF-16: {SAVE_AS_UTF8}"))?
        .text;
    let is_too_long = bytes.len() > MAX_FILE_BYTES;
    drop(bytes);
    if text.contains('\0') {
        return Err(format!(
            "is in a format that cannot be read, such as HDF5, MAT version 4 or Octave's binary: \
             {}, or as CSV or .npy",
            mat::SAVE_AS_V7
        ));
    } else if is_too_long {
        let limit = MAX_FILE_BYTES >> 20;
        return Err(format!("is text of more than {limit} MiB: save fewer rows"));
    } else if octave::is_its_text(&text) {
        return octave::read(&text, wanted);
    }
    wanted.none_stated()?;
    if literal::is_one(&text) {
        literal::read(&text)
    } else {
        delimited::read(&text, hints)
    }
}
