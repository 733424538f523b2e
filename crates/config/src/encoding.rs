//! From a file's bytes to its text.

use encoding_rs::{UTF_16BE, UTF_16LE, WINDOWS_1252};
use toml_parser::lexer::TokenKind;

pub(super) const SAVE_AS_UTF8: &str = "save the file as UTF-8 text";

pub(super) struct Decoded {
    /// Without a byte-order mark. Lines end in LF or CRLF.
    pub(super) text: String,
    /// Each byte that was not UTF-8, after its place in `text`, where it stands as Windows-1252.
    /// That is a guess, so nothing may depend on it.
    pub(super) guessed: Vec<(usize, u8)>,
}

/// UTF-8 or UTF-16. The error is the text up to a broken character of UTF-16.
pub(super) fn decode(bytes: &[u8]) -> Result<Decoded, String> {
    let utf16 = match bytes {
        // Without a mark, UTF-16 shows in the zero halves of its first characters.
        [0xFF, 0xFE, ..] | [1..=127, 0, 1..=127, 0, ..] => Some(UTF_16LE),
        [0xFE, 0xFF, ..] | [0, 1..=127, 0, 1..=127, ..] => Some(UTF_16BE),
        _ => None,
    };
    let (mut text, mut guessed) = (String::new(), Vec::new());
    if let Some(encoding) = utf16 {
        let (decoded, is_broken) = encoding.decode_with_bom_removal(bytes);
        if is_broken {
            return Err(decoded.split('\u{FFFD}').take(1).collect());
        }
        text += decoded.trim_start_matches('\u{FEFF}');
    } else {
        for chunk in bytes.utf8_chunks() {
            text += match text.is_empty() {
                true => chunk.valid().trim_start_matches('\u{FEFF}'),
                false => chunk.valid(),
            };
            for &byte in chunk.invalid() {
                guessed.push((text.len(), byte));
                text += &WINDOWS_1252.decode_without_bom_handling(&[byte]).0;
            }
        }
    }
    if !text.contains('\n') {
        text = text.replace('\r', "\n");
    }
    Ok(Decoded { text, guessed })
}

/// TOML whose no-break and other special spaces, as a web page or a word processor leaves them,
/// are plain ones. Strings and comments keep theirs.
pub fn with_plain_spaces(text: &str) -> String {
    let is_special =
        |c: char| !c.is_ascii() && (c.is_whitespace() || "\u{200B}\u{FEFF}".contains(c));
    if !text.contains(is_special) {
        return text.into();
    }
    // As many spaces as bytes, so that the tokens of this copy have their places in `text`.
    let mut copy = String::with_capacity(text.len());
    for c in text.chars() {
        match is_special(c) {
            true => copy.extend(std::iter::repeat_n(' ', c.len_utf8())),
            false => copy.push(c),
        }
    }
    let mut plain = String::with_capacity(text.len());
    for token in toml_parser::Source::new(&copy).lex() {
        let written = &text[token.span().start()..token.span().end()];
        match token.kind() {
            TokenKind::Whitespace => plain += &written.replace(is_special, " "),
            _ => plain += written,
        }
    }
    plain
}
