//! From sensors to a state, and from estimated loads to a target. `docs/explanation/estimation.md` gives the
//! method.

mod estimate;
mod filter;
mod target;

use super::delay::Delay;
use super::design::EstimationTables;
use super::regulator::Regulator;
use crate::linalg::{Arena, Real};
use crate::messages::{Command, Fault, Measurement};
use crate::method::{Budget, SetupError};
use estimate::Estimate;
use target::Target;

pub(super) struct Estimation<'a, T, const W: usize> {
    pub(super) estimate: Estimate<'a, T>,
    /// `None` without loads.
    pub(super) target: Option<Target<'a, T, W>>,
    /// Whether the latest tick found a target.
    has_target: bool,
}

impl<'a, T: Real, const W: usize> Estimation<'a, T, W> {
    pub(super) fn new(
        tables: &EstimationTables<'a, T, W>,
        inputs: usize,
        arena: &mut Arena<'a, T>,
    ) -> Result<Self, SetupError> {
        Ok(Self {
            // Each combinator would take a copy of it on a chip's stack.
            target: match tables.target {
                Some(it) => Some(Target::new(it, tables.search.as_ref(), arena)?),
                None => None,
            },
            estimate: Estimate::new(tables.filter, inputs, arena),
            has_target: false,
        })
    }

    /// Puts the state and the target into the regulator's `rhs`, and returns false if rounding
    /// or the budget kept it from finding that target. The estimate moves on even if the rest of
    /// the measurement is at fault, since the plant does.
    #[inline(never)]
    pub(super) fn observe(
        &mut self,
        measurement: &Measurement<T>,
        regulator: &mut Regulator<'_, T, W>,
        budget: &mut dyn Budget,
    ) -> Result<bool, Fault> {
        let rest = regulator.observe_all_but_state(measurement);
        let (acted, rhs) = (regulator.delay.acted(regulator.input), &mut regulator.rhs);
        self.has_target = false;
        self.estimate
            .update(measurement, acted, rhs.state_mut())
            .and(rest)?;
        let Some(target) = &mut self.target else {
            return Ok(true);
        };
        let (_, loads) = self.estimate.state_and_loads();
        self.has_target = target.aim(loads, measurement, rhs, budget);
        Ok(self.has_target)
    }

    #[inline]
    pub(super) fn complete<'s>(&'s self, command: &mut Command<'s, T>) {
        (command.estimate, command.loads) = self.estimate.state_and_loads();
        if let Some(target) = self.target.as_ref().filter(|_| self.has_target) {
            (command.target_input, command.target_output) = target.input_and_output();
        }
    }

    /// Lets ticks pass after one whose command was `last`.
    pub(super) fn skip(&mut self, ticks: usize, delay: &Delay<T>, last: &[T]) {
        let later = delay.pending().chunks(last.len());
        self.estimate
            .skip(ticks, [delay.acted(last)].into_iter().chain(later));
        self.target.iter_mut().for_each(Target::forget_search);
    }

    pub(super) fn reset(&mut self) {
        self.estimate.reset();
        self.target.iter_mut().for_each(Target::forget_search);
    }
}
