//! Tables and values that know their key and their place in the file.

use std::ops::Range;
use std::sync::LazyLock;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::document::Document;
use super::error::{ConfigError, abridged};
use super::folded::plain_entries;
use super::{advice, keys};

/// A table that holds only known keys.
pub(super) struct Table<'a> {
    document: &'a Document,
    path: String,
    span: Range<usize>,
    /// `None` for an optional table that the file leaves out.
    entries: Option<&'a DeTable<'a>>,
}

impl<'a> Table<'a> {
    pub(super) fn root(document: &'a Document, tree: &'a DeTable<'a>) -> Result<Self, ConfigError> {
        Self {
            document,
            path: String::new(),
            span: 0..0,
            entries: Some(tree),
        }
        .without_unknown_keys()
    }

    pub(super) fn get(&self, key: &str) -> Option<Value<'a>> {
        debug_assert!(
            keys::known(&self.path).contains(&key),
            "{key} is not a listed key"
        );
        let node = self.entries?.get(key)?;
        Some(Value {
            document: self.document,
            path: self.path_to(key),
            node: Node::Parsed(node),
        })
    }

    pub(super) fn require(&self, key: &str, way_out: &str) -> Result<Value<'a>, ConfigError> {
        self.get(key)
            .ok_or_else(|| self.error(key, format!("missing: {way_out}")))
    }

    pub(super) fn table_or_empty(&self, key: &str) -> Result<Self, ConfigError> {
        match self.get(key) {
            Some(value) => value.table(),
            None => Ok(Self {
                path: self.path_to(key),
                span: 0..0,
                entries: None,
                ..*self
            }),
        }
    }

    /// An error about `key`, placed at its value, or at this table if it has none.
    pub(super) fn error(&self, key: &str, message: String) -> ConfigError {
        match self.get(key) {
            Some(value) => value.error(message),
            None => (self.document).error(self.span.clone(), &self.path_to(key), &message),
        }
    }

    fn path_to(&self, key: &str) -> String {
        if self.path.is_empty() {
            key.to_owned()
        } else {
            format!("{}.{key}", self.path)
        }
    }

    fn without_unknown_keys(self) -> Result<Self, ConfigError> {
        let known = keys::known(&self.path);
        let present = self.entries.into_iter().flat_map(|entries| entries.keys());
        let unknown = present.filter(|key| !known.contains(&key.get_ref().as_ref()));
        let Some(first) = unknown.min_by_key(|key| key.span().start) else {
            return Ok(self);
        };
        let key = abridged(first.get_ref());
        let message = format!("unknown key: {}", advice::for_key(&self.path, &key));
        Err(self
            .document
            .error(first.span(), &self.path_to(&key), &message))
    }
}

/// A value of any type. `numbers.rs` reads the numeric ones.
pub(super) struct Value<'a> {
    document: &'a Document,
    path: String,
    node: Node<'a>,
}

#[derive(Clone)]
enum Node<'a> {
    Parsed(&'a Spanned<DeValue<'a>>),
    /// A number or a list of numbers that the parser was spared, by its place in the text.
    Plain(Range<usize>),
}

impl<'a> Value<'a> {
    /// Of a plain value this tells only the type.
    pub(super) fn raw(&self) -> &'a DeValue<'a> {
        static TYPES: LazyLock<[DeValue; 2]> = LazyLock::new(|| {
            ["0.0", "[]"].map(|text| DeValue::parse(text).expect("it is TOML").into_inner())
        });
        match &self.node {
            Node::Parsed(node) => node.get_ref(),
            Node::Plain(_) => &TYPES[usize::from(self.plain_number().is_none())],
        }
    }

