//! A tick from the state on: rebuild `b`, solve, fall back.

use core::iter::zip;
use core::ops::Range;

use super::actuator::Actuator;
use super::budget::TickBudget;
use super::conflicts::List;
use super::delay::Delay;
use super::design::RegulatorTables;
use super::limits::LimitsInForce;
use super::norm_guard::{NormGuard, Step};
use super::rhs::{self, Rhs};
use crate::linalg::{Arena, Real};
use crate::messages::{
    Conflict, Defect, Fault, Measurement, Phase, SentLimits, Source, Status, Violation,
};
use crate::method::{Method, SetupError, Solver};
use crate::verify::Verdict;

/// What a command says besides its lists.
#[derive(Clone, Copy)]
pub struct Outcome {
    pub(super) status: Status,
    pub(super) source: Source,
    /// Those of the solver, and of any other method that had a part in the tick.
    pub iterations: u32,
    pub(super) work: u64,
}

/// A loop whose whole state is known.
pub struct Regulator<'a, T, const W: usize> {
    /// The solver of the horizon.
    pub solver: Solver<'a, T>,
    pub(super) cross_checks: [Option<Solver<'a, T>>; W],
    pub(super) horizon: usize,
    max_iterations: u32,
    pub(super) rhs: Rhs<'a, T>,
    pub(super) limits: LimitsInForce<'a, T>,
    /// The input that was applied last, and at the end of a tick the new one.
    pub input: &'a mut [T],
    pub(super) resting_input: &'a [T],
    pub(super) delay: Delay<'a, T>,
    /// This tick's input, before the actuators' limits.
    pub wanted: &'a mut [T],
    /// The stages of the solver's plan that are left, from that of the latest tick on.
    pub(super) plan: Range<usize>,
    pub(super) chain: &'a [Source],
    pub(super) safe_input: &'a [T],
    pub(super) conflicts: List<'a, Conflict<T>>,
    pub(super) violations: List<'a, Violation<T>>,
    pub(super) fault: Option<Fault>,
}

impl<'a, T: Real, const W: usize> Regulator<'a, T, W> {
    pub(super) fn new(
        tables: &RegulatorTables<'a, T, W>,
        arena: &mut Arena<'a, T>,
        conflicts: &'a mut [Conflict<T>],
        violations: &'a mut [Violation<T>],
    ) -> Result<Self, SetupError> {
        let sizes = tables.solver.sizes;
        let solver = Solver::lay_out(tables.solver, tables.method, arena)?;
        let method = match tables.method {
            Method::AdmmAlone => Method::Exact,
            method => method,
        };
        let mut cross_checks = [const { None }; W];
        for (cross_check, &tables) in zip(&mut cross_checks, tables.cross_checks.iter().flatten()) {
            *cross_check = Some(Solver::lay_out(tables, method, arena)?);
        }
        Ok(Self {
            solver,
            cross_checks,
            horizon: sizes.stages,
            max_iterations: tables.max_iterations,
            rhs: Rhs::new(tables, arena),
            limits: LimitsInForce::new(tables.limits, arena),
            input: arena.exactly(sizes.inputs),
            resting_input: tables.resting_input,
            delay: Delay::new(tables, arena),
            wanted: arena.exactly(sizes.inputs),
            plan: Range::default(),
            chain: tables.chain,
            safe_input: tables.safe_input,
            conflicts: List::new(conflicts),
            violations: List::new(violations),
            fault: None,
        })
    }

    /// Takes in a measurement of the whole state, and leaves that and `θ` in `rhs`.
    #[inline]
    pub(super) fn observe(&mut self, measurement: &Measurement<T>) -> Result<(), Fault> {
        let rest = self.observe_all_but_state(measurement);
        if !measurement.measured.is_empty() {
            let advice = "has no [estimator]: add one, or send the whole `state`";
            return Err(Fault("measured", Defect::Unwanted(advice)));
        }
        rhs::copy("state", measurement.state, self.rhs.state_mut())?;
        rest
    }

    #[inline]
    pub(super) fn observe_all_but_state(
        &mut self,
        measurement: &Measurement<T>,
    ) -> Result<(), Fault> {
        let inputs = rhs::take_inputs(measurement, self.input, &mut self.delay);
        self.rhs.take_signals(measurement).and(inputs)
    }

