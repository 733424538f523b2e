//! A matrix on its way from another tool into a config's text.

use std::fmt::Write;

use recede_design::abridged;

use crate::MAX_FILE_BYTES;

/// More could not fit a config's size limit.
pub(super) const MAX_ENTRIES: usize = 4 << 20;

/// Never empty.
pub(super) struct Grid {
    pub(super) rows: usize,
    pub(super) columns: usize,
    /// Row after row.
    pub(super) entries: Vec<f64>,
    /// A NumPy array of one dimension. It is held as a column.
    pub(super) is_flat: bool,
    /// The names of the columns, if the file has any.
    pub(super) header: Vec<String>,
    /// Of each column of a series, the first entry that is no number, and why. All such are NaN.
    pub(super) flaws: Vec<(usize, String)>,
}

impl Grid {
    /// The rows and columns of an array with these dimensions, if it is a matrix of a fit size.
    pub(super) fn shape(dimensions: &[usize]) -> Result<(usize, usize), String> {
        let (rows, columns) = match *dimensions {
            [] => (1, 1),
            [rows] => (rows, 1),
            [rows, columns] => (rows, columns),
            _ => {
                let count = dimensions.len();
                return Err(format!("has {count} dimensions: save one matrix"));
            }
        };
        match rows.saturating_mul(columns) {
            0 => Err("holds no numbers: give a matrix, or remove the key".into()),
            1..=MAX_ENTRIES => Ok((rows, columns)),
            _ => Err(format!(
                "is {rows} by {columns}, but the limit is {MAX_ENTRIES} numbers"
            )),
        }
    }

    pub(super) fn by_rows(dimensions: &[usize], entries: Vec<f64>) -> Result<Self, String> {
        let (rows, columns) = Self::shape(dimensions)?;
        if entries.len() != rows * columns {
            let found = entries.len();
            return Err(format!(
                "is {rows} by {columns}, but holds {found} numbers: save it again"
            ));
        }
        Ok(Self {
            rows,
            columns,
            entries,
            is_flat: dimensions.len() == 1,
            header: Vec::new(),
            flaws: Vec::new(),
        })
    }

    pub(super) fn by_columns(dimensions: &[usize], entries: Vec<f64>) -> Result<Self, String> {
        let mut grid = Self::by_rows(dimensions, entries)?;
        (grid.rows, grid.columns) = (grid.columns, grid.rows);
        Ok(grid.transposed())
    }

    pub(super) fn diagonal(dimensions: &[usize], diagonal: &[f64]) -> Result<Self, String> {
        let (rows, columns) = Self::shape(dimensions)?;
        if diagonal.len() != rows.min(columns) {
            return Err("has a diagonal of the wrong length: save it again".into());
        }
        let mut entries = vec![0.0; rows * columns];
        for (i, &entry) in diagonal.iter().enumerate() {
            entries[i * columns + i] = entry;
        }
        Self::by_rows(dimensions, entries)
    }

    /// Each row comes with its number, which `noun` names in a message.
    pub(super) fn of_rows(
        rows: impl Iterator<Item = Result<(usize, Vec<f64>), String>>,
        noun: &str,
    ) -> Result<Self, String> {
        let (mut first, mut height, mut entries) = (None, 0, Vec::new());
        for row in rows {
            let (at, row) = row?;
            let (first, width) = *first.get_or_insert((at, row.len()));
            if row.len() != width {
                return Err(format!(
                    "{noun} {at} has a length of {}, but {noun} {first} of {width}: \
                     give all rows the same length",
                    row.len()
                ));
            }
            height += 1;
            // The rest is only counted, for the refusal.
            if entries.len() <= MAX_ENTRIES {
                entries.extend(row);
            }
        }
        Self::by_rows(&[height, first.map_or(0, |(_, width)| width)], entries)
    }

    pub(super) fn transposed(self) -> Self {
        let column = |j| self.entries.iter().skip(j).step_by(self.columns);
        Self {
            rows: self.columns,
            columns: self.rows,
            entries: (0..self.columns).flat_map(column).copied().collect(),
            ..self
        }
    }

    /// As TOML, on one line, that reads back to the same bits. As in MATLAB, 1 by 1 is a number.
    pub(super) fn to_matrix(&self) -> String {
        match self.entries[..] {
            [number] if !number.is_nan() => format!("{number:?}"),
            [_] => "nan".into(),
            _ => self.list_rows("[".into()),
        }
    }

    /// As a list of rows below a list of names, which is empty if there is no header.
    pub(super) fn to_series(&self) -> String {
        let names = Vec::from_iter(self.header.iter().map(|name| in_quotes(name)));
        self.list_rows(format!("[[{}], ", names.join(", ")))
    }

    /// Goes on with `text` until the list ends, or until it is too long for any config.
    fn list_rows(&self, mut text: String) -> String {
        let mut flaws = self.flaws.iter().peekable();
        for (index, entry) in self.entries.iter().enumerate() {
            text += match (index, index % self.columns) {
                (0, _) => "[",
                (_, 0) => "], [",
                _ => ", ",
            };
            match flaws.next_if(|(at, _)| *at == index) {
                Some((_, problem)) => text += &in_quotes(problem),
                None if entry.is_nan() => text += "nan",
                None => write!(text, "{entry:?}").expect("a string takes any text"),
            }
            if text.len() > MAX_FILE_BYTES {
                break;
            }
        }
        text + "]]"
    }
}

fn in_quotes(text: &str) -> String {
    let escape = |character: char| match character.is_control() || matches!(character, '"' | '\\') {
        true => format!("\\u{:04X}", u32::from(character)),
        false => character.into(),
    };
    format!("\"{}\"", String::from_iter(text.chars().map(escape)))
}

/// A decimal number or an infinity, as MATLAB, Python or a spreadsheet prints it.
pub(super) fn number(word: &str) -> Result<f64, String> {
    let plain = word.replace('\u{2212}', "-");
    let problem = match plain.parse::<f64>() {
        Ok(number) if number.is_nan() => "is NaN: give a number",
        Ok(number) if number.is_infinite() && plain.contains(|c: char| c.is_ascii_digit()) => {
            "does not fit a 64-bit number: check its exponent"
        }
        Ok(number) => return Ok(number),
        Err(_) if word.is_empty() => return Err("an entry is empty: write 0 for zero".into()),
        Err(_) => "is not a number: give plain real numbers, with no formulas, units or labels",
    };
    Err(format!("`{}` {problem}", abridged(word)))
}
