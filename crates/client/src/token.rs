//! The secret that a client shows and the daemon expects.

use std::{
    env, fmt,
    fs::File,
    io::{self, Read},
    path::Path,
};

use crate::{Error, error::Cause};

const SHORTEST: usize = 16;
const LONGEST: usize = 1024;

/// A bearer token: one word of printable ASCII. Its `Debug` form hides it.
#[derive(Clone)]
pub struct Token(String);

impl Token {
    /// Reads the token from `file` if there is one, or else from the environment variable if that
    /// is set. An empty one is an error, so that a slip in a script cannot turn tokens off.
    pub fn find(file: Option<&Path>, variable: &str) -> Result<Option<Self>, Error> {
        let (origin, bytes) = match (file, env::var_os(variable)) {
            (Some(path), _) => (path.display().to_string(), read(path)),
            (None, Some(value)) => (format!("${variable}"), Ok(value.into_encoded_bytes())),
            (None, None) => return Ok(None),
        };
        let token = bytes
            .map_err(|error| error.to_string())
            .and_then(|bytes| Self::parse(&bytes));
        Ok(Some(
            token.map_err(|reason| Cause::Token { origin, reason })?,
        ))
    }

    /// The secret itself.
    pub fn reveal(&self) -> &str {
        &self.0
    }

    fn parse(bytes: &[u8]) -> Result<Self, String> {
        let text = match bytes {
            // What `>` writes in Windows PowerShell.
            [0xff, 0xfe, rest @ ..] => utf16(rest, u16::from_le_bytes),
            [0xfe, 0xff, rest @ ..] => utf16(rest, u16::from_be_bytes),
            [0xef, 0xbb, 0xbf, rest @ ..] | rest => String::from_utf8_lossy(rest).into(),
        };
        let word = text.trim();
        if word.bytes().all(|byte| byte.is_ascii_graphic())
            && (SHORTEST..=LONGEST).contains(&word.len())
        {
            return Ok(Self(word.into()));
        }
        Err(format!(
            "it must be one word of {SHORTEST} to {LONGEST} printable ASCII characters, \
             such as `openssl rand -hex 32` prints"
        ))
    }
}

impl fmt::Debug for Token {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Token(..)")
    }
}

/// Reads enough to tell that a file is too long, since it may be endless.
fn read(path: &Path) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    File::open(path)?
        .take(8 * LONGEST as u64)
        .read_to_end(&mut bytes)?;
    Ok(bytes)
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> String {
    let units: Vec<_> = bytes.as_chunks().0.iter().copied().map(unit).collect();
    String::from_utf16_lossy(&units)
}

#[cfg(test)]
mod tests {
    use super::*;

    const WORD: &str = "0123456789abcdef";

    #[test]
    fn a_token_reads_the_same_however_an_editor_saved_it() {
        let text = format!("\u{feff}{WORD} \r\n\r\n");
        let little = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let big = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
        for bytes in [WORD.into(), text.into_bytes(), little, big] {
            assert_eq!(Token::parse(&bytes).unwrap().reveal(), WORD);
        }
    }

    #[test]
    fn anything_but_one_long_ascii_word_is_refused_without_being_shown() {
        let (two, accented) = (format!("{WORD}\n{WORD}"), format!("{WORD}é"));
        for text in ["", &WORD[1..], &two, &accented, &WORD.repeat(65)] {
            let reason = Token::parse(text.as_bytes()).unwrap_err();
            assert!(!reason.contains(&WORD[1..]));
        }
    }
}