    /// A tick's budget, which `has_time` may end.
    #[inline]
    pub fn budget<'t>(&self, has_time: &'t mut dyn FnMut() -> bool) -> TickBudget<'t> {
        TickBudget::new(self.max_iterations, has_time)
    }

    /// Completes `b`, and puts the `sent` limits in force. `observed` says whether `rhs` has all
    /// else that a solve needs. If there is nothing to solve, this gives the tick's status.
    #[inline]
    pub fn rebuild(
        &mut self,
        observed: Result<bool, Fault>,
        sent: &SentLimits<T>,
        budget: &TickBudget,
    ) -> Result<(), Status> {
        self.conflicts.clear();
        self.violations.clear();
        self.plan.start = self.plan.start.saturating_add(1);
        self.fault = None;
        match observed {
            Ok(_) => self.rhs.complete(&mut self.delay, self.input),
            Err(fault) => self.fault = Some(fault),
        }
        self.take_limits(sent);
        if self.fault.is_none() && matches!(observed, Ok(true)) {
            return Ok(());
        }
        self.solver.skip();
        Err(match self.fault {
            Some(_) => Status::Invalid,
            None if budget.is_late => Status::Deadline,
            None => Status::Inaccurate,
        })
    }

    /// Leaves a safe input in `input`: the optimum's, or else a fallback's.
    #[inline]
    pub fn answer(
        &mut self,
        status: Status,
        budget: &mut TickBudget,
        mut ended: impl FnMut(Phase),
    ) -> Outcome {
        let mut source = Source::Solver;
        if status != Status::Optimal {
            source = self.fall_back(status, budget);
            ended(Phase::Fallback);
        }
        self.apply(source);
        self.solver.keep_iterate(
            budget.is_late && self.plan.len() <= 1 && self.chain.contains(&Source::BestIterate),
        );
        Outcome {
            status,
            source,
            iterations: self.solver.iterations(),
            work: budget.grants,
        }
    }

    /// Puts `sent` in force, for the solvers and for the last guard. Keeps the first fault.
    #[inline]
    pub(super) fn take_limits(&mut self, sent: &SentLimits<T>) {
        if self.limits.were_sent || !sent.is_empty() {
            self.change_limits(sent);
        }
    }

    #[inline(never)]
    fn change_limits(&mut self, sent: &SentLimits<T>) {
        self.fault = self.fault.or(self.limits.change(sent).err());
        for solver in self
            .cross_checks
            .iter_mut()
            .flatten()
            .chain([&mut self.solver])
        {
            solver.set_limits(self.limits.values);
        }
    }

    /// Solves the horizon, and leaves the first input of an optimum in `wanted`.
    #[inline]
    pub fn solve(&mut self, budget: &mut TickBudget) -> Status {
        match self.solver.solve(self.rhs.values(), budget) {
            Verdict::Optimal if self.follow_new_plan() && self.survives_guard() => {
                match self.cross_checks.first() {
                    Some(Some(_)) => self.confirm(budget),
                    _ => Status::Optimal,
                }
            }
            Verdict::Infeasible => {
                let limits = (&self.limits, self.solver.norms());
                self.conflicts.read(limits, self.solver.certificate());
                Status::Infeasible
            }
            Verdict::Deadline => Status::Deadline,
            // The measurement was checked, so here `Invalid` is an overflow in the prediction.
            Verdict::Optimal | Verdict::Inaccurate | Verdict::Invalid => Status::Inaccurate,
        }
    }

    /// Whether the optimum in `wanted` is still one once it is exactly inside the inputs' norms.
    #[inline]
    fn survives_guard(&mut self) -> bool {
        let Some(NormGuard(admit)) = self.limits.tables.norm_guard else {
            return true;
        };
        let step = Step {
            stage: 0,
            previous: self.input,
            safe_input: self.safe_input,
            is_goal: false,
        };
        admit(&self.limits, step, self.wanted);
        self.solver.is_near_first_input(self.wanted)
    }

    /// Whether the optimum in `wanted` is that of every cross-check too.
    #[inline(never)]
    fn confirm(&mut self, budget: &mut TickBudget) -> Status {
        for cross_check in self.cross_checks.iter_mut().flatten() {
            let verdict = cross_check.solve(self.rhs.values(), budget);
            let inputs = cross_check.planned_input(0).into_iter().flatten();
            let mut pairs = zip(zip(inputs, &*self.wanted), &*self.limits.actuators);
            match verdict {
                Verdict::Optimal
                    if pairs.all(|((other, &own), ranges)| {
                        Actuator::new(ranges).is_same(own, other, self.solver.accuracy())
                    }) => {}
                Verdict::Deadline => return Status::Deadline,
                _ => return Status::Inaccurate,
            }
        }
        Status::Optimal
    }

    /// Passes `wanted` through the last guard, and on to the plant.
    #[inline(always)]
    fn apply(&mut self, source: Source) {
        let excess = self.solver.excess();
        if !excess.is_empty() && matches!(source, Source::Solver | Source::LeastViolation) {
            self.violations
                .read((&self.limits, self.solver.norms()), excess);
        }
        if let Some(NormGuard(admit)) = self.limits.tables.norm_guard {
            let step = Step {
                stage: 0,
                previous: self.input,
                safe_input: self.safe_input,
                is_goal: source == Source::SafeInput,
            };
            admit(&self.limits, step, self.wanted);
            self.input.copy_from_slice(self.wanted);
        } else {
            let wanted = zip(&*self.wanted, &*self.limits.actuators);
            for (input, (&wanted, ranges)) in zip(&mut *self.input, wanted) {
                *input = Actuator::new(ranges).admit(wanted, *input);
            }
        }
        self.delay.advance(self.input);
    }

    #[inline]
    pub(super) fn follow_new_plan(&mut self) -> bool {
        self.plan = 0..self.horizon;
        self.follow_plan()
    }

    #[inline]
    pub(super) fn follow_plan(&mut self) -> bool {
        let planned = (self.plan.clone().next()).and_then(|stage| self.solver.planned_input(stage));
        assign(self.wanted, planned)
    }
}

/// Copies the inputs, and returns whether there were any and all are finite.
#[inline]
pub(super) fn assign<T: Real>(wanted: &mut [T], inputs: Option<impl Iterator<Item = T>>) -> bool {
    inputs.is_some_and(|inputs| {
        wanted.iter_mut().zip(inputs).all(|(wanted, input)| {
            *wanted = input;
            input.is_finite()
        })
    })
}
