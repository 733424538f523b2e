//! The cells of a table as numbers. A series may also have notes, and gaps where nothing reads it.

use super::cells::{Delimiter, Line, cells, filled_cells, starts_with_number};
use super::decimal::Marks;
use super::grid::Grid;
use super::header::Header;
use super::hints::Hints;

pub(super) fn read<'a>(
    rows: impl Iterator<Item = Line<'a>> + Clone,
    header: Header,
    delimiter: Delimiter,
    hints: Hints,
) -> Result<Grid, String> {
    let index = header.index;
    let has_notes = hints.is_series && header.names.first().is_some_and(|it| !it.starts_with("# "));
    let (numeric, notes) = match has_notes {
        true => sort(rows.clone(), &header, delimiter),
        false => Default::default(),
    };
    let is_numeric = |column: usize| column >= index && !notes.contains(&(column - index));
    let is_last_a_note = notes.contains(&header.names.len().wrapping_sub(1));
    let cells_of = |line| {
        let mut cells = filled_cells(line, delimiter);
        // Without quotes, a note at the end may fall apart.
        if has_notes && (is_last_a_note || cells.len() < index + header.names.len()) {
            cells.resize(index + header.names.len(), "".into());
        }
        let cells = cells.into_iter().enumerate();
        cells
            .filter(|(column, _)| is_numeric(*column))
            .map(|(_, cell)| cell)
    };
    let all = rows
        .clone()
        .flat_map(|(at, line)| cells_of(line).map(move |cell| (at, cell)));
    let has_semicolons = delimiter == Some(';')
        && rows
            .clone()
            .next()
            .is_some_and(|(_, line)| line.contains(';'));
    let marks = Marks::find(
        all.filter(|(_, cell)| starts_with_number(cell)),
        has_semicolons,
        hints,
    )?;

    let mut flaws: Vec<(usize, String)> = Vec::new();
    let mut is_flawed = vec![false; numeric.len()];
    let numbers = rows.enumerate().map(|(row, (at, line))| {
        let numbers = cells_of(line).enumerate().map(|(column, cell)| {
            match (marks.number(&cell), is_flawed.get_mut(column)) {
                (Ok(number), _) => Ok(number),
                (Err(cause), None) => Err(format!("line {at}: {cause}")),
                (Err(cause), Some(is_flawed)) => {
                    if !std::mem::replace(is_flawed, true) {
                        flaws.push((row * numeric.len() + column, format!("line {at}: {cause}")));
                    }
                    Ok(f64::NAN)
                }
            }
        });
        Ok((at, numbers.collect::<Result<_, String>>()?))
    });
    let mut grid = Grid::of_rows(numbers, "line")?;
    let name = |column: &usize| header.names[*column].clone();
    grid.header = match has_notes {
        true => numeric.iter().chain(&notes).map(name).collect(),
        false => header.names,
    };
    grid.flaws = flaws;
    Ok(grid)
}

/// The named columns of numbers, and those of notes: empty, or with more words than numbers.
fn sort<'a>(
    rows: impl Iterator<Item = Line<'a>>,
    header: &Header,
    delimiter: Delimiter,
) -> (Vec<usize>, Vec<usize>) {
    let mut counts = vec![[0_usize; 2]; header.names.len()];
    for (_, line) in rows {
        for (cell, count) in cells(line, delimiter).skip(header.index).zip(&mut counts) {
            count[usize::from(starts_with_number(&cell))] += usize::from(!cell.is_empty());
        }
    }
    (0..counts.len()).partition(|&column| counts[column][1] >= counts[column][0].max(1))
}
