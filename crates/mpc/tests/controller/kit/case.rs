//! Recorded cases: a config `NAME.toml`, and its queries with their answers in `NAME.jsonl`.

use std::fs;
use std::path::{Path, PathBuf};

use recede_mpc::{Config, Measurement};
use serde::{Deserialize, Serialize};

/// An owned [`Measurement`].
#[derive(Clone, Debug, Deserialize, Serialize)]
pub(crate) struct Query {
    pub(crate) state: Vec<f64>,
    pub(crate) reference: Vec<f64>,
    pub(crate) previous_input: Vec<f64>,
}

impl Query {
    pub(crate) fn measurement(&self) -> Measurement<'_> {
        Measurement::new(&self.state, &self.reference).with_previous_input(&self.previous_input)
    }
}

#[derive(Clone, Debug, Deserialize)]
#[serde(tag = "status", rename_all = "lowercase")]
pub(crate) enum Expected {
    Optimal {
        input: Vec<f64>,
    },
    /// Any status but `infeasible`.
    Feasible,
    Infeasible,
}

#[derive(Clone, Debug, Deserialize)]
pub(crate) struct Line {
    pub(crate) query: Query,
    /// `None` on the edge of feasibility.
    pub(crate) expected: Option<Expected>,
}

pub(crate) struct Case {
    pub(crate) toml: String,
    pub(crate) lines: Vec<Line>,
}

impl Case {
    pub(crate) fn directory() -> PathBuf {
        Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cases")
    }

    pub(crate) fn named(name: &str) -> Self {
        Self::load(&Self::directory().join(name).with_extension("toml"))
            .unwrap_or_else(|error| panic!("{error}"))
    }

    pub(crate) fn load(config: &Path) -> Result<Self, String> {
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
    pub(crate) fn config(&self, sections: &str) -> Config {
        Config::parse(&format!("{}\n{sections}", self.toml), "case.toml")
            .unwrap_or_else(|error| panic!("{error}"))
    }
}

/// Saves a failure of the running test as input for `recede solve`, and says where.
pub(crate) fn keep(label: &str, toml: &str, queries: &[Query]) -> String {
    let test = std::thread::current()
        .name()
        .unwrap_or_default()
        .replace("::", "-");
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("{test}-{label}.toml"));
    let line = |query| serde_json::to_string(query).expect("plain numbers") + "\n";
    fs::write(&path, toml).expect("a writable directory");
    fs::write(
        path.with_extension("jsonl"),
        queries.iter().map(line).collect::<String>(),
    )
    .expect("a writable directory");
    format!("kept in {}", path.display())
}
