//! What a controller carries from tick to tick: the warm start, the plan, the estimate and the
//! last input.

use core::ops::Range;

use super::Controller;
use super::regulator::Regulator;
use crate::messages::SentLimits;
use crate::real::Real;

impl<T: Real, const W: usize, const E: usize> Controller<'_, T, W, E> {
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
    /// Rounding may leave them just outside their limits: see [`Controller::admit_at`].
    pub fn planned_input(&self, stage: usize) -> Option<impl Iterator<Item = T>> {
        let regulator = &self.regulator;
        (regulator.solver).planned_input(regulator.plan.clone().nth(stage)?)
    }

    /// Moves `input` to the nearest that may follow `previous`, under the limits that the latest
    /// tick had for `stage`.
    pub fn admit_at(&self, stage: usize, input: &mut [T], previous: &[T]) {
        self.regulator.limits.admit_at(stage, input, previous);
    }
}

/// For `recede-mpc`, whose methods of the same names describe them.
#[doc(hidden)]
impl<T: Real, const W: usize, const E: usize> Controller<'_, T, W, E> {
    /// `loads` says where each load is among those of `other`. It is `None` if the sensors differ.
    pub fn take_over(
        &mut self,
        other: &Controller<'_, T, W, E>,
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

    pub fn restore_estimate(&mut self, state: &[T], loads: &[T]) -> bool {
        let mut estimation = self.estimation.iter_mut().flatten();
        estimation.any(|it| it.estimate.restore(state, loads))
    }

    pub fn bias(&self) -> (&[T], &[T]) {
        let target = self.estimation().and_then(|it| it.target.as_ref());
        target.map(|it| it.bias()).unwrap_or_default()
    }

    pub fn pending_inputs(&self) -> &[T] {
        self.regulator.delay.pending()
    }

    pub fn inputs_before_plan(&self) -> &[T] {
        self.regulator.delay.were_pending()
    }

    pub fn plan_start(&self) -> &[T] {
        self.regulator.rhs.state()
    }
}

impl<T: Real, const W: usize> Regulator<'_, T, W> {
    pub(super) fn reset(&mut self) {
        self.input.copy_from_slice(self.resting_input);
        self.skip_ticks(usize::MAX);
        self.take_limits(&SentLimits::default(), true);
    }

    fn skip_ticks(&mut self, ticks: usize) {
        self.plan.start = self.plan.start.saturating_add(ticks);
        self.delay.skip(ticks, self.input);
        for solver in self
            .witnesses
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
