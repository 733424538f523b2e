//! The text of a config: decoded, parsed as TOML, and kept so that errors can point into it.

use std::fmt;
use std::fs::File;
use std::io::Read;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use recede_design::abridged;
use toml::Spanned;
use toml::de::{DeTable, DeValue};
use toml_parser::lexer::TokenKind;

use super::encoding::{self, Decoded, SAVE_AS_UTF8};
use super::error::{ConfigError, printable};
use super::folded::Folded;
use crate::MAX_FILE_BYTES;

/// In Windows-1252.
const NO_BREAK_SPACE: u8 = 0xA0;

/// A part of the outline, and what takes its place.
pub(super) type Edit = (Range<usize>, String);

#[derive(Clone)]
pub(super) struct Document {
    origin: String,
    text: Arc<String>,
    /// That of `text`. Spans of the parser, and so of this type's methods, are in its outline.
    folded: Arc<Folded>,
    /// The text before any edit, which is what errors show.
    written: Arc<String>,
    /// Where each edit stands in `text` and in `written`, in order.
    edits: Arc<[(Range<usize>, Range<usize>)]>,
}

impl Document {
    pub(super) fn load(path: &Path) -> Result<Self, ConfigError> {
        let origin = path.display().to_string();
        let mut bytes = Vec::new();
        File::open(path)
            .and_then(|file| file.take(MAX_FILE_BYTES as u64 + 1).read_to_end(&mut bytes))
            .map_err(|cause| ConfigError::in_file(&origin, &format!("cannot be read: {cause}")))?;
        check_size(bytes.len(), &origin)?;
        let Decoded { text, mut guessed } = encoding::decode(&bytes).map_err(|before| {
            let message = format!("marked as UTF-16, but a character is broken: {SAVE_AS_UTF8}");
            ConfigError::at(&origin, &before, before.len()..before.len(), &message)
        })?;
        drop(bytes);
        guessed.retain(|&(_, byte)| byte != NO_BREAK_SPACE);
        if let Some((at, byte)) = first_outside_comments(&text, &guessed) {
            let cause = format!("byte {byte:#04X} is not UTF-8, which only a comment may hold");
            let message = format!("{cause}: {SAVE_AS_UTF8}");
            return Err(ConfigError::at(&origin, &text, at..at, &message));
        }
        Self::new(&text, &origin)
    }

    pub(super) fn new(text: &str, origin: &str) -> Result<Self, ConfigError> {
        check_size(text.len(), origin)?;
        let text = Arc::new(encoding::with_plain_spaces(
            text.trim_start_matches('\u{FEFF}'),
        ));
        let document = Self {
            origin: printable(origin),
            text: text.clone(),
            folded: Folded::new(&text).into(),
            written: text.clone(),
            edits: Arc::default(),
        };
        if let Some(at) = text.find('\0') {
            let cause = "a zero byte, as in UTF-32 or a binary file";
            return Err(document.error_in_text(at..at, "", &format!("{cause}: {SAVE_AS_UTF8}")));
        }
        Ok(document)
    }

    /// The written text with `edits` made, which do not overlap.
    pub(super) fn edited(&self, mut edits: Vec<Edit>) -> Self {
        if edits.is_empty() {
            return self.clone();
        }
        edits.sort_by_key(|(span, _)| span.start);
        let added: usize = edits.iter().map(|(_, new)| new.len()).sum();
        let mut text = String::with_capacity(self.written.len() + added);
        let (mut places, mut copied) = (Vec::new(), 0);
        for (span, new) in edits {
            let span = self.in_text(span);
            text += &self.written[copied..span.start];
            copied = span.end;
            places.push((text.len()..text.len() + new.len(), span));
            text += &new;
        }
        text += &self.written[copied..];
        Self {
            folded: Folded::new(&text).into(),
            text: text.into(),
            edits: places.into(),
            ..self.clone()
        }
    }

