//! What a run came to, in a few lines.

use std::{collections::BTreeMap, fmt};

use recede_mpc::Config;
use recede_proto::v1::{Measurement, Source, Status};
use serde::{Serialize, Serializer};
use serde_json::json;

use crate::{Error, Missed, Tick, timing::Timing, verdict::Verdict};

/// What a run came to. Its `Display` form is a few lines for people, and it serialises to what
/// `recede simulate --json` prints.
#[derive(Debug)]
pub struct Summary {
    name: String,
    outputs: Vec<String>,
    sample_time: f64,
    outcomes: BTreeMap<(Status, Source), Outcome>,
    /// Ticks in which the plant chose its own input, by status and source.
    uncommanded: BTreeMap<Missed, Outcome>,
    /// How many ticks' plans passed a soft limit, and the first such tick.
    gave_way: Option<(u64, u64)>,
    /// The output that was furthest from its reference at the last tick, and how far.
    final_error: Option<(usize, f64)>,
    pub(crate) timing: Timing,
    /// Only if it had an effect.
    pub(crate) seed: Option<u64>,
    pub(crate) verdict: Verdict,
}

/// The ticks that share a status and a source.
#[derive(Debug)]
struct Outcome {
    ticks: u64,
    first_tick: u64,
    first_error: String,
}

impl Summary {
    pub(crate) fn new(config: &Config) -> Self {
        Self {
            name: config.name().into(),
            outputs: config.model().outputs().to_vec(),
            sample_time: config.sample_time(),
            outcomes: BTreeMap::new(),
            uncommanded: BTreeMap::new(),
            gave_way: None,
            final_error: None,
            timing: Timing::default(),
            seed: None,
            verdict: Verdict::default(),
        }
    }

    pub(crate) fn record(&mut self, tick: &Tick) {
        let command = &tick.command;
        let first = || Outcome {
            ticks: 0,
            first_tick: tick.measurement.tick,
            first_error: command.error.clone(),
        };
        let outcome = match tick.missed {
            Some(missed) => self.uncommanded.entry(missed).or_insert_with(first),
            None => {
                self.timing.record_command(command);
                let key = (command.status(), command.source());
                self.outcomes.entry(key).or_insert_with(first)
            }
        };
        outcome.ticks += 1;
        if !command.violations.is_empty() {
            self.gave_way.get_or_insert((0, tick.measurement.tick)).0 += 1;
        }
        self.record_error(&tick.measurement, &tick.output);
    }

    fn record_error(&mut self, measurement: &Measurement, output: &[f64]) {
        let errors = output
            .iter()
            .zip(&measurement.reference)
            .map(|(y, r)| (y - r).abs());
        // `total_cmp` ranks NaN highest, so that a plant that blew up is not hidden.
        self.final_error = errors.enumerate().max_by(|a, b| a.1.total_cmp(&b.1));
    }

    /// Fails unless the run met all of the scenario's pass conditions.
    pub fn require_pass(&self) -> Result<(), Error> {
        self.verdict.require_pass()
    }

    /// Some lines of the summary: iterations, and percentiles of the times measured.
    pub fn timing(&self) -> impl fmt::Display {
        &self.timing
    }

    fn ticks(&self) -> u64 {
        let outcomes = self.outcomes.values().chain(self.uncommanded.values());
        outcomes.map(|outcome| outcome.ticks).sum()
    }
}

impl Serialize for Summary {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let entry = |status: &str, source: &str, outcome: &Outcome| {
            json!({
                "status": status,
                "source": source,
                "ticks": outcome.ticks,
                "first_tick": outcome.first_tick,
                "error": Some(&outcome.first_error).filter(|error| !error.is_empty()),
            })
        };
        let commanded = (self.outcomes.iter())
            .map(|((status, source), it)| entry(&status.to_string(), &source.to_string(), it));
        let uncommanded = (self.uncommanded.iter()).map(|(by, it)| entry(by.status, by.source, it));
        let gave_way = |(ticks, first)| json!({ "ticks": ticks, "first_tick": first });
        let error = |(index, error)| json!({ "output": self.outputs[index], "error": error });
        let mut json = json!({
            "name": self.name,
            "ticks": self.ticks(),
            "sample_time": self.sample_time,
            "seed": self.seed,
            "outcomes": Vec::from_iter(commanded.chain(uncommanded)),
            "soft_limits": self.gave_way.map(gave_way),
            "final_error": self.final_error.map(error),
            "passed": self.verdict.passed(),
            "conditions": self.verdict.conditions_json(),
        });
        self.timing.add_to(&mut json);
        json.serialize(serializer)
    }
}

impl fmt::Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let total = self.ticks();
        write!(f, "{}: {total} ticks of {} s", self.name, self.sample_time)?;
        match self.seed {
            Some(seed) => writeln!(f, ", seed {seed}")?,
            None => writeln!(f)?,
        }
        for (
            (status, source),
            Outcome {
                ticks,
                first_tick,
                first_error,
            },
        ) in &self.outcomes
        {
            write!(f, "  {status:<12} {ticks} of {total}")?;
            if *source != Source::Solver {
                write!(f, ", answered by {source}, first at tick {first_tick}")?;
            }
            if !first_error.is_empty() {
                write!(f, ": {first_error}")?;
            }
            writeln!(f)?;
        }
        for (Missed { status, source }, outcome) in &self.uncommanded {
            writeln!(
                f,
                "  {status:<12} {} of {total}, answered by {source}, first at tick {}",
                outcome.ticks, outcome.first_tick
            )?;
        }
        if let Some((ticks, first)) = self.gave_way {
            writeln!(
                f,
                "  soft limits  gave way in {ticks} of {total}, first at tick {first}"
            )?;
        }
        if let Some((index, error)) = self.final_error {
            let among = if self.outputs.len() > 1 {
                ", the largest of the outputs"
            } else {
                ""
            };
            writeln!(
                f,
                "  final error  {error:.2e} in {}{among}",
                self.outputs[index]
            )?;
        }
        write!(f, "{}{}", self.timing, self.verdict)
    }
}
