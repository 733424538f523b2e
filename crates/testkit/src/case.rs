//! Recorded cases: a config `NAME.toml`, and its queries with their answers in `NAME.jsonl`.

use std::fs;
use std::path::{Path, PathBuf};

use recede_mpc::{Config, Measurement};
use serde::{Deserialize, Serialize};

/// An owned [`Measurement`].
#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Query {
    pub state: Vec<f64>,
    pub reference: Vec<f64>,
    pub previous_input: Vec<f64>,
}

impl Query {
    pub fn measurement(&self) -> Measurement<'_> {
        Measurement::new(&self.state, &self.reference).with_previous_input(&self.previous_input)
    }
}

#[derive(Clone, Debug, Deserialize)]
#[serde(tag = "status", rename_all = "lowercase")]
pub enum Expected {
    Optimal {
        input: Vec<f64>,
    },
    /// Any status but `infeasible`.
    Feasible,
    Infeasible,
}

#[derive(Clone, Debug, Deserialize)]
pub struct Line {
    pub query: Query,
    /// `None` on the edge of feasibility.
    pub expected: Option<Expected>,
}

pub struct Case {
    pub toml: String,
    pub lines: Vec<Line>,
}

impl Case {
    pub fn directory() -> PathBuf {
        Path::new(env!("CARGO_MANIFEST_DIR")).join("../mpc/tests/cases")
    }

    pub fn named(name: &str) -> Self {
        Self::load(&Self::directory().join(name).with_extension("toml"))
            .unwrap_or_else(|error| panic!("{error}"))
    }

    pub fn load(config: &Path) -> Result<Self, String> {
        let read = |path: &Path| {
            fs::read_to_string(path).map_err(|error| format!("{}: {error}", path.display()))
        };
        let toml = read(config)?;
        let queries = config.with_extension("jsonl");
        let lines: Vec<Line> = serde_json::Deserializer::from_str(&read(&queries)?)
            .into_iter()
            .collect::<Result<_, _>>()
            .map_err(|error| format!("{}: {error}", queries.display()))?;
        if lines.is_empty() {
            return Err(format!("{} has no queries", queries.display()));
        }
        Ok(Self { toml, lines })
    }

    /// The case's config, with further TOML sections appended.
    pub fn config(&self, sections: &str) -> Config {
        Config::parse(&format!("{}\n{sections}", self.toml), "case.toml")
            .unwrap_or_else(|error| panic!("{error}"))
    }
}