    /// The digits of a number that the parser was spared.
    pub(super) fn plain_number(&self) -> Option<&'a str> {
        match &self.node {
            Node::Plain(place) => Some(&self.document.text()[place.clone()]),
            Node::Parsed(_) => None,
        }
        .filter(|text| !text.starts_with('['))
    }

    pub(super) fn error(&self, message: impl AsRef<str>) -> ConfigError {
        let (document, path, message) = (self.document, &self.path, message.as_ref());
        match &self.node {
            Node::Parsed(node) => document.error(node.span(), path, message),
            Node::Plain(place) => document.error_in_text(place.clone(), path, message),
        }
    }

    pub(super) fn wrong_type(&self, wanted: &str) -> ConfigError {
        let found = match self.raw() {
            DeValue::String(_) => "text",
            DeValue::Integer(_) | DeValue::Float(_) => "a number",
            DeValue::Boolean(_) => "a boolean",
            DeValue::Datetime(_) => "a date or time",
            DeValue::Array(_) => "a list",
            DeValue::Table(_) => "a table",
        };
        self.error(format!("found {found}: give {wanted}"))
    }

    pub(super) fn table(&self) -> Result<Table<'a>, ConfigError> {
        let (Some(entries), Node::Parsed(node)) = (self.raw().as_table(), &self.node) else {
            let keys = keys::known(&self.path).join("`, `");
            return Err(self.wrong_type(&format!("a table, with keys among `{keys}`")));
        };
        let (path, span) = (self.path.clone(), node.span());
        Table {
            document: self.document,
            path,
            span,
            entries: Some(entries),
        }
        .without_unknown_keys()
    }

    /// The entries of a list. `wanted` describes the list, should this be something else.
    pub(super) fn list(
        &self,
        wanted: &str,
    ) -> Result<impl ExactSizeIterator<Item = Self> + use<'a>, ConfigError> {
        let nodes = self
            .raw()
            .as_array()
            .ok_or_else(|| self.wrong_type(wanted))?;
        let (document, path) = (self.document, self.path.clone());
        let plain = |within| plain_entries(document.text(), within).map(Node::Plain);
        let run = |node: &Spanned<DeValue>| document.folded().run(node.get_ref().as_str()?);
        let row = match &self.node {
            Node::Plain(place) => Some(plain(place.start + 1..place.end)),
            Node::Parsed(_) => None,
        };
        let row = row.into_iter().flatten();
        let parsed = nodes
            .iter()
            .map(|node| run(node).map_or(1, |run| run.entries));
        let count = parsed.sum::<usize>() + row.clone().count();
        let mut entries = row.chain(nodes.iter().flat_map(move |node| {
            let run = run(node).map(|run| plain(run.in_text.clone()));
            let itself = run.is_none().then_some(Node::Parsed(node));
            run.into_iter().flatten().chain(itself)
        }));
        Ok((0..count).map(move |index| Self {
            document,
            path: format!("{path}[{index}]"),
            node: entries.next().expect("they were counted"),
        }))
    }

    pub(super) fn text(&self) -> Result<&'a str, ConfigError> {
        self.raw()
            .as_str()
            .ok_or_else(|| self.wrong_type("text in quotes"))
    }

    pub(super) fn boolean(&self) -> Result<bool, ConfigError> {
        self.raw()
            .as_bool()
            .ok_or_else(|| self.wrong_type("true or false"))
    }

    /// The meaning of one word out of a fixed set.
    pub(super) fn choice<T: Copy>(&self, choices: &[(&str, T)]) -> Result<T, ConfigError> {
        let words: Vec<_> = choices.iter().map(|(word, _)| *word).collect();
        let Some(found) = self.raw().as_str() else {
            return Err(self.wrong_type(&format!("one of \"{}\"", words.join("\", \""))));
        };
        let chosen = choices
            .iter()
            .find(|(word, _)| word.eq_ignore_ascii_case(found.trim()));
        chosen.map(|(_, meaning)| *meaning).ok_or_else(|| {
            let found = abridged(found);
            self.error(format!(
                "unknown value `{found}`: {}",
                advice::suggest(&found, &words)
            ))
        })
    }
}
