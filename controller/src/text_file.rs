//! A user's text file: UTF-8, or UTF-16 with a byte-order mark.

use std::{fs::File, io::Read, path::Path};

use encoding_rs::{Encoding, UTF_8};

/// A broken character becomes U+FFFD. `what` is what a file past the limit is unlikely to be.
pub(crate) fn read(path: &Path, max_mebibytes: u64, what: &str) -> Result<String, String> {
    let (mut bytes, max_bytes) = (Vec::new(), max_mebibytes << 20);
    File::open(path)
        .and_then(|file| file.take(max_bytes + 1).read_to_end(&mut bytes))
        .map_err(|error| format!("cannot be read: {error}"))?;
    if bytes.len() as u64 > max_bytes {
        let limit = match max_mebibytes % 1024 {
            0 => format!("{} GiB", max_mebibytes / 1024),
            _ => format!("{max_mebibytes} MiB"),
        };
        return Err(format!(
            "is larger than the limit of {limit}: check that this is {what}"
        ));
    }
    let encoding = Encoding::for_bom(&bytes).map_or(UTF_8, |(encoding, _)| encoding);
    let (text, _) = encoding.decode_with_bom_removal(&bytes);
    if text.contains('\0') {
        return Err(
            "has zero bytes, as UTF-16 without a byte-order mark does: save it as UTF-8".into(),
        );
    }
    let text = text.trim_start_matches('\u{feff}');
    Ok(match text.contains('\n') {
        true => text.into(),
        false => text.replace('\r', "\n"),
    })
}