    /// Where `span` of the text was written. Any part of an edit stands for all that it replaced.
    fn as_written(&self, span: Range<usize>) -> Range<usize> {
        match self.edits.iter().rfind(|(new, _)| new.start <= span.start) {
            None => span,
            Some((new, old)) if span.start < new.end => old.clone(),
            Some((new, old)) => span.start - new.end + old.end..span.end - new.end + old.end,
        }
    }

    pub(super) fn text(&self) -> &str {
        &self.text
    }

    pub(super) fn folded(&self) -> &Folded {
        &self.folded
    }

    fn in_text(&self, span: Range<usize>) -> Range<usize> {
        self.folded.in_text(span.start)..self.folded.in_text(span.end)
    }

    /// The file's name without its folder and extension.
    pub(super) fn stem(&self) -> &str {
        Path::new(&self.origin)
            .file_stem()
            .and_then(|stem| stem.to_str())
            .unwrap_or("unnamed")
    }

    pub(super) fn parse(&self) -> Result<DeTable<'_>, ConfigError> {
        DeTable::parse(self.folded.outline())
            .map(|tree| tree.into_inner())
            .map_err(|error| {
                let span = self.in_text(error.span().unwrap_or_default());
                let place = match self.text.get(span.clone()).map(str::trim) {
                    None | Some("") => String::new(),
                    Some(found) => format!(" at `{}`", abridged(found)),
                };
                let hint = syntax_hint(self.text.get(..span.start).unwrap_or_default());
                let message = format!("not valid TOML{place}: {}{hint}", error.message());
                self.error_in_text(span, "", &message)
            })
    }

    /// The same as a value, whose place is the start of the file.
    pub(super) fn parse_value(&self) -> Result<Spanned<DeValue<'_>>, ConfigError> {
        Ok(Spanned::new(0..0, DeValue::Table(self.parse()?)))
    }

    /// An error at `span`. An empty `key` is left out.
    pub(super) fn error(&self, span: Range<usize>, key: &str, message: &str) -> ConfigError {
        self.error_in_text(self.in_text(span), key, message)
    }

    /// The same, for a `span` of the whole text.
    pub(super) fn error_in_text(
        &self,
        span: Range<usize>,
        key: &str,
        message: &str,
    ) -> ConfigError {
        let separator = if key.is_empty() { "" } else { ": " };
        ConfigError::at(
            &self.origin,
            &self.written,
            self.as_written(span),
            &format!("{key}{separator}{message}"),
        )
    }
}

impl fmt::Debug for Document {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Document")
            .field("origin", &self.origin)
            .finish_non_exhaustive()
    }
}

fn check_size(bytes: usize, origin: &str) -> Result<(), ConfigError> {
    if bytes <= MAX_FILE_BYTES {
        return Ok(());
    }
    let limit = MAX_FILE_BYTES >> 20;
    let message = format!("larger than the limit of {limit} MiB: check that this is a config");
    Err(ConfigError::in_file(origin, &message))
}

fn first_outside_comments(text: &str, guessed: &[(usize, u8)]) -> Option<(usize, u8)> {
    let mut tokens = toml_parser::Source::new(text).lex().peekable();
    guessed.iter().copied().find(|&(at, _)| {
        while tokens.next_if(|token| token.span().end() <= at).is_some() {}
        tokens.peek().map(|token| token.kind()) != Some(TokenKind::Comment)
    })
}

/// The usual slip, judged by the text `before` a syntax error.
fn syntax_hint(before: &str) -> &'static str {
    let line = before.rsplit('\n').next().unwrap_or_default();
    match line.split_once('=').map(|(_, value)| value.trim()) {
        Some(value) if value.starts_with('[') && !value.contains([',', '"', '\'']) => {
            ": put a MATLAB matrix in quotes, as in \"[0 1; -2 -3]\""
        }
        Some(value) if value.parse::<i64>().is_ok() => ": write one number, with a decimal point",
        _ => "",
    }
}
