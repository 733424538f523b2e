//! The lines of a text file and their cells, read anew for each pass so that none is stored.

use std::borrow::Cow;

/// A line's number in the file, and its text. A cell in quotes may run over several lines.
pub(super) type Line<'a> = (usize, &'a str);

/// `None` stands for runs of white space.
pub(super) type Delimiter = Option<char>;

pub(super) const DELIMITERS: [char; 3] = [';', '\t', ','];

/// All lines but the blank ones.
pub(super) fn lines(text: &str) -> impl Iterator<Item = Line<'_>> + Clone {
    let (mut rest, mut next) = (text, 1);
    let lines = std::iter::from_fn(move || {
        let (line, after) = Some(rest).filter(|it| !it.is_empty()).map(split_line)?;
        let number = next;
        (rest, next) = (after, next + 1 + line.matches('\n').count());
        Some((number, line.trim_end_matches('\r')))
    });
    lines.filter(|(_, line)| !content(line).is_empty())
}

fn split_line(text: &str) -> (&str, &str) {
    let mut at = 0;
    while let Some(found) = text[at..].find(['\n', '"']) {
        at += found;
        if text[at..].starts_with('\n') {
            return (&text[..at], &text[at + 1..]);
        }
        let opens_cell = at == 0 || text[..at].ends_with(DELIMITERS);
        at += quoted(&text[at..])
            .filter(|_| opens_cell)
            .map_or(1, str::len);
    }
    (text, "")
}

/// The cell in quotes with which `text` starts. Inside, a quote is doubled.
pub(super) fn quoted(text: &str) -> Option<&str> {
    let mut rest = text.strip_prefix('"')?;
    loop {
        rest = rest.split_once('"')?.1;
        match rest.strip_prefix('"') {
            Some(after) => rest = after,
            None => break,
        }
    }
    let ends_cell =
        rest.is_empty() || rest.starts_with(|c: char| c.is_whitespace() || ",;".contains(c));
    ends_cell.then(|| &text[..text.len() - rest.len()])
}

/// The cells of a line, without quotes and the spaces around them.
pub(super) fn cells(line: &str, delimiter: Delimiter) -> impl Iterator<Item = Cow<'_, str>> {
    let is_delimiter = move |c: char| delimiter.map_or(c.is_whitespace(), |it| c == it);
    let mut rest = Some(if delimiter.is_none() {
        line.trim()
    } else {
        line
    });
    std::iter::from_fn(move || {
        let text = rest?.trim_start_matches(|c: char| c.is_whitespace() && Some(c) != delimiter);
        let start = quoted(text).map_or(0, str::len);
        let after = text[start..].split_once(is_delimiter);
        rest = after.map(|(_, rest)| rest);
        let cell = after
            .map_or(text, |(tail, _)| &text[..start + tail.len()])
            .trim();
        Some(match start == cell.len() && start > 0 {
            true => cell[1..start - 1].trim().replace("\"\"", "\"").into(),
            false => cell.into(),
        })
    })
}

/// The cells of a line, without the empty ones at its end.
pub(super) fn filled_cells(line: &str, delimiter: Delimiter) -> Vec<Cow<'_, str>> {
    let mut cells = Vec::from_iter(cells(line, delimiter));
    while cells.len() > 1 && cells.pop_if(|cell| cell.is_empty()).is_some() {}
    cells
}

/// The text of a comment.
pub(super) fn comment(line: &str) -> Option<&str> {
    let line = content(line);
    (line.starts_with(['#', '%']) && !is_spreadsheet_error(line))
        .then(|| line.trim_start_matches(['#', '%']).trim())
}

fn content(line: &str) -> &str {
    line.trim_matches(|c: char| c.is_whitespace() || ",;\"\u{1A}".contains(c))
}

fn is_spreadsheet_error(cell: &str) -> bool {
    let word = cell.split([',', ';', '\t', ' ']).next().unwrap_or(cell);
    let is_shouted = word.ends_with(['!', '?']) && !word.contains(char::is_lowercase);
    word.starts_with('#') && (is_shouted || word == "#N/A" || word == "#NV")
}

pub(super) fn is_number(cell: &str) -> bool {
    let plain = cell.replace(',', ".").replace('\u{2212}', "-");
    plain.parse::<f64>().is_ok()
}

/// Or with what stands in a number's place, so that it is refused and not skipped.
pub(super) fn starts_with_number(line: &str) -> bool {
    let line = line.trim_start().trim_start_matches('"').trim_start();
    let mut words = line.split(|c: char| c.is_whitespace() || ",;\"".contains(c));
    let word = words.next().unwrap_or(line);
    let digits = word.trim_start_matches(['+', '-', '\u{2212}', '\u{2013}', '.', '(', '[', '\'']);
    let is_missing = ["NA", "N/A", "null", "None", "-"].contains(&word);
    digits.starts_with(|c: char| c.is_ascii_digit())
        || is_number(word)
        || is_missing
        || is_spreadsheet_error(word)
}
