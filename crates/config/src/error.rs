//! Why a config was refused.

use std::fmt;
use std::ops::Range;

use miette::{Diagnostic, LabeledSpan, NamedSource, SourceCode};

/// Why a config was refused.
///
/// It displays as `FILE:LINE: key: cause: way out`. As a [`Diagnostic`] it also shows the place.
#[derive(Clone)]
pub struct ConfigError {
    message: String,
    excerpt: Option<Box<Excerpt>>,
}

#[derive(Clone)]
struct Excerpt {
    source: NamedSource<String>,
    span: Range<usize>,
}

impl ConfigError {
    /// An error about the file as a whole.
    pub(super) fn in_file(origin: &str, message: &str) -> Self {
        Self {
            message: printable(&format!("{origin}: {message}")),
            excerpt: None,
        }
    }

    /// An error about the bytes `span` of `text`.
    pub(super) fn at(origin: &str, text: &str, span: Range<usize>, message: &str) -> Self {
        let line = 1 + text
            .bytes()
            .take(span.start)
            .filter(|&byte| byte == b'\n')
            .count();
        Self {
            excerpt: Excerpt::new(origin, text, span).map(Box::new),
            ..Self::in_file(&format!("{origin}:{line}"), message)
        }
    }
}

impl Excerpt {
    /// A longer line would bury the message under its own text.
    const MAX_LINE_BYTES: usize = 1000;

    /// Marks the first line of `span`, unless the lines around it are unfit for a terminal.
    fn new(origin: &str, text: &str, span: Range<usize>) -> Option<Self> {
        let (before, after) = text.split_at_checked(span.start)?;
        let mut nearby = before.rsplit('\n').take(3).chain(after.split('\n').take(3));
        let unfit = |line: &str| {
            let mut characters = line.trim_end_matches('\r').chars();
            line.len() > Self::MAX_LINE_BYTES || characters.any(|c| c.is_control() && c != '\t')
        };
        if nearby.any(unfit) {
            return None;
        }
        let length = span.len().min(after.lines().next().map_or(0, str::len));
        after.get(..length)?;
        let source = NamedSource::new(printable(origin), text.to_owned());
        Some(Self {
            source,
            span: span.start..span.start + length,
        })
    }
}

/// Escapes control characters, so that text from a file cannot steer a terminal or split a log line.
pub(super) fn printable(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for character in text.chars() {
        if character.is_control() {
            escaped.extend(character.escape_default());
        } else {
            escaped.push(character);
        }
    }
    escaped
}

impl fmt::Display for ConfigError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl fmt::Debug for ConfigError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("ConfigError").field(&self.message).finish()
    }
}

impl std::error::Error for ConfigError {}

impl Diagnostic for ConfigError {
    fn source_code(&self) -> Option<&dyn SourceCode> {
        Some(&self.excerpt.as_ref()?.source)
    }

    fn labels(&self) -> Option<Box<dyn Iterator<Item = LabeledSpan> + '_>> {
        let label = LabeledSpan::at(self.excerpt.as_ref()?.span.clone(), "here");
        Some(Box::new(std::iter::once(label)))
    }
}
