//! The solver's face: set up once, then solve tick after tick.

mod least_violation;

use core::{fmt, mem};

use crate::arena::Arena;
use crate::budget::{Budget, Meter};
use crate::guess::Guess;
use crate::real::Real;
use crate::search::{Search, Workspace};
use crate::simd::{Arch, Simd, add_product, dispatch, most_violated};
use crate::tables::Tables;
use crate::verdict::{Step, Verdict};

/// How a tick ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    /// With active-set steps, at the exact optimum.
    Exact,
    /// With ADMM, however long it takes.
    AdmmAlone,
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
    method: Method,
    work: Workspace<'a, T>,
    /// The last reference, and its part of `c`.
    reference: &'a mut [T],
    reference_response: &'a mut [T],
    /// The rows of the last solve that succeeded.
    plan: &'a mut [T],
    guess: Guess<'a>,
    soft_guess: Guess<'a>,
    /// Whether ADMM has an iterate to go on from.
    admm_is_warm: bool,
    /// Whether the next solve first spends some of its time on that iterate.
    keeps_iterate: bool,
    /// Whether that took all the time of the last solve, so that the exact steps come first now.
    steps_are_due: bool,
    iterations: u32,
}

impl<'a, T: Real> Solver<'a, T> {
    /// How much memory [`Solver::new`] needs.
    pub fn memory_len(tables: &Tables<'a, T>) -> Result<usize, SetupError> {
        let mut arena = Arena::new(&mut []);
        Self::lay_out(*tables, Method::Exact, &mut arena)?;
        Ok(arena.wanted())
    }

    /// A cold solver that works in `memory`, with the widest SIMD unit of this processor.
    pub fn new(
        tables: Tables<'a, T>,
        method: Method,
        memory: &'a mut [T],
    ) -> Result<Self, SetupError> {
        if memory.len() < Self::memory_len(&tables)? {
            return Err(SetupError::Memory);
        }
        Self::lay_out(tables, method, &mut Arena::new(memory))
    }

    pub(crate) fn lay_out(
        tables: Tables<'a, T>,
        method: Method,
        arena: &mut Arena<'a, T>,
    ) -> Result<Self, SetupError> {
        if !tables.is_consistent() {
            return Err(SetupError::Tables);
        }
        Ok(Self {
            tables,
            method,
            work: Workspace::new(Arch::new(), &tables, arena),
            reference: arena.reals(tables.sizes.references),
            reference_response: arena.reals(tables.sizes.rows()),
            plan: arena.reals(tables.sizes.rows()),
            guess: Guess::new(tables.sizes, arena),
            soft_guess: Guess::new(tables.sizes, arena),
            admm_is_warm: false,
            keeps_iterate: false,
            steps_are_due: false,
            iterations: 0,
        })
    }

    /// Forgets the warm start.
    pub fn reset(&mut self) {
        self.guess.clear();
        self.soft_guess.clear();
        self.work.beyond_guess.clear();
        self.work.start_afresh();
        (self.work.was_cut_short, self.work.goes_on_carefully) = (false, false);
        (self.admm_is_warm, self.keeps_iterate, self.steps_are_due) = (false, false, false);
    }

    /// Lets a tick pass with no solve, so that the warm start keeps in step with the plant.
    pub fn skip(&mut self) {
        self.iterations = 0;
        self.guess.shift(self.tables.sizes);
        self.soft_guess.shift(self.tables.sizes);
        self.work.beyond_guess.shift(self.tables.sizes);
        if self.admm_is_warm {
            self.work.admm.shift(&self.tables);
        }
    }

    /// Replaces the limits until the next call: per row, a minimum that is not above its maximum,
    /// in the signal's own unit.
    pub fn set_limits(&mut self, limits: &[[T; 2]]) {
        let Workspace {
            limits: current,
            active,
            ..
        } = &mut self.work;
        current.set(&self.tables, limits);
        let has_lost_its_limit = |(row, side)| !current.bound(row, side).is_finite();
        if active.flags().iter().any(has_lost_its_limit) {
            active.clear();
        }
    }

    /// Solves the next tick. `rhs` is the state, then the parameters.
    pub fn solve(&mut self, rhs: &[T], budget: &mut dyn Budget) -> Verdict {
        self.skip();
        let outcome = dispatch!(self.work.arch, solve_hard(self, rhs, budget));
        if outcome.is_ok() {
            self.soft_guess.clear();
        }
        outcome.err().unwrap_or(Verdict::Optimal)
    }

