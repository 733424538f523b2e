//! Whether a comma or a point in a text file is a decimal mark. Where it may or may not be, the
//! config has to say.

use std::borrow::Cow;

use recede_design::abridged;

use super::cells::Line;
use super::grid::number;
use super::hints::Hints;

/// No-break, narrow no-break and thin.
pub(super) const GROUP_SPACES: [char; 3] = ['\u{A0}', '\u{202F}', '\u{2009}'];
const WAY_OUT: &str = "say which with { file = \"...\", decimal = \",\" } or decimal = \".\"";

/// Whether these lines have several columns, and not one with decimal commas.
pub(super) fn commas_delimit<'a>(
    mut lines: impl Iterator<Item = Line<'a>> + Clone,
    header: Option<&str>,
    hints: Hints,
) -> Result<bool, String> {
    let could_be_decimal = |(_, line): Line| {
        !line.trim().ends_with(',')
            && number(&line.trim().replace(',', ".").replace(GROUP_SPACES, "")).is_ok()
    };
    if !lines.clone().all(could_be_decimal) {
        return Ok(true);
    }
    let names = header.map(|header| header.trim_end().trim_end_matches(',').split(',').count());
    match (hints.mark, names) {
        (Some(mark), _) => Ok(mark == '.'),
        (None, Some(2)) => Ok(true),
        (None, Some(1)) if hints.is_series => Ok(false),
        _ if hints.has_known_width => Ok(true),
        _ => {
            let (at, line) = lines.find(|it| it.1.contains(',')).unwrap_or_default();
            let line = abridged(line.trim());
            Err(format!(
                "line {at}: `{line}` is two numbers, or one with a decimal comma: {WAY_OUT}"
            ))
        }
    }
}

/// Whether each special space of a line stands between thousands.
pub(super) fn spaces_only_group(line: &str) -> bool {
    let words = line
        .split([' ', '\t', ';', '"'])
        .flat_map(|word| word.split(','));
    let mut spaced = words.filter(|word| word.contains(GROUP_SPACES));
    spaced.all(|word| {
        is_grouped(word.split('.').next().unwrap_or(word), &GROUP_SPACES)
            && !word
                .split('.')
                .skip(1)
                .any(|rest| rest.contains(GROUP_SPACES))
    })
}

/// How a file writes its numbers.
pub(super) struct Marks {
    decimal: char,
    /// Whether the other of point and comma is known to part thousands.
    other_groups: bool,
}

impl Marks {
    pub(super) fn find<'a>(
        cells: impl Iterator<Item = (usize, Cow<'a, str>)>,
        has_semicolons: bool,
        hints: Hints,
    ) -> Result<Self, String> {
        let known = |decimal| {
            Ok(Self {
                decimal,
                other_groups: true,
            })
        };
        if let Some(decimal) = hints.mark {
            return known(decimal);
        }
        // For each mark: the first cell with it, and whether all of them could part thousands.
        let mut seen = [(',', None, true), ('.', None, true)];
        for (at, cell) in cells {
            for (mark, first, could_group) in &mut seen {
                let whole = cell.split(other(*mark)).next().unwrap_or_default();
                let groups = is_grouped(whole, &[*mark]);
                // With both marks in a cell, or one of them twice, nothing is ambiguous.
                if groups && (whole.len() < cell.len() || whole.matches(*mark).count() > 1) {
                    return known(other(*mark));
                } else if cell.contains(*mark) {
                    *could_group &= groups;
                    first.get_or_insert_with(|| (at, cell.to_string()));
                }
            }
        }
        let (decimal, first, could_group) = &seen[usize::from(seen[0].1.is_none())];
        // Semicolons go with decimal commas, and every other delimiter with points.
        let is_usual = (*decimal == ',') == has_semicolons;
        match first {
            Some((at, cell)) if !is_usual && *could_group => Err(format!(
                "line {at}: the `{decimal}` in `{cell}` marks decimals, or thousands: {WAY_OUT}"
            )),
            _ => Ok(Self {
                decimal: *decimal,
                other_groups: false,
            }),
        }
    }

    pub(super) fn number(&self, cell: &str) -> Result<f64, String> {
        let (mark, other) = (self.decimal, other(self.decimal));
        let (whole, rest) = cell.split_at(cell.find(mark).unwrap_or(cell.len()));
        let [a, b, c] = GROUP_SPACES;
        let groups = &[a, b, c, '\'', '\u{2019}', other][..5 + usize::from(self.other_groups)];
        let plain = match is_grouped(whole, groups) {
            true => Cow::from(whole.replace(groups, "") + rest),
            false => cell.into(),
        };
        if plain.contains(other) {
            return Err(format!(
                "`{}` has a `{other}`, but the decimal mark is `{mark}`: use one mark",
                abridged(cell)
            ));
        }
        number(&plain.replace(',', "."))
    }
}

fn other(mark: char) -> char {
    if mark == ',' { '.' } else { ',' }
}

/// Whether `whole` is digits that `marks` part into thousands.
fn is_grouped(whole: &str, marks: &[char]) -> bool {
    let are_digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
    let parts = whole
        .trim_start_matches(['-', '+', '\u{2212}'])
        .split_once(marks);
    parts.is_some_and(|(first, rest)| {
        (1..=3).contains(&first.len())
            && !first.starts_with('0')
            && are_digits(first)
            && rest
                .split(marks)
                .all(|group| group.len() == 3 && are_digits(group))
    })
}
