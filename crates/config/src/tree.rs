//! TOML values that know their key and their place in the file.

use std::ops::Range;

use recede_design::keys::{Kind, Reader};
use recede_design::{ProblemError, abridged};
use toml::Spanned;
use toml::de::DeValue;

use crate::document::Document;
use crate::folded::plain_entries;
use crate::{ConfigError, advice, keys};

pub(crate) struct Value<'a> {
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

/// Puts an error at its key, or at as much of that as the file has.
pub(crate) fn place(document: &Document, error: &ProblemError) -> ConfigError {
    let Ok(tree) = document.parse_value() else {
        return document.error(0..0, error.key(), error.message());
    };
    let mut value = Value::top(document, &tree);
    for part in error.key().split(['.', '[']) {
        let inner = match part.strip_suffix(']').and_then(|it| it.parse().ok()) {
            Some(index) => value.entries().nth(index),
            None => value.get(part),
        };
        let Some(inner) = inner else { break };
        value = inner;
    }
    value.path = error.key().into();
    value.error(error.message())
}

impl<'a> Value<'a> {
    pub(crate) fn top(document: &'a Document, tree: &'a Spanned<DeValue<'a>>) -> Self {
        Self {
            document,
            path: String::new(),
            node: Node::Parsed(tree),
        }
    }

    fn parsed(&self) -> Option<&'a DeValue<'a>> {
        match self.node {
            Node::Parsed(node) => Some(node.get_ref()),
            Node::Plain(_) => None,
        }
    }

    fn get(&self, key: &str) -> Option<Self> {
        Some(Self {
            document: self.document,
            path: keys::joined(&self.path, key),
            node: Node::Parsed(self.parsed()?.as_table()?.get(key)?),
        })
    }

    /// None, unless this is a list.
    fn entries(&self) -> impl ExactSizeIterator<Item = Self> + use<'a> {
        let nodes = self
            .parsed()
            .and_then(DeValue::as_array)
            .map_or(&[][..], |it| it);
        let (document, path) = (self.document, self.path.clone());
        let plain = |within| plain_entries(document.text(), within).map(Node::Plain);
        let run = |node: &Spanned<DeValue>| document.folded().run(node.get_ref().as_str()?);
        let row = match &self.node {
            Node::Plain(at) if self.kind() == Kind::List => Some(plain(at.start + 1..at.end)),
            _ => None,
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
        (0..count).map(move |index| Self {
            document,
            path: format!("{path}[{index}]"),
            node: entries.next().expect("they were counted"),
        })
    }
}

impl Reader for Value<'_> {
    type Error = ConfigError;
    const NUMBERS: &'static str = "a list of rows or of numbers, such as [[1, 0], [0, 1]], or \"[1 0; 0 1]\", or a file's name";

    fn kind(&self) -> Kind {
        match (&self.node, self.parsed()) {
            (Node::Plain(at), _) if self.document.text()[at.start..].starts_with('[') => Kind::List,
            (_, None | Some(DeValue::Integer(_) | DeValue::Float(_))) => Kind::Number,
            (_, Some(DeValue::Array(_))) => Kind::List,
            (_, Some(DeValue::String(_))) => Kind::Text,
            (_, Some(DeValue::Boolean(_))) => Kind::Boolean,
            _ => Kind::Other,
        }
    }

    fn number(&self) -> Result<f64, ConfigError> {
        let number = match (&self.node, self.parsed()) {
            (Node::Plain(at), _) if self.kind() == Kind::Number => {
                decimal(&self.document.text()[at.clone()])
            }
            (_, Some(DeValue::Float(float))) => decimal(float.as_str()),
            (_, Some(DeValue::Integer(it))) if it.radix() == 10 => decimal(it.as_str()),
            (_, Some(DeValue::Integer(it))) => {
                (u64::from_str_radix(it.as_str(), it.radix()).ok()).map(|it| it as f64)
            }
            (_, Some(DeValue::String(_))) => {
                return Err(self.wrong_type("a number, without quotes"));
            }
            _ => return Err(self.wrong_type("a number")),
        };
        number.ok_or_else(|| {
            self.error("does not fit a 64-bit number: check its digits and exponent")
        })
    }

    fn boolean(&self) -> Result<bool, ConfigError> {
        (self.parsed().and_then(DeValue::as_bool)).ok_or_else(|| self.wrong_type("true or false"))
    }

    fn text(&self) -> Result<&str, ConfigError> {
        (self.parsed().and_then(DeValue::as_str)).ok_or_else(|| self.wrong_type("text in quotes"))
    }

    fn list(&self, wanted: &str) -> Result<impl ExactSizeIterator<Item = Self>, ConfigError> {
        match self.kind() {
            Kind::List => Ok(self.entries()),
            _ => Err(self.wrong_type(wanted)),
        }
    }

    fn table(&self) -> Result<impl Fn(&str) -> Option<Self>, ConfigError> {
        let known = keys::known(&self.path);
        let Some(table) = self.parsed().and_then(DeValue::as_table) else {
            let keys = known.join("`, `");
            return Err(self.wrong_type(&format!("a table, with keys among `{keys}`")));
        };
        let unknown = (table.keys()).filter(|key| !known.contains(&key.get_ref().as_ref()));
        if let Some(first) = unknown.min_by_key(|key| key.span().start) {
            let key = abridged(first.get_ref());
            let message = format!("unknown key: {}", advice::for_key(&self.path, &key));
            let path = keys::joined(&self.path, &key);
            return Err(self.document.error(first.span(), &path, &message));
        }
        Ok(|key: &str| self.get(key))
    }

    fn error(&self, message: impl AsRef<str>) -> ConfigError {
        let (document, path, message) = (self.document, &self.path, message.as_ref());
        match &self.node {
            Node::Parsed(node) => document.error(node.span(), path, message),
            Node::Plain(place) => document.error_in_text(place.clone(), path, message),
        }
    }

    fn wrong_type(&self, wanted: &str) -> ConfigError {
        let found = match self.kind() {
            Kind::Text => "text",
            Kind::Number => "a number",
            Kind::Boolean => "a boolean",
            Kind::List => "a list",
            Kind::Other if self.parsed().is_some_and(DeValue::is_table) => "a table",
            Kind::Other => "a date or time",
        };
        self.error(format!("found {found}: give {wanted}"))
    }
}

/// `None` on overflow, which `parse` alone turns into infinity.
fn decimal(digits: &str) -> Option<f64> {
    (digits.parse().ok()).filter(|number: &f64| !number.is_infinite() || digits.ends_with("inf"))
}
