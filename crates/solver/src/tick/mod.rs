//! The tick, as a desk and a chip both run it: estimate, rebuild `b`, solve, fall back.

mod actuator;
mod budget;
mod conflicts;
mod delay;
mod design;
mod estimation;
mod fallback;
mod history;
mod limit_tables;
mod limits;
mod memory;
mod norm_guard;
mod norm_search;
mod norms;
mod regulator;
mod rhs;

use core::iter::zip;

use crate::linalg::{Arena, Real};
use crate::messages::{Command, Conflict, Fault, Measurement, Phase, Violation};
use crate::method::SetupError;
use estimation::Estimation;

pub use budget::TickBudget;
pub use design::{
    Design, EstimationTables, FilterTables, Layout, Limited, RegulatorTables, TargetTables,
};
pub use limit_tables::{Configured, LimitTables, Row};
pub use memory::{Buffers, Memory, Needs, blanks};
pub use norm_guard::NormGuard;
pub use norms::{InputNorm, InputNorms};
pub use regulator::{Outcome, Regulator};

/// All that a control loop carries from tick to tick, in borrowed memory.
///
/// `W` is the room for solvers that cross-check an optimum, and `E` that for an estimator. Where
/// they are 0, those parts take no RAM and no code.
pub struct Kernel<'a, T, const W: usize, const E: usize> {
    /// The part from the state on.
    pub regulator: Regulator<'a, T, W>,
    estimation: [Option<Estimation<'a, T, W>>; E],
    outcome: Option<Outcome>,
}

impl<'a, T: Real, const W: usize, const E: usize> Kernel<'a, T, W, E> {
    /// Answers a measurement with a safe input, and calls `ended` after each phase.
    #[inline]
    pub fn tick(
        &mut self,
        measurement: &Measurement<T>,
        has_time: &mut dyn FnMut() -> bool,
        mut ended: impl FnMut(Phase),
    ) -> Command<'_, T> {
        let budget = &mut self.regulator.budget(has_time);
        let observed = self.estimate(measurement, budget);
        ended(Phase::Estimate);
        let rebuilt = self
            .regulator
            .rebuild(observed, &measurement.limits, budget);
        ended(Phase::Update);
        let status = match rebuilt {
            Ok(()) => self.regulator.solve(budget),
            Err(status) => status,
        };
        ended(Phase::Solve);
        let outcome = self.regulator.answer(status, budget, ended);
        self.conclude(outcome)
    }

    /// Puts the state and any target into `b`. Returns false if that target could not be found.
    #[inline]
    pub fn estimate(
        &mut self,
        measurement: &Measurement<T>,
        budget: &mut TickBudget,
    ) -> Result<bool, Fault> {
        match self.estimation.first_mut() {
            Some(Some(estimation)) => estimation.observe(measurement, &mut self.regulator, budget),
            _ => self.regulator.observe(measurement).map(|()| true),
        }
    }

    /// Ends a tick.
    #[inline]
    pub fn conclude(&mut self, outcome: Outcome) -> Command<'_, T> {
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

impl<'a, T: Real, const W: usize, const E: usize> Design<'a, T, W, E> {
    /// How much memory [`Design::kernel`] needs.
    pub fn needs(&self) -> Result<Needs, SetupError> {
        let mut arena = Arena::new(&mut []);
        self.lay_out(&mut arena, &mut [], &mut [])?;
        Ok(self.needs_with(&arena))
    }

    /// A kernel that has seen no tick.
    pub fn kernel(&self, memory: Buffers<'a, T>) -> Result<Kernel<'a, T, W, E>, SetupError> {
        self.build(memory, |kernel| kernel)
    }

    /// To `wrap` it afterwards would take one more copy of it on a chip's stack.
    pub(crate) fn build<K>(
        &self,
        memory: Buffers<'a, T>,
        wrap: impl FnOnce(Kernel<'a, T, W, E>) -> K,
    ) -> Result<K, SetupError> {
        let given = [
            memory.reals.len(),
            memory.conflicts.len(),
            memory.violations.len(),
        ];
        let mut arena = Arena::new(memory.reals);
        let mut kernel = self.lay_out(&mut arena, memory.conflicts, memory.violations)?;
        let needs = self.needs_with(&arena);
        let needed = [needs.reals, needs.conflicts, needs.violations];
        if zip(given, needed).any(|(given, needed)| given < needed) {
            return Err(SetupError::Memory);
        }
        kernel.reset();
        Ok(wrap(kernel))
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
    ) -> Result<Kernel<'a, T, W, E>, SetupError> {
        let regulator = Regulator::new(&self.regulator, arena, conflicts, violations)?;
        let inputs = self.regulator.solver.sizes.inputs;
        let mut estimation = [const { None }; E];
        for (slot, tables) in zip(&mut estimation, self.estimation.iter().flatten()) {
            *slot = Some(Estimation::new(tables, inputs, arena)?);
        }
        Ok(Kernel {
            regulator,
            estimation,
            outcome: None,
        })
    }
}
