//! Matrices from other tools. Each is written into the config's text as plain TOML before any table
//! is read. So every key takes every form, and the text stands alone when it is sent or recorded.

mod binary;
mod cells;
mod columns;
mod decimal;
mod delimited;
mod delimiter;
mod file;
mod grid;
mod header;
mod hints;
mod literal;
mod mat;
mod mat_element;
mod numpy;
mod octave;
mod source;
mod variable;

use std::path::{Path, PathBuf};

use recede_design::abridged;
use recede_design::keys::Form;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::document::{Document, Edit};
use super::{ConfigError, keys};
use source::Source;

/// `document` with keys in lower case and matrices as lists, and the files that those came from.
/// Without a `folder`, no file is read.
pub(super) fn expand(
    document: &Document,
    folder: Option<&Path>,
) -> Result<(Document, Vec<PathBuf>), ConfigError> {
    let mut walk = Walk {
        document,
        folder,
        edits: Vec::new(),
        added_bytes: 0,
        files: Vec::new(),
    };
    walk.table("", &document.parse()?)?;
    Ok((document.edited(walk.edits), walk.files))
}

struct Walk<'a> {
    document: &'a Document,
    folder: Option<&'a Path>,
    edits: Vec<Edit>,
    added_bytes: usize,
    files: Vec<PathBuf>,
}

impl Walk<'_> {
    fn table(&mut self, path: &str, table: &DeTable) -> Result<(), ConfigError> {
        let mut seen = Vec::new();
        for (written, value) in table {
            let key = written.get_ref().to_lowercase();
            // The table's reader refuses the rest.
            if !keys::known(path).contains(&key.as_str()) {
                continue;
            }
            let path = keys::joined(path, &key);
            if seen.contains(&key) {
                let message = "is given twice, in capitals and without: keep one";
                return Err(self.document.error(written.span(), &path, message));
            }
            // The name of a table may stand in many places, of which only one is known.
            if key != *written.get_ref() && keys::known(&path).is_empty() {
                self.edits.push((written.span(), key.clone()));
            }
            if path != "name" {
                self.value(&path, &key, value)?;
            }
            seen.push(key);
        }
        Ok(())
    }

    fn value(&mut self, path: &str, key: &str, node: &Spanned<DeValue>) -> Result<(), ConfigError> {
        let refusal = |message: String| self.document.error(node.span(), path, &message);
        let is_series = matches!(keys::form(path), Some(Form::Series(_)));
        let is_table = !keys::known(path).is_empty() && !is_series;
        let source = Source::of(
            node.get_ref(),
            &self.document.folded().outline()[node.span()],
        );
        let text = match (node.get_ref(), source.filter(|_| !is_table)) {
            (_, Some(source)) => {
                let source = source.map_err(refusal)?;
                self.files
                    .extend(self.folder.map(|it| it.join(source.path)));
                source.read(self.folder, key, is_series).map_err(refusal)?
            }
            (DeValue::String(text), _) if literal::is_one(text) && !is_series => {
                let in_text = |cause| refusal(format!("\"{}\": {cause}", abridged(text.trim())));
                literal::read(text).map_err(in_text)?.to_matrix()
            }
            (DeValue::Table(table), _) => return self.table(path, table),
            (DeValue::Array(entries), _) => {
                for (index, entry) in entries.iter().enumerate() {
                    if let Some(table) = entry.get_ref().as_table() {
                        self.table(&format!("{path}[{index}]"), table)?;
                    }
                }
                return Ok(());
            }
            _ => return Ok(()),
        };
        self.added_bytes += text.len();
        if self.document.text().len() + self.added_bytes > crate::MAX_FILE_BYTES {
            let limit = crate::MAX_FILE_BYTES >> 20;
            return Err(refusal(format!(
                "written out, this makes the config larger than {limit} MiB: give fewer numbers"
            )));
        }
        self.edits.push((node.span(), text));
        Ok(())
    }
}
