//! What observers see of a loop.

use std::sync::Arc;

use recede_mpc::{Config, Source, Status};
use recede_proto::v1;

use super::driver::Event;
use crate::{
    prediction::Origin,
    responder::{Arrival, Responder},
};

const FALLBACKS: [Source; 6] = [
    Source::LeastViolation,
    Source::PreviousPlan,
    Source::BestIterate,
    Source::Lqr,
    Source::Hold,
    Source::SafeInput,
];

pub(crate) struct Snapshot {
    pub(crate) config: Arc<Config>,
    /// 1 at first, and one more with each change.
    pub(crate) revision: u64,
    /// The address of the plant.
    pub(crate) plant: Option<String>,
    /// The operator's, which overrides the plant's.
    pub(crate) reference: Option<Vec<f64>>,
    pub(crate) counts: Counts,
    /// `None` until this revision has ticked.
    pub(crate) last: Option<LastTick>,
}

/// Since the loop was added. Each measurement counts in one of `ticks`, `skipped` and `repeats`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Counts {
    pub(crate) ticks: u64,
    pub(crate) optimal: u64,
    pub(crate) infeasible: u64,
    pub(crate) deadline: u64,
    pub(crate) inaccurate: u64,
    pub(crate) invalid: u64,
    pub(crate) fallbacks: u64,
    /// In the order of `FALLBACKS`.
    pub(super) of_fallback: [u64; FALLBACKS.len()],
    /// Measurements that a newer one superseded.
    pub(crate) skipped: u64,
    /// Ticks of the plant whose measurement never came.
    pub(crate) missed: u64,
    pub(crate) repeats: u64,
    pub(crate) restarts: u64,
    pub(crate) connections: u64,
}

impl Counts {
    pub(crate) fn by_status(&self) -> [(Status, u64); 5] {
        [
            (Status::Optimal, self.optimal),
            (Status::Infeasible, self.infeasible),
            (Status::Deadline, self.deadline),
            (Status::Inaccurate, self.inaccurate),
            (Status::Invalid, self.invalid),
        ]
    }

    pub(crate) fn by_fallback(&self) -> impl Iterator<Item = (Source, u64)> {
        FALLBACKS.into_iter().zip(self.of_fallback)
    }

    pub(super) fn note(&mut self, event: Event, responder: &Responder) {
        let Event::Answered { arrival, skipped } = event else {
            self.connections += u64::from(matches!(event, Event::Connected));
            return;
        };
        self.skipped += skipped;
        match arrival {
            Arrival::Next { gap } => {
                self.missed = self.missed.saturating_add(gap.saturating_sub(skipped));
            }
            Arrival::Restart => self.restarts += 1,
            Arrival::Repeat => return self.repeats += 1,
        }
        let command = responder.command();
        self.ticks += 1;
        self.fallbacks += u64::from(command.source != Source::Solver);
        if let Some(index) = FALLBACKS.iter().position(|&one| one == command.source) {
            self.of_fallback[index] += 1;
        }
        *match command.status {
            Status::Optimal => &mut self.optimal,
            Status::Infeasible => &mut self.infeasible,
            Status::Deadline => &mut self.deadline,
            Status::Invalid => &mut self.invalid,
            _ => &mut self.inaccurate,
        } += 1;
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct LastTick {
    pub(crate) tick: u64,
    pub(crate) status: v1::Status,
    pub(crate) source: v1::Source,
    pub(crate) iterations: u32,
    pub(crate) solve_ns: u64,
    pub(crate) real_time: bool,
    pub(crate) origin: Origin,
    /// Empty if the measurement was invalid.
    pub(crate) reference: Vec<f64>,
    pub(crate) input: Vec<f64>,
    /// `input`, then the inputs of the plan that it came from, one stage after the other.
    pub(crate) plan: Vec<f64>,
}

impl LastTick {
    /// One whose vectors never need to grow. They are full because a clone keeps no spare room.
    pub(super) fn blank(config: &Config) -> Self {
        let model = config.model();
        Self {
            origin: Origin::blank(config),
            reference: vec![0.0; model.outputs().len()],
            input: vec![0.0; model.inputs().len()],
            plan: vec![0.0; model.inputs().len() * config.horizon()],
            ..Self::default()
        }
    }

    pub(super) fn is_blank(&self) -> bool {
        self.status == v1::Status::Unspecified
    }

    pub(super) fn fill(
        &mut self,
        message: &v1::Measurement,
        reference: &[f64],
        plan: &[f64],
        by: &Responder,
    ) {
        let command = by.command();
        (self.tick, self.real_time) = (message.tick, message.real_time);
        self.status = command.status.into();
        self.source = command.source.into();
        (self.iterations, self.solve_ns) = (command.iterations, by.solve_ns());
        self.origin.state.clear();
        self.reference.clear();
        if command.fault.is_none() {
            let estimate = [command.estimate, command.loads];
            (self.origin).fill(by.config(), message, estimate, by.inputs_before_plan());
            self.reference.extend_from_slice(reference);
        }
        self.input.copy_from_slice(command.input);
        self.plan.clear();
        self.plan.extend_from_slice(plan);
    }
}
