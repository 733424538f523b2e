//! What stands around a table's numbers: names, units, and the index of a data frame.

use super::cells::{Delimiter, Line, cells, filled_cells, is_number, quoted};
use super::grid::number;
use super::hints::Hints;

/// What pandas, R and MATLAB call the column that counts the rows.
const INDEX_NAMES: [&str; 5] = ["", "index", "unnamed: 0", "row", "...1"];

#[derive(Default)]
pub(super) struct Header {
    /// One for each column after the index, or none.
    pub(super) names: Vec<String>,
    /// How many columns at the left only count the rows.
    pub(super) index: usize,
    /// Whether the first line of numbers is in truth the header.
    pub(super) takes_a_row: bool,
}

pub(super) fn is_clock(name: &str) -> bool {
    let word = name.split(['(', '[']).next().unwrap_or(name);
    ["time", "t", "tick"].contains(&&*word.trim().to_lowercase())
}

impl Header {
    /// `titles` and `comments` are those above `rows`, of which there is at least one.
    pub(super) fn read<'a>(
        titles: &[Line],
        comments: &[&str],
        rows: impl Iterator<Item = Line<'a>> + Clone,
        delimiter: Delimiter,
        hints: Hints,
    ) -> Result<Self, String> {
        let first = rows.clone().next().map_or("", |(_, line)| line);
        let width = filled_cells(first, delimiter).len();
        let split =
            |line: &str, by| Vec::from_iter(filled_cells(line, by).into_iter().map(String::from));
        let titles = Vec::from_iter(
            titles
                .iter()
                .map(|&(at, line)| (at, split(line, delimiter))),
        );
        let above = titles.len().checked_sub(2).map(|at| &titles[at].1[..]);
        let last = &with_units(above, titles.last().map_or(&[], |(_, names)| names))[..];
        // A column of notes may be empty in any row, and one without quotes may hold delimiters.
        let fits = |names: &[String]| {
            let holds_them = |(_, row): Line| cells(row, delimiter).count() >= names.len();
            let has_surplus = || {
                cells(first, delimiter)
                    .skip(names.len() - 1)
                    .any(|it| is_number(&it))
            };
            names.len() == width
                || (hints.is_series
                    && names.len() > 1
                    && rows.clone().any(holds_them)
                    && (names.len() > width || !has_surplus()))
        };

        let mut header = Self::default();
        let counts = |column| counts_rows(rows.clone(), delimiter, column);
        let is_index = |name: &String| INDEX_NAMES.contains(&&*name.to_lowercase());
        if fits(last) {
            header.index = (0..width.min(last.len()) - 1)
                .take_while(|&it| is_index(&last[it]) && counts(it))
                .count();
        } else if width > 1 && is_quoted_index(first, delimiter) && counts(0) {
            header.index = 1;
        }
        // A first row that starts with a slip or a gap must not pass for a title.
        let named_index = usize::from(header.index > 0 && fits(last) && numbers_columns(last));
        for (at, cells) in &titles[..titles.len() - named_index] {
            if cells.len() >= width && cells.iter().any(|cell| is_number(cell)) {
                let cause = match cells[0].is_empty() {
                    true => "its first entry is empty: give a number, or if this is the header of \
                             pandas, save with index=False"
                        .into(),
                    false => number(&cells[0]).err().unwrap_or_default(),
                };
                return Err(format!("line {at}: {cause}"));
            }
        }

        if fits(last) {
            if header.index == 0 && width > 1 && last[0].is_empty() {
                return Err(
                    "the first column has no name, as an index has: name it, or save \
                    with index=False from pandas, or row.names=FALSE from R"
                        .into(),
                );
            }
            header.names = last[header.index..].into();
            if named_index == 1 {
                header.names.clear();
            }
            return Ok(header);
        } else if header.index > 0 {
            header.names = Vec::from_iter(last.iter().filter(|_| last.len() + 1 == width).cloned());
            return Ok(header);
        }
        if let Some((at, names)) = titles.last()
            && ((hints.is_series && names.len() > 1 && delimiter.is_some())
                || (first.ends_with([',', ';', '\t']) && names.len() > width))
        {
            return Err(format!(
                "line {at} names {} columns, but the rows have {width}: give one name per column",
                names.len()
            ));
        }
        // `numpy.savetxt` writes its header as a comment, parted as the user typed it.
        let mut commented = comments.iter().rev().filter_map(|comment| {
            let splits =
                [delimiter, Some(','), Some(';'), Some('\t'), None].map(|by| split(comment, by));
            splits.into_iter().find(|names| names.len() == width)
        });
        if let Some(last) = commented.next().filter(|_| hints.is_series) {
            header.names = with_units(commented.next().as_deref(), &last);
            header.names[0].insert_str(0, "# ");
        }
        header.takes_a_row =
            rows.clone().nth(1).is_some() && starts_with_header(rows, delimiter, hints)?;
        Ok(header)
    }
}

