//! What parts the cells of a text file, and where its numbers start.

use super::cells::{DELIMITERS, Delimiter, Line, cells, is_number, quoted, starts_with_number};
use super::decimal::{self, GROUP_SPACES};
use super::header::is_clock;
use super::hints::Hints;

/// How far down a header is looked for.
const MOST_TITLES: usize = 200;

/// The index of the first line of numbers among `lines`, and the delimiter. `comment` is the last
/// one above them.
pub(super) fn find<'a>(
    lines: impl Iterator<Item = Line<'a>> + Clone,
    comment: impl Fn(usize) -> Option<&'a str>,
    hints: Hints,
) -> Result<(usize, Delimiter), String> {
    if let Some(found) = below_clock(lines.clone()).filter(|_| hints.is_series) {
        return Ok(found);
    }
    let mut above = None;
    for (start, (at, line)) in lines.clone().enumerate() {
        if starts_with_number(line) && !(above.is_some() && is_units(line)) {
            let names = comment(at).filter(|it| hints.is_series && it.contains(','));
            return Ok((
                start,
                by_numbers(lines.skip(start), above.or(names), hints)?,
            ));
        }
        above = Some(line);
    }
    Err("has no line that starts with a number: save it without row names or an index".into())
}

/// Such as `-,m`: a dash for no unit, and no number.
fn is_units(line: &str) -> bool {
    let words = line.split(|c: char| c.is_whitespace() || ",;\"".contains(c));
    let mut words = words
        .filter(|word| !word.is_empty() && *word != "-")
        .peekable();
    words.peek().is_some() && !words.any(starts_with_number)
}

/// A header with a clock settles both, whatever notes the rows hold.
fn below_clock<'a>(lines: impl Iterator<Item = Line<'a>>) -> Option<(usize, Delimiter)> {
    let lines = Vec::from_iter(lines.take(MOST_TITLES).map(|(_, line)| line));
    let below = |(index, line): (usize, &&str), delimiter: Delimiter| {
        let names = Vec::from_iter(cells(line, delimiter));
        let clock = names
            .iter()
            .position(|name| is_clock(name))
            .filter(|_| names.len() > 1)?;
        let is_row = |line: &&str| {
            let mut cells = cells(line, delimiter);
            line.contains(delimiter.unwrap_or(' '))
                && cells.nth(clock).is_some_and(|it| is_number(&it))
        };
        // A row of units may come between.
        let gap = lines[index + 1..].iter().take(2).position(is_row)?;
        Some((index + 1 + gap, delimiter))
    };
    let mut titles = (lines.iter().enumerate()).take_while(|(_, line)| !starts_with_number(line));
    titles.find_map(|title| DELIMITERS.iter().find_map(|&it| below(title, Some(it))))
}

fn by_numbers<'a>(
    lines: impl Iterator<Item = Line<'a>> + Clone,
    above: Option<&str>,
    hints: Hints,
) -> Result<Delimiter, String> {
    let has_space = |(_, line): &Line| line.contains(GROUP_SPACES);
    let mut spaced = lines.clone().filter(has_space);
    let spaces_group = spaced.all(|(_, line)| decimal::spaces_only_group(line));
    let outline = |line| outline(line, hints.is_series && above.is_some(), spaces_group);
    let any = |test: &dyn Fn(&str) -> bool| lines.clone().any(|(_, line)| test(&outline(line)));
    let is_spaced = |cell: &str| cell.trim().contains(char::is_whitespace);
    Ok(if any(&|line| line.contains(';')) {
        Some(';')
    } else if any(&|line| line.contains('\t') && !line.contains(",\t")) {
        // Between tabs alone, a gap is an empty cell. With spaces, they only align.
        let aligns = any(&|line| line.split('\t').any(is_spaced));
        (!aligns).then_some('\t')
    } else if any(&|line| line.split(',').any(is_spaced)) {
        None
    } else if any(&|line| line.contains(','))
        && decimal::commas_delimit(lines.clone(), above, hints)?
    {
        Some(',')
    } else {
        // One column, whose name may hold spaces.
        Some(';')
    })
}

/// A line without what could pass for a delimiter but is none: the inside of quotes, spaces that
/// group thousands, and all of a note but its first letter.
fn outline(line: &str, may_have_notes: bool, spaces_group: bool) -> String {
    let (mut outline, mut rest) = (String::new(), line.trim());
    while let Some(c) = rest.chars().next() {
        rest = &rest[quoted(rest).map_or(c.len_utf8(), str::len)..];
        let starts_cell = outline.ends_with(|c: char| c.is_whitespace() || ",;".contains(c));
        if !(spaces_group && GROUP_SPACES.contains(&c)) {
            outline.push(c);
        }
        if may_have_notes && starts_cell && c.is_alphabetic() {
            break;
        }
    }
    outline
}
