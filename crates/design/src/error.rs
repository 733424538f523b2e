//! Why a problem was refused.

use std::fmt;

/// Why a problem was refused. It displays as `key: cause: way out`.
#[derive(Clone, Debug)]
pub struct ProblemError {
    key: String,
    message: String,
}

impl ProblemError {
    pub(crate) fn new(key: impl Into<String>, message: impl Into<String>) -> Self {
        let (key, message) = (key.into(), message.into());
        Self { key, message }
    }

    /// The same error, with its key counted from outside `table`.
    pub(crate) fn within(self, table: &str) -> Self {
        Self::new(format!("{table}.{}", self.key), self.message)
    }

    /// What is at fault, as a config would name it: `cost.input`, or `model.b[1][0]`.
    pub fn key(&self) -> &str {
        &self.key
    }

    /// The cause, and the way out.
    pub fn message(&self) -> &str {
        &self.message
    }
}

impl fmt::Display for ProblemError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.key, self.message)
    }
}

impl std::error::Error for ProblemError {}

/// Shortens a user's text for use in a message.
pub fn abridged(text: &str) -> String {
    match text.char_indices().nth(60) {
        Some((end, _)) => format!("{}...", &text[..end]),
        None => text.to_owned(),
    }
}
