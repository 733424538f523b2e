//! Which keys exist: those of a problem, and those that only a config has.

use std::sync::LazyLock;

use recede_design::keys::{Form, Key, Setting};
use recede_design::{keys, spec::ProblemBuilder};

use crate::board::BoardSpec;
use crate::scenario::ScenarioSpec;

keys! {
    pub(crate) struct Extras {
        /// What a simulation does.
        scenario: ScenarioSpec,
        /// How a board on a serial link takes part.
        board: BoardSpec,
    }
}

/// The keys at the top of a config.
pub(crate) fn top() -> &'static [Key] {
    static TOP: LazyLock<Vec<Key>> = LazyLock::new(|| {
        [ProblemBuilder::FORM, Extras::FORM]
            .map(Form::keys)
            .concat()
    });
    &TOP
}

/// The form of the key at a dotted `path`. All entries of a list, `path[i]`, have the same keys.
pub(crate) fn form(path: &str) -> Option<Form> {
    let mut names = path.split('.').filter(|name| !name.is_empty());
    names.try_fold(Form::Table(top()), |form, name| {
        let name = name.split_once('[').map_or(name, |(list, _)| list);
        Some(form.keys().iter().find(|key| key.name == name)?.form)
    })
}

/// The keys of the table at `path`.
pub(crate) fn known(path: &str) -> Vec<&'static str> {
    let keys = form(path).map_or(&[][..], Form::keys);
    keys.iter().map(|key| key.name).collect()
}

/// Every table's path and keys, outer ones first.
pub(crate) fn tables() -> Vec<(String, &'static [Key])> {
    let (mut tables, mut next) = (vec![(String::new(), top())], 0);
    while let Some((path, keys)) = tables.get(next).cloned() {
        let inner = keys.iter().filter(|key| !key.form.keys().is_empty());
        tables.extend(inner.map(|key| (joined(&path, key.name), key.form.keys())));
        next += 1;
    }
    tables
}

pub(crate) fn joined(path: &str, key: &str) -> String {
    let dot = if path.is_empty() { "" } else { "." };
    format!("{path}{dot}{key}")
}
