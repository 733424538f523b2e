//! MAT-files of level 5, which `save -v6`, `save -v7` and SciPy's `savemat` write.

use std::io::Read;

use flate2::read::ZlibDecoder;

use super::binary::{self, COMPLEX, DAMAGED};
use super::grid::Grid;
use super::mat_element::{self, COMPRESSED, Element, Elements, MATRIX};
use super::variable::Wanted;

pub(super) const SAVE_AS_V7: &str = "save it with save('plant.mat', 'A', 'B', '-v7')";
pub(super) const SAVE_MATRICES: &str = "save its matrices, as with \
    [A, B, C, D] = ssdata(sys); save('plant.mat', 'A', 'B', 'C', 'D', '-v7')";
pub(super) const SAVE_ALONE: &str = "save the matrix as a variable of its own, as with \
    A = cells{1}; save('plant.mat', 'A', '-v7')";
const HEADER_BYTES: usize = 128;
/// Enough of a variable to hold its name.
const PEEK_BYTES: u64 = 1024;

// An array's class, and two of its flags.
const STRUCT: usize = 2;
const OBJECT: usize = 3;
const SPARSE: usize = 5;
const DOUBLE: usize = 6;
const UINT64: usize = 15;
const OPAQUE: usize = 17;
const IS_LOGICAL: usize = 0x200;
const IS_COMPLEX: usize = 0x800;

pub(super) fn read(bytes: &[u8], wanted: Wanted) -> Result<Grid, String> {
    match bytes.get(HEADER_BYTES - 4..HEADER_BYTES).ok_or(DAMAGED)? {
        b"\0\x01IM" => {}
        b"\0\x02IM" => return Err(format!("is a MAT-file of version 7.3: {SAVE_AS_V7}")),
        [_, _, b'M', b'I'] => return Err(format!("is big-endian: load it, and {SAVE_AS_V7}")),
        _ => return Err(DAMAGED.into()),
    }
    let (mut names, mut variables) = (Vec::new(), Vec::new());
    let mut elements = Elements(&bytes[HEADER_BYTES..]);
    while !elements.0.is_empty() {
        let element = elements.take()?;
        let name = peek_name(element)?;
        // The contents of objects are in a variable without a name.
        if !name.is_empty() {
            names.push(name);
            variables.push(element);
        }
    }
    let mut path = wanted.name.into_iter().flat_map(|name| name.split('.'));
    let name = path.next();
    let variable = variables[Wanted { name, ..wanted }.find(&names)?];
    let unpacked;
    let mut array = if variable.kind == COMPRESSED {
        unpacked = binary::unpack(ZlibDecoder::new(variable.data))?;
        Array::open(Elements(&unpacked).take()?.data)?
    } else {
        Array::open(variable.data)?
    };
    while array.class() == STRUCT {
        let name = path.next();
        array = array.field(Wanted { name, ..wanted })?;
    }
    let grid = array.grid()?;
    match path.next() {
        Some(_) => Err("is a matrix, which has no fields: end the name before the dot".into()),
        None => Ok(grid),
    }
}

fn peek_name(element: Element) -> Result<String, String> {
    let mut start = Vec::new();
    let data = match element.kind {
        MATRIX => element.data,
        COMPRESSED => {
            let mut reader = ZlibDecoder::new(element.data).take(PEEK_BYTES);
            reader.read_to_end(&mut start).map_err(|_| DAMAGED)?;
            start.get(8..).ok_or(DAMAGED)?
        }
        _ => return Err(DAMAGED.into()),
    };
    Ok(Array::open(data)?.name)
}

struct Array<'a> {
    flags: usize,
    dimensions: Vec<usize>,
    name: String,
    contents: Elements<'a>,
}

impl<'a> Array<'a> {
    fn open(data: &'a [u8]) -> Result<Self, String> {
        let mut contents = Elements(data);
        let flags = *contents.counts()?.first().ok_or(DAMAGED)?;
        let dimensions = match flags & 0xFF {
            OPAQUE => Vec::new(),
            _ => contents.counts()?,
        };
        Ok(Self {
            flags,
            dimensions,
            name: mat_element::name(contents.take()?.data),
            contents,
        })
    }

    fn class(&self) -> usize {
        self.flags & 0xFF
    }

    fn field(mut self, wanted: Wanted) -> Result<Self, String> {
        if self.dimensions != [1, 1] {
            return Err(format!("is an array of structs: {SAVE_ALONE}"));
        }
        let &[length @ (1..)] = &self.contents.counts()?[..] else {
            return Err(DAMAGED.into());
        };
        let names = self.contents.take()?.data.chunks(length);
        let names: Vec<_> = names.map(mat_element::name).collect();
        let index = wanted.find(&names).map_err(|_| {
            let listed = recede_design::abridged(&names.join("`, `"));
            format!("is a struct: name one of its fields `{listed}`, as in \"FILE:STRUCT.FIELD\"")
        })?;
        for _ in 0..index {
            self.contents.take()?;
        }
        Self::open(self.contents.take()?.data)
    }

    fn grid(mut self) -> Result<Grid, String> {
        match self.class() {
            _ if self.flags & IS_COMPLEX != 0 => Err(COMPLEX.into()),
            DOUBLE..=UINT64 => {
                Grid::shape(&self.dimensions)?;
                Grid::by_columns(&self.dimensions, self.contents.numbers()?)
            }
            SPARSE => self.sparse(),
            OBJECT | OPAQUE => Err(format!("is an object, such as `ss`: {SAVE_MATRICES}")),
            _ => Err(format!("is text, a cell or a function: {SAVE_ALONE}")),
        }
    }

    /// Compressed columns: each entry's row, where each column starts, and the entries.
    fn sparse(mut self) -> Result<Grid, String> {
        let (height, width) = Grid::shape(&self.dimensions)?;
        let (rows, starts) = (self.contents.counts()?, self.contents.counts()?);
        let mut values = self.contents.take()?;
        // MATLAB tags logical entries as doubles, but writes a byte for each.
        if self.flags & IS_LOGICAL != 0
            && values.data.len() < 8 * starts.last().unwrap_or(&0).min(&rows.len())
        {
            values.kind = mat_element::UINT8;
        }
        let stored: Vec<_> = rows.into_iter().zip(values.numbers()?).collect();
        if starts.len() != width + 1 {
            return Err(DAMAGED.into());
        }
        let mut entries = vec![0.0; height * width];
        for (column, ends) in entries.chunks_mut(height).zip(starts.windows(2)) {
            for &(row, entry) in stored.get(ends[0]..ends[1]).ok_or(DAMAGED)? {
                *column.get_mut(row).ok_or(DAMAGED)? = entry;
            }
        }
        Grid::by_columns(&self.dimensions, entries)
    }
}
