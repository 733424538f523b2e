//! What a controller carries from tick to tick: the warm start, the plan, the estimate and the
//! last input.

use core::ops::Range;

use super::Kernel;
use super::norm_guard::{NormGuard, Step};
use super::regulator::Regulator;
use crate::linalg::Real;
use crate::messages::{SentLimits, Source};

impl<T: Real, const W: usize, const E: usize> Kernel<'_, T, W, E> {
    /// Forgets the warm start, the plan, the estimate and the last input, as if no tick had happened.
    pub fn reset(&mut self) {
        self.regulator.reset();
        self.estimation
            .iter_mut()
            .flatten()
            .for_each(|it| it.reset());
        self.outcome = None;
    }

    /// Moves the warm start and the plan on by ticks that passed with no measurement. A whole
    /// horizon or more leaves neither. The estimate is predicted on, or starts again after more
    /// than `estimator.max_missing` ticks.
    pub fn skip_ticks(&mut self, ticks: u64) {
        let ticks = usize::try_from(ticks).unwrap_or(usize::MAX);
        if ticks == 0 {
            return;
        }
        for estimation in self.estimation.iter_mut().flatten() {
            estimation.skip(ticks, &self.regulator.delay, self.regulator.input);
        }
        self.regulator.skip_ticks(ticks);
    }

    /// The inputs that the last good plan has for `stage` ticks after the latest one, while that
    /// plan lasts. A good plan is an optimum, or that of [`crate::Source::LeastViolation`].
    /// Rounding may leave them just outside their limits: see [`Kernel::admit_at`].
    pub fn planned_input(&self, stage: usize) -> Option<impl Iterator<Item = T>> {
        let regulator = &self.regulator;
        (regulator.solver).planned_input(regulator.plan.clone().nth(stage)?)
    }

    /// Moves `input` to the nearest that may follow `previous`, under the limits that the latest
    /// tick had for `stage`. Under norms of inputs, it may be a little further than the nearest.
    pub fn admit_at(&self, stage: usize, input: &mut [T], previous: &[T]) {
        let Regulator {
            limits, safe_input, ..
        } = &self.regulator;
        // A caller's slices may be short, and a norm needs all of its inputs.
        let is_whole = input.len().min(previous.len()) >= safe_input.len();
        let Some(NormGuard(admit)) = limits.tables.norm_guard.filter(|_| is_whole) else {
            return limits.admit_at(stage, input, previous);
        };
        let step = Step {
            stage,
            previous,
            safe_input,
            is_goal: false,
        };
        admit(limits, step, input);
    }

    /// Writes the input that a plant should apply `stage` ticks after the latest, and after
    /// `previous`, if no command reaches it. Returns false if the plan ends before that, or if the
    /// latest input was not the plan's: its rest then leads somewhere else.
    pub fn play_plan(&self, stage: usize, previous: &[T], input: &mut [T]) -> bool {
        use Source::{LeastViolation, PreviousPlan, Solver};
        let source = self.outcome.map(|outcome| outcome.source);
        let is_on_plan = matches!(source, Some(Solver | LeastViolation | PreviousPlan));
        let Some(planned) = self.planned_input(stage).filter(|_| is_on_plan) else {
            return false;
        };
        input
            .iter_mut()
            .zip(planned)
            .for_each(|(to, from)| *to = from);
        self.admit_at(stage, input, previous);
        true
    }

    /// Goes on from `other`'s last input, plan and estimate. `loads` says where each load is among
    /// those of `other`. It is `None` if the sensors differ.
    pub fn take_over(
        &mut self,
        other: &Kernel<'_, T, W, E>,
        loads: Option<&dyn Fn(usize) -> Option<usize>>,
    ) {
        self.reset();
        let (own, others) = (&mut self.regulator, &other.regulator);
        if own.input.len() != others.input.len() {
            return;
        }
        own.input.copy_from_slice(others.input);
        own.delay.take_over(&others.delay, others.input);
        if let (Some(Some(own)), Some(other), Some(loads)) =
            (self.estimation.first_mut(), other.estimation(), loads)
        {
            own.estimate.take_over(&other.estimate, loads);
        }
        own.plan = Range::default();
        // The first stage is past, but keeps the count of the others.
        for inputs in (0..own.horizon).map_while(|stage| other.planned_input(stage)) {
            own.solver.set_planned_input(own.plan.end, inputs);
            own.plan.end += 1;
        }
    }

    /// Replaces the latest tick's estimate and loads, so that the next tick goes on from recorded
    /// ones. Returns false, and changes nothing, if they do not fit.
    pub fn restore_estimate(&mut self, state: &[T], loads: &[T]) -> bool {
        let mut estimation = self.estimation.iter_mut().flatten();
        estimation.any(|it| it.estimate.restore(state, loads))
    }

    /// What the latest valid tick took the loads to add to each state per tick, and to each output.
    pub fn bias(&self) -> (&[T], &[T]) {
        let target = self.estimation().and_then(|it| it.target.as_ref());
        target.map(|it| it.bias()).unwrap_or_default()
    }

    /// The inputs that are on their way through the delay after the latest tick, oldest first.
    pub fn pending_inputs(&self) -> &[T] {
        self.regulator.delay.pending()
    }

    /// The inputs that the latest tick took to act before its own, oldest first.
    pub fn inputs_before_plan(&self) -> &[T] {
        self.regulator.delay.were_pending()
    }

    /// The state at stage 0 of the latest valid tick: with a delay, the one at which its input acts.
    pub fn plan_start(&self) -> &[T] {
        self.regulator.rhs.state()
    }
}

impl<T: Real, const W: usize> Regulator<'_, T, W> {
    pub(super) fn reset(&mut self) {
        self.input.copy_from_slice(self.resting_input);
        self.skip_ticks(usize::MAX);
        self.take_limits(&SentLimits::default());
    }

    fn skip_ticks(&mut self, ticks: usize) {
        self.plan.start = self.plan.start.saturating_add(ticks);
        self.delay.skip(ticks, self.input);
        for solver in self
            .cross_checks
            .iter_mut()
            .flatten()
            .chain([&mut self.solver])
        {
            if ticks < self.horizon {
                (0..ticks).for_each(|_| solver.skip());
            } else {
                solver.reset();
            }
        }
    }
}
