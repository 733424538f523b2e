//! The methods, and the solver that runs one of them on each tick's QP.

mod active_set;
mod admm;
mod budget;
mod by_admm;
mod course;
mod least_violation;

use core::{fmt, mem};

pub use admm::RELAXATION;
pub use budget::{Budget, IterationLimit};
pub use by_admm::AdmmMethod;

use crate::linalg::{Arch, Arena, Real, Simd, dispatch};
use crate::messages::{Algorithm, Convergence};
use crate::ocp::{NormRows, Qp, Tables};
use crate::verify::{Step, Verdict, Verifier, allowed_error};
use active_set::{ActiveSet, Search, WarmStart};
use admm::{Adaptive, Admm};
use budget::Meter;

/// How a tick ends.
#[derive(Clone, Copy, Debug)]
pub enum Method<T> {
    /// With active-set steps, at the exact optimum.
    Exact,
    /// With ADMM at one step size, however long it takes.
    AdmmAlone,
    /// With ADMM at a step size per row, within a tolerance. It alone takes norm limits.
    Admm(AdmmMethod<T>),
}

/// Why a controller could not be set up. An exported module gives none unless it was edited.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SetupError {
    /// A table's length disagrees with the sizes.
    Tables,
    /// The memory is shorter than the tables need.
    Memory,
}

impl fmt::Display for SetupError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Tables => "a solver table's length disagrees with the problem's sizes",
            Self::Memory => "the solver's memory is too short",
        })
    }
}

impl core::error::Error for SetupError {}

/// Solves one problem for one right-hand side after another.
pub struct Solver<'a, T> {
    tables: Tables<'a, T>,
    method: Method<T>,
    arch: Arch,
    qp: Qp<'a, T>,
    verifier: Verifier<'a, T>,
    active_set: ActiveSet<'a, T>,
    admm: Admm<'a, T>,
    /// The memory of [`Method::Admm`].
    adaptive: Option<Adaptive<'a, T>>,
    /// The rows of the last solve that succeeded.
    plan: &'a mut [T],
    warm_start: WarmStart<'a>,
    /// That of the least-violation problem.
    relaxed_start: WarmStart<'a>,
    /// Whether the next solve first spends some of its time on that iterate.
    keeps_iterate: bool,
    /// Whether that took all the time of the last solve, so that the exact steps come first now.
    steps_are_due: bool,
    iterations: u32,
}

impl<'a, T: Real> Solver<'a, T> {
    /// How much memory [`Solver::new`] needs.
    pub fn memory_len(tables: &Tables<'a, T>, method: Method<T>) -> Result<usize, SetupError> {
        let mut arena = Arena::new(&mut []);
        Self::lay_out(*tables, method, &mut arena)?;
        Ok(arena.wanted())
    }

    /// A cold solver that works in `memory`, with the widest SIMD unit of this processor.
    pub fn new(
        tables: Tables<'a, T>,
        method: Method<T>,
        memory: &'a mut [T],
    ) -> Result<Self, SetupError> {
        if memory.len() < Self::memory_len(&tables, method)? {
            return Err(SetupError::Memory);
        }
        Self::lay_out(tables, method, &mut Arena::new(memory))
    }

    pub(crate) fn lay_out(
        tables: Tables<'a, T>,
        method: Method<T>,
        arena: &mut Arena<'a, T>,
    ) -> Result<Self, SetupError> {
        let by_admm = match method {
            Method::Admm(it) => Some(it),
            _ => None,
        };
        if !tables.is_consistent() || by_admm.is_none() && !tables.norms.is_empty() {
            return Err(SetupError::Tables);
        }
        let arch = Arch::new();
        Ok(Self {
            tables,
            method,
            arch,
            qp: Qp::new(arch, &tables, arena),
            active_set: ActiveSet::new(&tables, by_admm.map_or(tables.capacity(), |_| 0), arena),
            adaptive: by_admm.map(|it| (it.lay_out)(arch, &tables, it.tolerance, arena)),
            admm: Admm::new(arch, tables.sizes, arena),
            verifier: Verifier::new(arch, &tables, arena),
            plan: arena.reals(tables.sizes.rows()),
            warm_start: WarmStart::new(tables.sizes, arena),
            relaxed_start: WarmStart::new(tables.sizes, arena),
            keeps_iterate: false,
            steps_are_due: false,
            iterations: 0,
        })
    }

