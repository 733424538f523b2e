//! The result of a replay, for people and as JSON.

use std::{collections::BTreeMap, fmt};

use miette::{Result, bail};
use serde::Serialize;

use super::explain::Explanation;
use crate::{
    replay::{Difference, Outcome, Rules, Verdict},
    telemetry::Tick,
    terminal::rounded,
};

#[derive(Default, Serialize)]
pub(super) struct Tally {
    ticks: u64,
    pub(super) mismatches: u64,
    exact: u64,
    close: u64,
    unverified: u64,
    pub(super) lost: u64,
    #[serde(rename = "damaged")]
    pub(super) is_damaged: bool,
    first_mismatch: Option<Mismatch>,
    /// By the name of the input, for those that differ at all.
    largest_differences: BTreeMap<String, Largest>,
    #[serde(rename = "tick", skip_serializing_if = "Option::is_none")]
    pub(super) explanation: Option<Explanation>,
    /// How many ticks had the number that was asked for.
    #[serde(skip)]
    pub(super) occurrences: u64,
    /// Whether the user chose among them.
    #[serde(skip)]
    pub(super) is_chosen: bool,
    #[serde(skip)]
    span: Option<(u64, u64)>,
    /// Why ticks are not compared bit for bit.
    #[serde(skip)]
    reason: String,
    #[serde(skip)]
    tolerance: f64,
}

#[derive(Serialize)]
struct Mismatch {
    loop_name: String,
    tick: u64,
    #[serde(flatten)]
    difference: Difference,
}

#[derive(Default, Serialize)]
struct Largest {
    tick: u64,
    difference: f64,
}

impl Tally {
    pub(super) fn new(rules: &Rules, foreign: Option<&str>) -> Self {
        let reason = match foreign {
            _ if rules.other.is_some() => {
                "another config answered the recorded measurements".into()
            }
            Some(platform) => format!("it was recorded by {platform:?}, which may round otherwise"),
            None if rules.is_exact => "the warm start is unknown after lost ticks, and in a later \
                                       part without those before it"
                .into(),
            None => "a tolerance was given".into(),
        };
        Self {
            reason,
            tolerance: rules.tolerance,
            ..Self::default()
        }
    }

    pub(super) fn count(&mut self, loop_name: &str, recorded: &Tick, outcome: &Outcome) {
        let tick = recorded.measurement.tick;
        let (least, most) = self.span.unwrap_or((tick, tick));
        self.span = Some((least.min(tick), most.max(tick)));
        self.ticks += 1;
        match &outcome.verdict {
            Verdict::Exact => self.exact += 1,
            Verdict::Close => self.close += 1,
            Verdict::Unverified => return self.unverified += 1,
            Verdict::Mismatch(difference) => {
                self.mismatches += 1;
                self.first_mismatch.get_or_insert_with(|| Mismatch {
                    loop_name: loop_name.into(),
                    tick,
                    difference: difference.clone(),
                });
            }
        }
        let inputs = recorded.command.input.iter().zip(&outcome.command.input);
        for (name, (was, is)) in recorded.config.model().inputs().iter().zip(inputs) {
            let difference = (was - is).abs();
            if difference
                > self
                    .largest_differences
                    .get(name)
                    .map_or(0.0, |it| it.difference)
            {
                self.largest_differences
                    .insert(name.clone(), Largest { tick, difference });
            }
        }
    }

    pub(super) fn require_explanation(&self, tick: u64) -> Result<()> {
        match (&self.explanation, self.occurrences, self.span) {
            (Some(_), ..) => Ok(()),
            (_, _, None) => bail!("the recording has no ticks"),
            (_, 0, Some((least, most))) => {
                bail!("the recording has no tick {tick}: its ticks lie from {least} to {most}")
            }
            (_, count, _) => bail!("--occurrence can be at most {count} for tick {tick}"),
        }
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(explanation) = &self.explanation {
            writeln!(f, "{explanation}")?;
            if self.occurrences > 1 && !self.is_chosen {
                writeln!(
                    f,
                    "{} ticks have this number: choose with --occurrence\n",
                    self.occurrences
                )?;
            }
        }
        write!(
            f,
            "ticks        {}\nmismatches   {}",
            self.ticks, self.mismatches
        )?;
        let close = format!(
            " within {:e} of the range, not bit for bit: {}",
            self.tolerance, self.reason
        );
        for (label, count, note) in [
            ("exact", self.exact, " bit for bit"),
            ("close", self.close, &close),
            (
                "unverified",
                self.unverified,
                " depend on a warm start or an input that cannot be rebuilt",
            ),
            ("lost", self.lost, " are not in the recording"),
        ] {
            if count > 0 {
                write!(f, "\n{label:13}{count}{note}")?;
            }
        }
        if let Some(Mismatch {
            loop_name,
            tick,
            difference,
        }) = &self.first_mismatch
        {
            write!(f, "\nfirst        {loop_name}, tick {tick}: {difference}")?;
        }
        for (name, Largest { tick, difference }) in &self.largest_differences {
            write!(
                f,
                "\nlargest      {name} differs by {} at tick {tick}",
                rounded(*difference)
            )?;
        }
        Ok(())
    }
}