/// Whether a column counts up from 0 or from 1.
fn counts_rows<'a>(
    rows: impl Iterator<Item = Line<'a>>,
    delimiter: Delimiter,
    column: usize,
) -> bool {
    let mut counts = rows.map(|(_, row)| cells(row, delimiter).nth(column)?.parse::<usize>().ok());
    match counts.next() {
        Some(Some(first @ (0 | 1))) => counts.zip(first + 1..).all(|(is, due)| is == Some(due)),
        _ => false,
    }
}

/// R puts the names of the rows in quotes, and the numbers not.
fn is_quoted_index(row: &str, delimiter: Delimiter) -> bool {
    let rest = quoted(row).map(|index| &row[index.len()..]);
    rest.is_some_and(|rest| {
        !rest
            .trim_start_matches(delimiter.unwrap_or(' '))
            .starts_with('"')
    })
}

/// As pandas writes for columns without names, beside its index.
fn numbers_columns(names: &[String]) -> bool {
    (0..)
        .zip(&names[1..])
        .all(|(i, name)| *name == format!("{i}"))
}

/// Whether the first row of numbers is a header, as pandas writes for columns without names.
fn starts_with_header<'a>(
    mut rows: impl Iterator<Item = Line<'a>> + Clone,
    delimiter: Delimiter,
    hints: Hints,
) -> Result<bool, String> {
    if let Some(stated) = hints.has_header {
        return Ok(stated);
    }
    let (at, first) = rows.next().unwrap_or_default();
    let first = filled_cells(first, delimiter);
    let counts_columns = (0..).zip(&first).all(|(i, cell)| *cell == format!("{i}"));
    // pandas writes every float with a decimal mark or an exponent, and a column has one type.
    let is_typed = |column: usize| {
        let cells = rows
            .clone()
            .filter_map(|(_, row)| cells(row, delimiter).nth(column));
        let mut wholes = cells.map(|cell| cell.parse::<i64>().is_ok());
        // A lone column of whole numbers that starts at 0 is how a step is written.
        !wholes.clone().any(|is_whole| is_whole)
            || (first.len() > 1 && wholes.all(|is_whole| is_whole))
    };
    if counts_columns && !hints.has_known_height && (0..first.len()).all(is_typed) {
        return Err(format!(
            "line {at} is a row, or a header that numbers the columns: \
             say which with {{ file = \"...\", header = false }} or header = true"
        ));
    }
    Ok(false)
}

/// The header is the `last` title, unless that holds the units of names `above` it, as a data
/// logger writes them.
fn with_units(above: Option<&[String]>, last: &[String]) -> Vec<String> {
    let are_units = |names: &&[String]| {
        let is_unit = |it: &String| it == "-" || it.starts_with(['(', '[']);
        let has_clock = |names: &[String]| names.iter().any(|name| is_clock(name));
        names.len() >= last.len()
            && !has_clock(last)
            && (has_clock(names) || last.iter().any(is_unit))
    };
    let Some(names) = above.filter(are_units) else {
        return last.into();
    };
    let join = |(column, name): (usize, &String)| match last.get(column).filter(|it| !it.is_empty())
    {
        Some(unit) => format!("{name} ({})", unit.trim_matches(['(', ')', '[', ']'])),
        None => name.clone(),
    };
    names.iter().enumerate().map(join).collect()
}
