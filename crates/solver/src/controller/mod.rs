//! The tick, as a desk and a chip both run it: estimate, rebuild `b`, solve, fall back.

mod actuator;
mod allowance;
mod conflicts;
mod delay;
mod design;
mod estimation;
mod fallback;
mod history;
mod limit_tables;
mod limits;
mod memory;
mod regulator;
mod rhs;

use core::iter::zip;

use crate::arena::Arena;
use crate::messages::{Command, Conflict, Measurement, Phase, Violation};
use crate::real::Real;
use crate::solver::SetupError;
use estimation::Estimation;
use regulator::Outcome;

pub use allowance::Allowance;
pub use design::{
    Design, EstimationTables, FilterTables, Layout, Limited, RegulatorTables, TargetTables,
};
pub use limit_tables::{Configured, LimitTables, Row};
pub use memory::{Buffers, Memory, Needs, blanks};
pub use regulator::{Alternative, Regulator};

/// One control loop, in borrowed memory. A module from `recede export` builds it.
///
/// That module also sets `W`, the room for solvers that confirm an optimum, and `E`, that for an
/// estimator. Where they are 0, those parts take no RAM and no code.
pub struct Controller<'a, T, const W: usize, const E: usize> {
    regulator: Regulator<'a, T, W>,
    estimation: [Option<Estimation<'a, T, W>>; E],
    outcome: Option<Outcome>,
}

impl<'a, T: Real, const W: usize, const E: usize> Controller<'a, T, W, E> {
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
        self.run(measurement, has_time, None, |_| ())
    }

    /// A tick that calls `ended` after each phase, and may solve in another way.
    #[doc(hidden)]
    #[inline]
    pub fn run(
        &mut self,
        measurement: &Measurement<T>,
        has_time: &mut dyn FnMut() -> bool,
        alternative: Option<&mut dyn Alternative<T, W>>,
        mut ended: impl FnMut(Phase),
    ) -> Command<'_, T> {
        let regulator = &mut self.regulator;
        let budget = &mut regulator.allowance(has_time);
        let observed = match self.estimation.first_mut() {
            Some(Some(estimation)) => estimation.observe(measurement, regulator, budget),
            _ => regulator.observe(measurement).map(|()| true),
        };
        ended(Phase::Estimate);
        let outcome = regulator.answer(measurement, observed, budget, alternative, ended);
        self.outcome = Some(outcome);
        self.command(outcome)
    }

    /// The latest tick's command, if there was one since the start or a reset.
    pub fn last_command(&self) -> Option<Command<'_, T>> {
        self.outcome.map(|outcome| self.command(outcome))
    }

    #[inline]
    fn command(&self, outcome: Outcome) -> Command<'_, T> {
        let mut command = Command {
            status: outcome.status,
            source: outcome.source,
            input: self.regulator.input,
            iterations: outcome.iterations,
            work: outcome.work,
            conflicts: self.regulator.conflicts.entries(),
            violations: self.regulator.violations.entries(),
            fault: self.regulator.fault,
            estimate: &[],
            loads: &[],
            target_output: &[],
            target_input: &[],
        };
        if let Some(estimation) = self.estimation() {
            estimation.complete(&mut command);
        }
        command
    }

    #[inline]
    fn estimation(&self) -> Option<&Estimation<'a, T, W>> {
        self.estimation.first()?.as_ref()
    }
}

#[doc(hidden)]
impl<'a, T: Real, const W: usize, const E: usize> Design<'a, T, W, E> {
    /// How much memory [`Design::controller`] needs.
    pub fn needs(&self) -> Result<Needs, SetupError> {
        let mut arena = Arena::new(&mut []);
        self.lay_out(&mut arena, &mut [], &mut [])?;
        Ok(self.needs_with(&arena))
    }

    /// A controller that has seen no tick.
    pub fn controller(
        &self,
        memory: Buffers<'a, T>,
    ) -> Result<Controller<'a, T, W, E>, SetupError> {
        let given = [
            memory.reals.len(),
            memory.conflicts.len(),
            memory.violations.len(),
        ];
        let mut arena = Arena::new(memory.reals);
        let mut controller = self.lay_out(&mut arena, memory.conflicts, memory.violations)?;
        let needs = self.needs_with(&arena);
        let needed = [needs.reals, needs.conflicts, needs.violations];
        if zip(given, needed).any(|(given, needed)| given < needed) {
            return Err(SetupError::Memory);
        }
        controller.reset();
        Ok(controller)
    }

    fn needs_with(&self, arena: &Arena<'_, T>) -> Needs {
        let tables = &self.regulator.solver;
        let rows = tables.sizes.rows();
        Needs {
            reals: arena.wanted(),
            conflicts: rows,
            violations: (0..rows).filter(|&row| tables.is_soft(row)).count(),
        }
    }

    fn lay_out(
        &self,
        arena: &mut Arena<'a, T>,
        conflicts: &'a mut [Conflict<T>],
        violations: &'a mut [Violation<T>],
    ) -> Result<Controller<'a, T, W, E>, SetupError> {
        let regulator = Regulator::new(&self.regulator, arena, conflicts, violations)?;
        let inputs = self.regulator.solver.sizes.inputs;
        let mut estimation = [const { None }; E];
        for (slot, tables) in zip(&mut estimation, self.estimation.iter().flatten()) {
            *slot = Some(Estimation::new(tables, inputs, arena)?);
        }
        Ok(Controller {
            regulator,
            estimation,
            outcome: None,
        })
    }
}
