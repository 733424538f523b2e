//! What a campaign came to.

use std::{
    fmt,
    path::{Path, PathBuf},
};

use recede_mpc::Config;
use serde::{Serialize, Serializer};
use serde_json::json;

use crate::{Error, csv_log::check_path, error::Cause, verdict::Verdict};

/// What a campaign came to. Its `Display` form is a few lines for people, and it serialises to
/// what `recede simulate --runs N --json` prints.
#[derive(Debug)]
pub struct Report {
    name: String,
    /// The config's files, which no CSV may replace.
    inputs: Vec<PathBuf>,
    /// By rising seed, and never empty.
    runs: Vec<(u64, Verdict)>,
}

impl Report {
    pub(crate) fn new(config: &Config, runs: impl Iterator<Item = (u64, Verdict)>) -> Self {
        let mut runs: Vec<_> = runs.collect();
        runs.sort_unstable_by_key(|(seed, _)| *seed);
        let (name, inputs) = (config.name().into(), config.files().into());
        Self { name, inputs, runs }
    }

    /// The seed that failed the most conditions. Among equals it is the one that was furthest
    /// past a condition or nearest to it, and then the one with the largest tracking error.
    pub fn worst_seed(&self) -> u64 {
        self.worst().0
    }

    /// Fails unless every run met every pass condition.
    pub fn require_pass(&self) -> Result<(), Error> {
        match self.runs.iter().filter(|(_, it)| !it.passed()).count() {
            0 => Ok(()),
            failed => Err(Cause::RunsFailed(failed, self.runs.len(), self.worst_seed()).into()),
        }
    }

    /// Writes a row per run.
    pub fn write_csv(&self, path: &Path) -> Result<(), Error> {
        check_path(path, &self.inputs)?;
        let write = || -> csv::Result<()> {
            let mut writer = csv::Writer::from_path(path)?;
            let names = self.runs[0].1.checks.iter().map(|check| check.name);
            writer.write_record(["seed", "passed", "rms_error"].into_iter().chain(names))?;
            for (seed, verdict) in &self.runs {
                let measured = verdict.checks.iter().map(|check| check.measured);
                let numbers = [verdict.rms_error].into_iter().chain(measured);
                let labels = [seed.to_string(), verdict.passed().to_string()].into_iter();
                writer.write_record(labels.chain(numbers.map(|number| format!("{number:?}"))))?;
            }
            Ok(writer.flush()?)
        };
        Ok(write().map_err(|error| Cause::Csv(path.into(), error))?)
    }

    fn worst(&self) -> &(u64, Verdict) {
        // `max_by` keeps the last of equals, and the lowest seed is wanted.
        let worst = self.runs.iter().rev().max_by(|a, b| a.1.compare(&b.1));
        worst.expect("a campaign has a run")
    }

    /// The first and the last.
    fn seeds(&self) -> (u64, u64) {
        (self.runs[0].0, self.runs[self.runs.len() - 1].0)
    }

    /// Each condition's name, and how many runs met it.
    fn passes(&self) -> impl Iterator<Item = (&'static str, usize)> {
        let checks = self.runs[0].1.checks.iter().enumerate();
        checks.map(|(index, check)| {
            let runs = self.runs.iter();
            let passed = runs.filter(|(_, it)| !it.checks[index].failed());
            (check.name, passed.count())
        })
    }

    /// The median and the largest.
    fn rms_errors(&self) -> (f64, f64) {
        let mut errors = Vec::from_iter(self.runs.iter().map(|(_, it)| it.rms_error));
        errors.sort_unstable_by(f64::total_cmp);
        (errors[errors.len() / 2], errors[errors.len() - 1])
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (total, (first, last)) = (self.runs.len(), self.seeds());
        writeln!(f, "{}: {total} runs, seeds {first} to {last}", self.name)?;
        for (name, passed) in self.passes() {
            writeln!(f, "  {name:<16} {passed} of {total} pass")?;
        }
        let ((median, most), (seed, worst)) = (self.rms_errors(), self.worst());
        writeln!(f, "  rms error        median {median:.2e}, max {most:.2e}")?;
        write!(
            f,
            "worst seed {seed}: rms error {:.2e}{worst}",
            worst.rms_error
        )
    }
}

impl Serialize for Report {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let ((first, last), (median, most)) = (self.seeds(), self.rms_errors());
        let (seed, worst) = self.worst();
        let passes =
            (self.passes()).map(|(name, runs)| json!({ "name": name, "passed_runs": runs }));
        json!({
            "name": self.name,
            "runs": self.runs.len(),
            "first_seed": first,
            "last_seed": last,
            "passed": worst.passed(),
            "conditions": Vec::from_iter(passes),
            "rms_error": { "median": median, "max": most },
            "worst": {
                "seed": seed,
                "rms_error": worst.rms_error,
                "conditions": worst.conditions_json(),
            },
        })
        .serialize(serializer)
    }
}
