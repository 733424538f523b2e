//! A loop in one line.

use recede_proto::v1::Status;
use serde::Serialize;

use super::pulse::State;
use crate::telemetry::Tick;

#[derive(Serialize)]
pub(super) struct Summary {
    pub(super) name: String,
    pub(super) revision: u64,
    pub(super) sample_time: f64,
    pub(super) plant: Option<String>,
    /// `None` for a run that is over.
    pub(super) state: Option<State>,
    /// The seconds since the plant was heard, if it is silent or lost.
    pub(super) silence: Option<f64>,
    /// When the loop's time began, in Unix milliseconds. It differs after a restart of the daemon.
    pub(super) epoch_ms: u64,
    /// Whether a simulation met its pass conditions. `None` if it has none, or did not end.
    pub(super) passed: Option<bool>,
    pub(super) real_time: bool,
    pub(super) status: Option<String>,
    pub(super) source: Option<String>,
    pub(super) tick: Option<u64>,
    pub(super) rate: f64,
    pub(super) p99_ns: Option<u64>,
    pub(super) counts: Counts,
}

#[derive(Clone, Copy, Default, Serialize)]
pub(super) struct Counts {
    ticks: u64,
    optimal: u64,
    infeasible: u64,
    deadline: u64,
    inaccurate: u64,
    invalid: u64,
    fallbacks: u64,
    late: u64,
    skipped: u64,
    missed: u64,
    pub(super) repeats: u64,
    pub(super) lost: u64,
}

impl Counts {
    /// `gap` of the plant's ticks had no answer since the one before.
    pub(super) fn add(&mut self, tick: &Tick, gap: u64) {
        let skipped = tick.command.skipped;
        self.ticks += 1;
        self.fallbacks += u64::from(tick.fell_back());
        self.late += u64::from(tick.is_late());
        self.skipped = self.skipped.saturating_add(skipped);
        self.missed = self.missed.saturating_add(gap.saturating_sub(skipped));
        *match tick.command.status() {
            Status::Optimal => &mut self.optimal,
            Status::Infeasible => &mut self.infeasible,
            Status::Deadline => &mut self.deadline,
            Status::Invalid => &mut self.invalid,
            _ => &mut self.inaccurate,
        } += 1;
    }
}
