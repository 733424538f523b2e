//! CSV, and text with a row per line.

use super::cells::{comment, lines};
use super::grid::Grid;
use super::header::Header;
use super::hints::Hints;
use super::{columns, delimiter};

/// Only the last few lines above the numbers can be a header, or a first row with a slip.
const MOST_TITLES: usize = 200;

pub(super) fn read(text: &str, hints: Hints) -> Result<Grid, String> {
    let comments_above = |end: usize| {
        let above = lines(text).take_while(move |(at, _)| *at < end);
        above.filter_map(|(_, line)| comment(line))
    };
    let lines = lines(text).filter(|(_, line)| comment(line).is_none());
    let (start, delimiter) =
        delimiter::find(lines.clone(), |end| comments_above(end).last(), hints)?;
    let rows = lines.clone().skip(start);
    let titles = Vec::from_iter(lines.take(start).skip(start.saturating_sub(MOST_TITLES)));
    let comments = Vec::from_iter(rows.clone().take(1).flat_map(|(at, _)| comments_above(at)));
    let header = Header::read(&titles, &comments, rows.clone(), delimiter, hints)?;
    columns::read(
        rows.skip(header.takes_a_row.into()),
        header,
        delimiter,
        hints,
    )
}
