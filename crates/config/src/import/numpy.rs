//! NumPy's `.npy`, and its `.npz`, which is a ZIP archive of those.

use flate2::bufread::DeflateDecoder;
use rawzip::{CompressionMethod, ZipArchive};

use super::binary::{self, COMPLEX, DAMAGED};
use super::grid::Grid;
use super::variable::Wanted;

pub(super) const MAGIC: &[u8] = b"\x93NUMPY";
const NOT_NUMBERS: &str = "holds objects, text, records or a rare type of number: \
    save numpy.asarray(matrix, dtype=float), and of a state-space object each matrix by itself";

pub(super) fn read_archive(bytes: &[u8], wanted: Wanted) -> Result<Grid, String> {
    let archive = ZipArchive::from_slice(bytes).map_err(|_| DAMAGED)?;
    let (mut names, mut members, mut entries) = (Vec::new(), Vec::new(), archive.entries());
    while let Some(member) = entries.next_entry().map_err(|_| DAMAGED)? {
        members.push((member.wayfinder(), member.compression_method()));
        let path = member.file_path();
        let name = String::from_utf8_lossy(path.as_ref());
        let name = name.strip_suffix(".npy").ok_or(
            "is a workbook or another archive, not NumPy's: save the matrix as CSV, .npz or .mat",
        )?;
        names.push(name.to_owned());
    }
    if ["format", "shape", "data"]
        .iter()
        .all(|it| names.iter().any(|name| name == it))
    {
        return Err("is a sparse matrix of SciPy: save matrix.toarray() with numpy.save".into());
    }
    let (place, method) = members[wanted.find(&names)?];
    let member = archive.get_entry(place).map_err(|_| DAMAGED)?;
    read_array(&if method == CompressionMethod::DEFLATE {
        binary::unpack(member.verifying_reader(DeflateDecoder::new(member.data())))?
    } else {
        binary::unpack(member.verifying_reader(member.data()))?
    })
}

pub(super) fn read_array(bytes: &[u8]) -> Result<Grid, String> {
    let (header, data) = split(bytes).ok_or(DAMAGED)?;
    // The header is a Python dictionary with these three keys.
    let after = |key: &str| Some(header.split_once(&format!("'{key}':"))?.1.trim_start());
    let between = |key, open, close| Some(after(key)?.strip_prefix(open)?.split_once(close)?.0);
    let dimensions = between("shape", '(', ')').ok_or(DAMAGED)?.split(',');
    let dimensions = dimensions.map(str::trim).filter(|size| !size.is_empty());
    let dimensions: Result<Vec<usize>, _> = dimensions.map(str::parse).collect();
    let dimensions = dimensions.map_err(|_| DAMAGED)?;
    Grid::shape(&dimensions)?;

    let entries = match between("descr", '\'', '\'').ok_or(NOT_NUMBERS)?.as_bytes() {
        [_, b'c', ..] => return Err(COMPLEX.into()),
        &[order @ (b'<' | b'>' | b'|'), kind, size @ b'1'..=b'8'] => {
            binary::numbers(data, kind.into(), (size - b'0').into(), order == b'>')
        }
        _ => None,
    };
    let entries = entries.ok_or(NOT_NUMBERS)?;
    match after("fortran_order") {
        Some(order) if order.starts_with("True") => Grid::by_columns(&dimensions, entries),
        Some(order) if order.starts_with("False") => Grid::by_rows(&dimensions, entries),
        _ => Err(DAMAGED.into()),
    }
}

fn split(bytes: &[u8]) -> Option<(&str, &[u8])> {
    let (length, rest) = match *bytes.strip_prefix(MAGIC)? {
        [1, _, a, b, ref rest @ ..] => (u32::from_le_bytes([a, b, 0, 0]), rest),
        [2 | 3, _, a, b, c, d, ref rest @ ..] => (u32::from_le_bytes([a, b, c, d]), rest),
        _ => return None,
    };
    let (header, data) = rest.split_at_checked(length as usize)?;
    Some((str::from_utf8(header).ok()?, data))
}
