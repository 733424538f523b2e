//! Whether a run met its pass conditions.

use std::{cmp::Ordering, fmt};

use serde_json::{Value, json};

use crate::{Error, error::Cause};

#[derive(Debug, Default)]
pub(crate) struct Verdict {
    pub(crate) checks: Vec<Check>,
    /// Of all outputs from their references, over all ticks.
    pub(crate) rms_error: f64,
}

/// The outcome of one condition.
#[derive(Debug)]
pub(crate) struct Check {
    pub(crate) name: &'static str,
    /// What was measured, as a multiple of what is allowed. Never NaN.
    pub(crate) load: f64,
    pub(crate) measured: f64,
    pub(crate) finding: String,
    /// Whether the run showed all that the condition is about. If not, it cannot pass.
    pub(crate) is_judged: bool,
}

impl Check {
    /// Whether it did not pass, for a breach or for want of evidence.
    pub(crate) fn failed(&self) -> bool {
        self.load > 1.0 || !self.is_judged
    }
}

impl Verdict {
    pub(crate) fn passed(&self) -> bool {
        !self.checks.iter().any(Check::failed)
    }

    pub(crate) fn require_pass(&self) -> Result<(), Error> {
        if self.passed() {
            return Ok(());
        }
        let failed = self.checks.iter().filter(|check| check.failed());
        let name = |check: &Check| match check.is_judged {
            true => check.name.to_owned(),
            false => format!("{} (not judged)", check.name),
        };
        let names: Vec<_> = failed.map(name).collect();
        Err(Cause::Failed(names.join(", ")).into())
    }

    pub(crate) fn conditions_json(&self) -> Value {
        let entry = |check: &Check| {
            json!({
                "name": check.name,
                "passed": !check.failed(),
                "judged": check.is_judged,
                "measured": check.is_judged.then_some(check.measured),
                "finding": check.finding,
            })
        };
        self.checks.iter().map(entry).collect()
    }

    /// The worse is the greater: by failed conditions, the highest load, and then the error.
    pub(crate) fn compare(&self, other: &Self) -> Ordering {
        let badness = |verdict: &Self| {
            let checks = verdict.checks.iter();
            let failures = checks.clone().filter(|check| check.failed()).count();
            let load = checks.map(|check| check.load).fold(0.0, f64::max);
            (failures, load, verdict.rms_error)
        };
        let order = badness(self).partial_cmp(&badness(other));
        order.expect("loads and errors are never NaN")
    }
}

/// A line per condition, each after a line break.
impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.checks.iter().try_for_each(|check| {
            let word = match (check.is_judged, check.failed()) {
                (false, _) => "NOT JUDGED",
                (true, true) => "FAILED",
                (true, false) => "passed",
            };
            write!(f, "\n  {word:<12} {}: {}", check.name, check.finding)
        })
    }
}
