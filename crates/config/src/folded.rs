//! TOML without its long runs of plain numbers.
//!
//! A parser takes some 500 bytes for each number of a list, or 60 times what the number needs. So
//! it gets an outline, in which one marker stands for each run, and the runs are read where they lie.

use std::hash::{BuildHasher, RandomState};
use std::ops::Range;

use toml_parser::lexer::TokenKind;

const LEAST_RUN_BYTES: usize = 256;

/// The outline of a TOML text, and where its runs are in that text.
pub struct Folded {
    /// What starts each marker. No text can hold it, by chance or by design.
    mark: String,
    outline: String,
    runs: Vec<Run>,
}

/// Entries of one list, each a number or a list of numbers. The first of a list is never in one.
pub(super) struct Run {
    in_outline: Range<usize>,
    pub(super) in_text: Range<usize>,
    pub(super) entries: usize,
}

impl Folded {
    /// Any text is accepted. Its outline is valid TOML just if the text is.
    pub fn new(text: &str) -> Self {
        let mut folded = Self {
            mark: format!("folded-{:016x}-", RandomState::new().hash_one(0)),
            outline: String::new(),
            runs: Vec::new(),
        };
        let (mut copied, mut searched) = (0, 0);
        while let Some(comma) = next_comma(&text[searched..]) {
            searched += comma + 1;
            let mut entries = plain_entries(text, searched..text.len());
            let Some(first) = entries.next() else {
                continue;
            };
            let (count, end) = entries.fold((1, first.end), |(count, _), it| (count + 1, it.end));
            searched = end;
            if end - first.start >= LEAST_RUN_BYTES {
                folded.outline += &text[copied..first.start];
                let start = folded.outline.len();
                folded.outline += &format!("'{}{}'", folded.mark, folded.runs.len());
                folded.runs.push(Run {
                    in_outline: start..folded.outline.len(),
                    in_text: first.start..end,
                    entries: count,
                });
                copied = end;
            }
        }
        folded.outline += &text[copied..];
        folded
    }

    /// The text with a marker, which is a string, for each run.
    pub fn outline(&self) -> &str {
        &self.outline
    }

    /// An `edited` outline of `text`, with the runs in place of the markers that it still has.
    pub fn unfold(&self, text: &str, edited: &str) -> String {
        let opening = format!("'{}", self.mark);
        let mut parts = edited.split(&opening);
        let mut whole = String::with_capacity(text.len() + edited.len());
        whole.extend(parts.next());
        for (index, rest) in parts.filter_map(|part| part.split_once('\'')) {
            let run = index.parse().ok().and_then(|it: usize| self.runs.get(it));
            whole.extend(run.map(|run| &text[run.in_text.clone()]));
            whole += rest;
        }
        whole
    }

    /// Where a place of the outline is in the text.
    pub fn in_text(&self, at: usize) -> usize {
        let before = self.runs.partition_point(|run| run.in_outline.end <= at);
        match before.checked_sub(1).map(|last| &self.runs[last]) {
            Some(run) => at - run.in_outline.end + run.in_text.end,
            None => at,
        }
    }

    /// The run that a string of the outline stands for, if it is a marker.
    pub(super) fn run(&self, marker: &str) -> Option<&Run> {
        self.runs
            .get(marker.strip_prefix(&self.mark)?.parse::<usize>().ok()?)
    }
}

/// Outside strings and comments.
fn next_comma(text: &str) -> Option<usize> {
    let mut tokens = toml_parser::Source::new(text).lex();
    let comma = tokens.find(|token| token.kind() == TokenKind::Comma)?;
    Some(comma.span().start())
}

/// The places of the numbers, and lists of numbers, with which `within` goes on in a list.
pub(super) fn plain_entries(
    text: &str,
    within: Range<usize>,
) -> impl Iterator<Item = Range<usize>> + Clone {
    let mut next = Some(within.start);
    std::iter::from_fn(move || {
        let bytes = text.as_bytes();
        let start = after_blanks(bytes, next.take()?);
        let end = match bytes.get(start).filter(|_| start < within.end)? {
            b'[' => after_row(bytes, start + 1)?,
            _ => after_number(bytes, start)?,
        };
        let following = after_blanks(bytes, end);
        match bytes.get(following)? {
            b',' => next = Some(following + 1),
            b']' => {}
            _ => return None,
        }
        Some(start..end)
    })
}

fn after_row(bytes: &[u8], mut at: usize) -> Option<usize> {
    loop {
        at = after_blanks(bytes, at);
        if *bytes.get(at)? != b']' {
            at = after_blanks(bytes, after_number(bytes, at)?);
        }
        match bytes.get(at)? {
            b',' => at += 1,
            b']' => return Some(at + 1),
            _ => return None,
        }
    }
}

/// A decimal number of TOML without underscores, `inf` or `nan`.
fn after_number(bytes: &[u8], start: usize) -> Option<usize> {
    let after = |at: usize, any: &[u8]| bytes.get(at).filter(|it| any.contains(it)).map(|_| at + 1);
    let after_digits = |at: usize| {
        let count = bytes[at..]
            .iter()
            .take_while(|it| it.is_ascii_digit())
            .count();
        (count > 0).then_some(at + count)
    };
    let whole = after(start, b"+-").unwrap_or(start);
    if matches!(bytes.get(whole..whole + 3), Some(b"inf" | b"nan")) {
        return Some(whole + 3);
    }
    let mut at = after_digits(whole).filter(|&end| bytes[whole] != b'0' || end == whole + 1)?;
    if let Some(fraction) = after(at, b".") {
        at = after_digits(fraction)?;
    }
    if let Some(exponent) = after(at, b"eE") {
        at = after_digits(after(exponent, b"+-").unwrap_or(exponent))?;
    }
    Some(at)
}

/// Skips spaces, line ends and comments.
fn after_blanks(bytes: &[u8], mut at: usize) -> usize {
    let is_printable = |byte: &&u8| **byte == b'\t' || !byte.is_ascii_control();
    loop {
        at += match bytes[at..] {
            [b' ' | b'\t' | b'\n', ..] | [b'\r', b'\n', ..] => 1,
            [b'#', ..] => bytes[at..].iter().take_while(is_printable).count(),
            _ => return at,
        };
    }
}

#[cfg(test)]
mod tests {
    use toml::de::DeTable;

    use super::*;

    #[test]
    fn an_outline_is_valid_just_if_its_text_is_and_unfolds_to_it() {
        let numbers = "1, -2.5e-3, +inf, # one, two\r\n [0, 1,], ".repeat(20);
        for odd in [
            "0",
            "01",
            "1.",
            ".5",
            "1e",
            "1_000",
            "0x1F",
            "1 2",
            "[1 2]",
            "[,]",
            "[]",
            "[[1]]",
            "'a, 1'",
            "1979-05-27",
            "07:32:00",
            "1 = 2",
            "{ a = 1, 2 = 3 }",
            ",",
            "info",
            "1\r",
            "#\u{7f}\n1",
        ] {
            let text = format!("a = [{numbers}{odd}, {numbers}]\nb = \"\"\"{numbers}\"\"\"");
            let folded = Folded::new(&text);
            assert!(folded.outline().len() < text.len() / 2, "{odd}");
            assert_eq!(folded.unfold(&text, folded.outline()), text);
            let is_valid = |text| DeTable::parse(text).is_ok();
            assert_eq!(is_valid(folded.outline()), is_valid(&text), "{odd}");
        }
    }
}