    /// Forgets the warm start.
    pub fn reset(&mut self) {
        self.warm_start.clear();
        self.relaxed_start.clear();
        self.active_set.reset();
        self.adaptive.iter_mut().for_each(Adaptive::forget);
        self.admm.course.begin();
        self.qp.bounds.unmark_all();
        (self.admm.is_warm, self.keeps_iterate, self.steps_are_due) = (false, false, false);
    }

    /// Lets a tick pass with no solve, so that the warm start keeps in step with the plant.
    pub fn skip(&mut self) {
        self.iterations = 0;
        self.admm.course.begin();
        self.warm_start.shift(self.tables.sizes);
        self.relaxed_start.shift(self.tables.sizes);
        self.active_set.violated_start.shift(self.tables.sizes);
        if self.admm.is_warm {
            self.admm.shift(&self.tables);
        }
    }

    /// Replaces the limits until the next call: per row, a minimum that is not above its maximum,
    /// in the signal's own unit.
    pub fn set_limits(&mut self, limits: &[[T; 2]]) {
        let (bounds, working_set) = (&mut self.qp.bounds, &mut self.active_set.working_set);
        bounds.set(&self.tables, limits);
        if working_set
            .members()
            .iter()
            .any(|(row, side)| !bounds.bound(row, side).is_finite())
        {
            working_set.clear();
        }
    }

    /// Solves the next tick. `rhs` is the state, then the parameters.
    pub fn solve(&mut self, rhs: &[T], budget: &mut dyn Budget) -> Verdict {
        self.skip();
        let outcome = dispatch!(self.arch, solve_hard(self, rhs, budget));
        if outcome.is_ok() {
            self.relaxed_start.clear();
        }
        outcome.err().unwrap_or(Verdict::Optimal)
    }

    /// The first inputs of the same horizon with no limits.
    pub fn unconstrained_input(&mut self, rhs: &[T]) -> Option<impl Iterator<Item = T>> {
        dispatch!(self.arch, rebuild(self, rhs)).ok()?;
        Some(inputs(&self.tables, self.qp.unconstrained, 0))
    }

    /// Says whether the next solve may have no other answer than ADMM's iterate.
    #[inline]
    pub(crate) fn keep_iterate(&mut self, is_wanted: bool) {
        self.keeps_iterate = is_wanted;
    }

    /// After a solve that failed: the first inputs of ADMM's iterate, if there is one.
    pub(crate) fn best_iterate(&self) -> Option<impl Iterator<Item = T>> {
        let is_refuted = self.adaptive.as_ref().is_some_and(|it| it.is_refuted);
        (self.admm.is_warm && !is_refuted).then(|| inputs(&self.tables, self.admm.projection, 0))
    }

    /// The inputs at `stage` in the plan of the last solve that succeeded.
    #[inline]
    pub fn planned_input(&self, stage: usize) -> Option<impl Iterator<Item = T>> {
        (stage < self.tables.sizes.stages).then(|| inputs(&self.tables, self.plan, stage))
    }

    /// Replaces the inputs at `stage` in the plan, until a solve succeeds.
    pub fn set_planned_input(&mut self, stage: usize, inputs: impl Iterator<Item = T>) {
        let sizes = self.tables.sizes;
        if stage < sizes.stages {
            let first = stage * sizes.rows_per_stage;
            for (row, input) in (first..first + sizes.inputs).zip(inputs) {
                self.plan[row] = input * self.tables.scale[row];
            }
        }
    }

    /// Right after [`Verdict::Infeasible`]: each row's weight in the proof, per unit of its
    /// unscaled signal. Positive for an upper limit, negative for a lower one.
    pub fn certificate(&self) -> &[T] {
        &self.verifier.farkas.weights[..self.tables.sizes.rows()]
    }

    /// Right after a solve that succeeded: how far each row is beyond a soft limit, in its signal's
    /// unit. Positive above a maximum, negative below a minimum. Empty without soft rows.
    pub fn excess(&self) -> &[T] {
        &self.active_set.excess[..self.tables.penalties.len()]
    }

    /// The norm limits of a stage.
    pub(crate) fn norms(&self) -> &[NormRows<T>] {
        self.tables.norms
    }

    /// The share of its range within which an optimal first input lies.
    pub(crate) fn accuracy(&self) -> T {
        match self.method {
            Method::Admm(method) => method.tolerance,
            _ => T::ACCURACY,
        }
    }

