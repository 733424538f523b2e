//! How a config names a file: `"A.csv"`, `"plant.mat:Ad"` or `{ file = "b.csv", decimal = "," }`.

use std::path::Path;

use recede_design::abridged;
use recede_design::keys::suggest;
use toml::de::{DeTable, DeValue};

use super::file;
use super::hints::Hints;
use super::variable::Wanted;

pub(super) struct Source<'a> {
    pub(super) path: &'a str,
    variable: Option<&'a str>,
    decimal: Option<char>,
    header: Option<bool>,
}

impl<'a> Source<'a> {
    /// `None` if the value, which is `written` so, names no file.
    pub(super) fn of(value: &'a DeValue, written: &str) -> Option<Result<Self, String>> {
        match value {
            DeValue::String(text) => Some(Self::named(text)).filter(Self::has_extension).map(Ok),
            DeValue::Table(table) if table.contains_key("file") => {
                Some(match written.starts_with('{') {
                    true => Self::with_options(table),
                    false => Err("name a file in braces, as in { file = \"A.csv\" }".into()),
                })
            }
            _ => None,
        }
    }

    fn named(text: &'a str) -> Self {
        // A colon may also follow a drive's letter.
        let parts = text.rsplit_once(':');
        let parts = parts.filter(|(path, name)| path.len() > 1 && !name.contains(['/', '\\']));
        Self {
            path: parts.map_or(text, |(path, _)| path).trim(),
            variable: parts.map(|(_, name)| name.trim()),
            decimal: None,
            header: None,
        }
    }

    /// No number, matrix or word that a key takes has one.
    fn has_extension(&self) -> bool {
        self.path.rsplit_once('.').is_some_and(|(_, extension)| {
            extension.starts_with(char::is_alphabetic)
                && extension.chars().all(char::is_alphanumeric)
                && self.path.parse::<f64>().is_err()
        })
    }

    fn with_options(table: &'a DeTable) -> Result<Self, String> {
        let (mut path, mut decimal, mut header) = ("", None, None);
        for (key, value) in table {
            match (key.get_ref().as_ref(), value.get_ref().as_str()) {
                ("file", Some(text)) => path = text,
                ("file", None) => return Err("give `file` as text in quotes".into()),
                ("decimal", Some(mark @ ("." | ","))) => decimal = mark.chars().next(),
                ("decimal", _) => return Err("give `decimal` as \".\" or \",\"".into()),
                ("header", _) => {
                    let stated = value.get_ref().as_bool();
                    header = Some(stated.ok_or("give `header` as true or false")?);
                }
                (other, _) => {
                    let other = abridged(other);
                    let advice = suggest(&other, &["file", "decimal", "header"]);
                    return Err(format!("unknown key `{other}`: {advice}"));
                }
            }
        }
        Ok(Self {
            decimal,
            header,
            ..Self::named(path)
        })
    }

    /// The file's numbers as TOML, for the value of `key`.
    pub(super) fn read(
        &self,
        folder: Option<&Path>,
        key: &str,
        is_series: bool,
    ) -> Result<String, String> {
        let folder = folder.ok_or(
            "names a file, which only a config that is itself read from a file may: give the numbers",
        )?;
        let wanted = Wanted {
            name: self.variable,
            key,
        };
        let hints = Hints {
            mark: self.decimal,
            has_header: self.header,
            has_known_width: matches!(key, "a" | "c" | "d"),
            has_known_height: key != "c" && !is_series,
            is_series,
        };
        let grid = file::read(&folder.join(self.path), wanted, hints).map_err(|cause| {
            let variable = self.variable.map(|name| format!(":{}", abridged(name)));
            let (path, variable) = (abridged(self.path), variable.unwrap_or_default());
            format!("{path}{variable}: {cause}")
        })?;
        Ok(match key {
            _ if is_series => grid.to_series(),
            // One dimension means one output here, and one input everywhere else.
            "c" if grid.is_flat => grid.transposed().to_matrix(),
            _ => grid.to_matrix(),
        })
    }
}
