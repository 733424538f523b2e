//! The papers' ADMM on a problem's horizon.

use std::ops::Range;

use recede_qp::textbook::{Admm, Options, Progress};
use recede_solver::Measurement;

use super::form::Layout;
use crate::{Analysis, Problem, ProblemError};

/// A trace keeps at most this many iterations of a tick.
const MAX_TRACE: usize = 1_000_000;

pub(super) struct Iteration {
    admm: Admm,
    /// `b`: the state, the previous input and the reference.
    rhs: Vec<f64>,
    /// Where the first input is among the variables, and all stages but the first.
    first_input: Range<usize>,
    later_stages: Range<usize>,
    /// This tick's iterations. It never grows, so without room it stays empty.
    trace: Vec<Progress>,
    iterations: u32,
}

impl Iteration {
    pub(super) fn new(problem: &Problem, options: Options) -> Result<Self, ProblemError> {
        let layout = Layout::of(problem);
        let admm = layout
            .qp(problem)
            .and_then(|qp| Admm::new(&qp, options).map_err(|error| error.to_string()))
            .map_err(|cause| {
                ProblemError::new(
                    "solver.method",
                    format!("the textbook method cannot pose this problem: {cause}"),
                )
            })?;
        Ok(Self {
            admm,
            rhs: Vec::with_capacity(layout.given().count()),
            first_input: layout.input(1),
            later_stages: layout.state(1).start..layout.reference().start,
            trace: Vec::new(),
            iterations: 0,
        })
    }

    pub(super) fn amend(&self, mut analysis: Analysis) -> Analysis {
        let own = self.admm.analysis();
        analysis.condition = own.condition;
        analysis.step_size = own.step_size;
        analysis.convergence_factor = own.convergence_factor;
        analysis.memory_bytes += own.memory_bytes;
        analysis
    }

    pub(super) fn reserve_trace(&mut self, iterations: u32) {
        self.trace.reserve_exact(MAX_TRACE.min(iterations as usize));
    }

    /// Starts a tick from the last one's iterates, a stage later. The measurement must be valid.
    pub(super) fn begin(&mut self, measurement: &Measurement, previous_input: &[f64]) {
        self.rhs.clear();
        for part in [measurement.state, previous_input, measurement.reference] {
            self.rhs.extend_from_slice(part);
        }
        self.admm.set_rhs(&self.rhs);
        self.admm.shift(self.later_stages.clone());
        self.trace.clear();
        self.iterations = 0;
    }

    pub(super) fn iterate(&mut self) -> Progress {
        let progress = self.admm.iterate();
        self.iterations += 1;
        if self.trace.len() < self.trace.capacity() {
            self.trace.push(progress);
        }
        progress
    }

    /// Drops the warm start, as is due after multipliers have diverged.
    pub(super) fn cool(&mut self) {
        self.admm.reset();
    }

    /// Drops the warm start, the count and the trace.
    pub(super) fn reset(&mut self) {
        self.cool();
        self.trace.clear();
        self.iterations = 0;
    }

    pub(super) fn first_input(&self) -> &[f64] {
        &self.admm.w()[self.first_input.clone()]
    }

    pub(super) fn iterations(&self) -> u32 {
        self.iterations
    }

    pub(super) fn trace(&self) -> &[Progress] {
        &self.trace
    }
}
