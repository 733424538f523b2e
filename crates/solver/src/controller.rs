//! The kernel, as the firmware of an exported module sees it.

use crate::linalg::Real;
use crate::messages::{Command, Measurement};
use crate::method::SetupError;
use crate::tick::{Buffers, Design, Kernel};

/// One control loop, in borrowed memory. A module from `recede export` builds it.
///
/// That module also sets `W`, the room for solvers that confirm an optimum, and `E`, that for an
/// estimator. Where they are 0, those parts take no RAM and no code.
pub struct Controller<'a, T, const W: usize, const E: usize>(Kernel<'a, T, W, E>);

impl<T: Real, const W: usize, const E: usize> Controller<'_, T, W, E> {
    /// Answers a measurement with a safe input, whatever it holds.
    pub fn tick(&mut self, measurement: &Measurement<T>) -> Command<'_, T> {
        self.tick_within(measurement, &mut || true)
    }

    /// As [`Controller::tick`], but asks `has_time` before each iteration after the first, and
    /// within any long stretch of work. At the first no, the solve stops, a fallback answers, and
    /// the next tick goes on from there.
    pub fn tick_within(
        &mut self,
        measurement: &Measurement<T>,
        has_time: &mut dyn FnMut() -> bool,
    ) -> Command<'_, T> {
        self.0.tick(measurement, has_time, |_| ())
    }

    /// The latest tick's command, if there was one since the start or a reset.
    pub fn last_command(&self) -> Option<Command<'_, T>> {
        self.0.last_command()
    }

    /// Forgets the warm start, the plan, the estimate and the last input.
    pub fn reset(&mut self) {
        self.0.reset();
    }

    /// Moves the warm start, the plan and the estimate on by ticks that had no measurement.
    pub fn skip_ticks(&mut self, ticks: u64) {
        self.0.skip_ticks(ticks);
    }

    /// The inputs that the last good plan has for `stage` ticks after the latest one, while that
    /// plan lasts. Rounding may leave them just outside their limits: see [`Controller::admit_at`].
    pub fn planned_input(&self, stage: usize) -> Option<impl Iterator<Item = T>> {
        self.0.planned_input(stage)
    }

    /// Moves `input` to the nearest that may follow `previous`, under the limits that the latest
    /// tick had for `stage`.
    pub fn admit_at(&self, stage: usize, input: &mut [T], previous: &[T]) {
        self.0.admit_at(stage, input, previous);
    }

    /// Writes what to apply `stage` ticks after the latest, and after `previous`, if no more ticks
    /// can run. Returns false if the latest input came from no plan, or that plan ends before.
    pub fn play_plan(&self, stage: usize, previous: &[T], input: &mut [T]) -> bool {
        self.0.play_plan(stage, previous, input)
    }
}

impl<'a, T: Real, const W: usize, const E: usize> Design<'a, T, W, E> {
    /// A controller that has seen no tick.
    pub fn controller(
        &self,
        memory: Buffers<'a, T>,
    ) -> Result<Controller<'a, T, W, E>, SetupError> {
        self.build(memory, Controller)
    }
}