    /// Whether `input` is the plan's first, to a share of the accuracy that an optimum has.
    #[inline(never)]
    pub(crate) fn is_near_first_input(&self, input: &[T]) -> bool {
        let tables = &self.tables;
        input.iter().enumerate().all(|(row, &value)| {
            let planned = self.plan[row];
            let size = (allowed_error(tables, row, planned) / T::ACCURACY).min(tables.input_range);
            (value * tables.scale[row] - planned).abs() <= T::of(0.5) * self.accuracy() * size
        })
    }

    /// ADMM iterations and active-set steps since the tick began.
    pub fn iterations(&self) -> u32 {
        self.iterations
    }

    /// How the last [`Solver::solve`] ended.
    pub fn convergence(&self) -> Convergence<T> {
        self.admm.course.convergence()
    }

    /// The primal and dual residual after each of its first ADMM iterations.
    pub fn residuals(&self) -> &[[T; 2]] {
        self.admm.course.residuals()
    }
}

/// The steps of a tick that `docs/explanation/solver.md` numbers.
#[inline(always)]
fn solve_hard<T: Real, S: Simd>(
    simd: S,
    solver: &mut Solver<'_, T>,
    rhs: &[T],
    budget: &mut dyn Budget,
) -> Step {
    let is_inside = rebuild(simd, solver, rhs)?;
    let Solver {
        tables,
        qp,
        verifier,
        active_set,
        admm,
        ..
    } = solver;
    if T::COUNTS_DIGITS {
        verifier.rounding.take(rhs);
    }
    let uses_iterate = matches!(solver.method, Method::AdmmAlone) || solver.keeps_iterate;
    let was_warm = mem::take(&mut admm.is_warm);
    if !was_warm && uses_iterate {
        admm.start_at(&qp.bounds.applied_to(tables), qp.unconstrained);
    }
    let (problem, mut meter) = (
        (&*tables, tables.given(rhs)),
        Meter::new(budget, &mut solver.iterations),
    );
    admm.course.set(Algorithm::Unconstrained, [T::nan(); 2]);
    verifier.check_unreachable(tables, qp, problem.1)?;
    if is_inside {
        admm.course.set(Algorithm::Unconstrained, [T::zero(); 2]);
        let mut search = Search::new(simd, problem, (qp, verifier), active_set, meter);
        search.require_enough_digits(false)?;
        if !tables.penalties.is_empty() {
            search.note_direct_excess();
            active_set.violated_start.clear();
        }
        solver.warm_start.clear();
        solver.adaptive.iter_mut().for_each(Adaptive::forget);
        mem::swap(&mut solver.plan, &mut qp.unconstrained);
        return Ok(());
    }
    match solver.method {
        Method::Exact => {
            if solver.keeps_iterate && !mem::take(&mut solver.steps_are_due) {
                solver.steps_are_due = !admm.advance(tables, qp, meter.budget);
            }
            let search = Search::new(simd, problem, (qp, verifier), active_set, meter);
            let outcome = search.run(&mut solver.warm_start, admm);
            let residuals = outcome.map(|()| active_set.residuals);
            admm.course.finish(residuals.unwrap_or([T::nan(); 2]));
            admm.is_warm = outcome.is_err() && (admm.is_warm || solver.keeps_iterate);
            outcome?;
        }
        Method::Admm(method) => {
            admm.course.set(Algorithm::Admm, [T::nan(); 2]);
            admm.is_warm = was_warm;
            return (method.solve)(solver, rhs, budget, false);
        }
        Method::AdmmAlone => {
            admm.course.set(Algorithm::Admm, [T::nan(); 2]);
            let outcome = admm.solve(
                problem,
                (qp, &mut verifier.farkas),
                &mut meter,
                active_set.primal,
            );
            admm.is_warm = matches!(outcome, Ok(()) | Err(Verdict::Deadline));
            outcome?;
        }
    }
    mem::swap(&mut solver.plan, &mut active_set.primal);
    Ok(())
}

#[inline(always)]
fn rebuild<T: Real, S: Simd>(simd: S, solver: &mut Solver<'_, T>, rhs: &[T]) -> Step<bool> {
    (solver.qp.rebuild(simd, &solver.tables, rhs)).ok_or(Verdict::Invalid)
}

#[inline]
fn inputs<'s, T: Real>(
    tables: &'s Tables<'_, T>,
    rows: &'s [T],
    stage: usize,
) -> impl Iterator<Item = T> {
    let first = stage * tables.sizes.rows_per_stage;
    let (rows, scale) = (
        &rows[first..][..tables.sizes.inputs],
        &tables.scale[first..],
    );
    rows.iter().zip(scale).map(|(&value, &scale)| value / scale)
}