    /// The first inputs of the same horizon with no limits.
    pub fn unconstrained_input(&mut self, rhs: &[T]) -> Option<impl Iterator<Item = T>> {
        dispatch!(self.work.arch, rebuild(self, rhs)).ok()?;
        Some(inputs(&self.tables, self.work.free, 0))
    }

    /// Says whether the next solve may have no other answer than ADMM's iterate.
    #[inline]
    pub(crate) fn keep_iterate(&mut self, is_wanted: bool) {
        self.keeps_iterate = is_wanted;
    }

    /// After a solve that failed: the first inputs of ADMM's iterate, if there is one.
    pub(crate) fn best_iterate(&self) -> Option<impl Iterator<Item = T>> {
        (self.admm_is_warm).then(|| inputs(&self.tables, self.work.admm.projection, 0))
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
    pub fn proof(&self) -> &[T] {
        &self.work.proof.weights[..self.tables.sizes.rows()]
    }

    /// Right after a solve that succeeded: how far each row is beyond a soft limit, in its signal's
    /// unit. Positive above a maximum, negative below a minimum. Empty without soft rows.
    pub fn excess(&self) -> &[T] {
        &self.work.excess[..self.tables.penalties.len()]
    }

    /// ADMM iterations and active-set steps since the tick began.
    pub fn iterations(&self) -> u32 {
        self.iterations
    }
}

#[inline(always)]
fn solve_hard<T: Real, S: Simd>(
    simd: S,
    solver: &mut Solver<'_, T>,
    rhs: &[T],
    budget: &mut dyn Budget,
) -> Step {
    let inside = rebuild(simd, solver, rhs)?;
    if T::COUNTS_DIGITS {
        solver.work.digits.take(rhs);
    }
    let Solver {
        tables,
        work,
        guess,
        plan,
        ..
    } = solver;
    let uses_iterate = solver.method == Method::AdmmAlone || solver.keeps_iterate;
    if !mem::take(&mut solver.admm_is_warm) && uses_iterate {
        work.admm
            .start_at(&work.limits.applied_to(tables), work.free);
    }
    let meter = Meter::new(budget, &mut solver.iterations);
    let mut search = Search::new(simd, tables, work, tables.given(rhs), meter, false);
    search.check_unreachable()?;
    if inside {
        search.require_enough_digits(false)?;
        if !tables.penalties.is_empty() {
            search.note_direct_excess();
            work.beyond_guess.clear();
        }
        guess.clear();
        mem::swap(plan, &mut work.free);
        return Ok(());
    }
    match solver.method {
        Method::Exact => {
            if solver.keeps_iterate && !mem::take(&mut solver.steps_are_due) {
                solver.steps_are_due = !search.advance_iterate();
            }
            let outcome = search.run(guess);
            let has_iterated = mem::take(&mut work.has_iterated);
            solver.admm_is_warm = outcome.is_err() && (has_iterated || solver.keeps_iterate);
            outcome?;
        }
        Method::AdmmAlone => {
            let outcome = search.run_admm_alone();
            solver.admm_is_warm = matches!(outcome, Ok(()) | Err(Verdict::Deadline));
            outcome?;
        }
    }
    mem::swap(plan, &mut work.point);
    Ok(())
}

/// Step 1: `c = K b`. Returns whether `c` is inside the box.
#[inline(always)]
fn rebuild<T: Real, S: Simd>(simd: S, solver: &mut Solver<'_, T>, rhs: &[T]) -> Step<bool> {
    if rhs.len() != solver.tables.sizes.states + solver.tables.sizes.references {
        return Err(Verdict::Invalid);
    }
    let (tables, height) = (&solver.tables, solver.tables.height());
    let (state, reference) = rhs.split_at(tables.sizes.states);
    let (by_state, by_reference) = tables.free_response.split_at(state.len() * height);
    let last_reference = &mut solver.reference[..reference.len()];
    if reference != last_reference {
        last_reference.copy_from_slice(reference);
        add_product(
            simd,
            solver.reference_response,
            None,
            (by_reference, height),
            reference,
        );
    }
    add_product(
        simd,
        solver.work.free,
        Some(solver.reference_response),
        (by_state, height),
        state,
    );
    let worst = most_violated(
        simd,
        solver.work.free,
        solver.work.limits.stated(),
        T::zero(),
    );
    worst
        .map(|worst| worst.is_none())
        .map_err(|()| Verdict::Invalid)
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
