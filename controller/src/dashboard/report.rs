//! The dashboard as a file, for runs that are over.

use std::{fs, path::Path};

use miette::{Result, bail, miette};
use serde::Serialize;
use serde_json::{Value, json};

use crate::{telemetry::Overview, terminal};

/// One run in a report.
#[derive(Serialize)]
pub(crate) struct Run {
    pub(crate) title: String,
    pub(crate) warnings: Vec<String>,
    loops: Vec<Value>,
}

impl Run {
    pub(crate) fn new(title: String, overview: &Overview) -> Self {
        let names = overview.names();
        Self {
            title,
            warnings: Vec::new(),
            loops: names.map(|name| json!(overview.detail(name))).collect(),
        }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.loops.is_empty()
    }

    /// Leaves both runs with the loops that they share, in one order. Two single loops are a pair
    /// whatever their names.
    pub(crate) fn pair_with(&mut self, other: &mut Self) -> Result<()> {
        if self.loops.len() == 1 && other.loops.len() == 1 {
            return Ok(());
        }
        self.keep_loops_of(other);
        other.keep_loops_of(self);
        if self.is_empty() {
            bail!(
                "{} and {} have no loop of the same name, so there is nothing to compare",
                self.title,
                other.title
            );
        }
        Ok(())
    }

    fn keep_loops_of(&mut self, other: &Self) {
        let name = |detail: &Value| detail["summary"]["name"].to_string();
        self.loops.retain(|detail| {
            let is_shared = other.loops.iter().any(|each| name(each) == name(detail));
            if !is_shared {
                let warning = format!("{} is left out: {} lacks it", name(detail), other.title);
                terminal::warn(&warning);
                self.warnings.push(warning);
            }
            is_shared
        });
        self.loops.sort_by_key(name);
    }
}

pub(crate) fn write(path: &Path, runs: &[Run]) -> Result<()> {
    fs::write(path, super::page_with(&json!(runs)))
        .map_err(|error| miette!("cannot write {}: {error}", path.display()))
}
