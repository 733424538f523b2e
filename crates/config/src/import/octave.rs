//! The text that Octave's `save` writes when it is given no format, whatever the file's extension.

use super::binary::{COMPLEX, DAMAGED};
use super::grid::{Grid, number};
use super::mat::{SAVE_ALONE, SAVE_AS_V7, SAVE_MATRICES};
use super::variable::Wanted;

const NAME: &str = "# name: ";

pub(super) fn is_its_text(text: &str) -> bool {
    let has = |start| text.lines().any(|line| line.starts_with(start));
    has(NAME) && has("# type: ")
}

pub(super) fn read(text: &str, wanted: Wanted) -> Result<Grid, String> {
    let blocks: Vec<_> = text.split(NAME).skip(1).collect();
    let name = |block: &&str| block.lines().take(1).collect();
    let names: Vec<String> = blocks.iter().map(name).collect();
    // The members of these look just like variables, and could be taken for them.
    for kind in blocks.iter().filter_map(|block| property(block, "type")) {
        if kind.contains("class") || kind.contains("object") {
            return Err(format!("holds an object, such as `ss`: {SAVE_MATRICES}"));
        } else if ["struct", "cell", "function"]
            .iter()
            .any(|it| kind.contains(it))
        {
            return Err(format!(
                "is Octave's text, and holds a {kind}: {SAVE_ALONE}"
            ));
        }
    }
    let block = blocks[wanted.find(&names)?];
    let entries = || {
        let lines = block.lines().skip(1).filter(|line| !line.starts_with('#'));
        let words = lines.flat_map(str::split_whitespace);
        words.map(number).collect::<Result<Vec<_>, _>>()
    };
    let size = |key| property(block, key)?.parse().ok();
    let dimensions = size("rows").zip(size("columns")).map(<[usize; 2]>::from);
    match (property(block, "type").ok_or(DAMAGED)?, dimensions) {
        ("scalar", _) => Grid::by_rows(&[], entries()?),
        ("matrix", Some(dimensions)) => Grid::by_rows(&dimensions, entries()?),
        ("diagonal matrix", Some(dimensions)) => Grid::diagonal(&dimensions, &entries()?),
        (kind, _) if kind.contains("complex") => Err(COMPLEX.into()),
        (kind, _) if kind.contains("string") => Err(format!("is text: {SAVE_ALONE}")),
        _ => Err(format!(
            "is in Octave's text, but not as a full real matrix: {SAVE_AS_V7}"
        )),
    }
}

fn property<'a>(block: &'a str, key: &str) -> Option<&'a str> {
    let start = format!("# {key}: ");
    block.lines().find_map(|line| line.strip_prefix(&start))
}
