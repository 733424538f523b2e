//! The plan whose hard state and output rows give way least, and among such plans the cheapest.
//!
//! A stiff penalty leaves an error in proportion to the regularization. One update of the method of
//! multipliers, which tends to that very plan on an infeasible problem, squares it.

use core::iter::zip;
use core::mem;

use super::active_set::{ActiveSet, Search};
use super::budget::{Budget, Meter};
use super::{Method, Solver, rebuild};
use crate::linalg::{Real, Simd, dispatch};
use crate::ocp::{Tables, violation_size};
use crate::verify::{Step, Verdict};

/// What a soft limit may add to a hard one's violation, per unit of that violation plus its size.
const HARM: f64 = 1e-3;
/// The factors on soft penalties that are tried in turn, where the whole ones do more harm.
const MILDER: [f64; 2] = [1e-2, 1e-4];
/// A factor that leaves the stiffest soft penalty weaker than the cost.
const HARMLESS: f64 = 1e-8;

impl<T: Real> Solver<'_, T> {
    /// After a failed [`Solver::solve`] of the same tick: finds the plan of least violation.
    pub fn solve_least_violation(&mut self, rhs: &[T], budget: &mut dyn Budget) -> Verdict {
        self.admm.course.close();
        let mut outcome = self.solve_ranked(rhs, budget);
        if outcome == Err(Verdict::Inaccurate) {
            // Where violations are huge, a milder penalty outweighs the cost as well, and keeps
            // the multipliers within what rounding can bear.
            self.active_set.relaxation.scale = T::of(T::REGULARIZATION).sqrt().recip();
            outcome = self.solve_ranked(rhs, budget);
            self.active_set.relaxation.scale = T::one();
            self.active_set.working_set.clear();
        }
        outcome.err().unwrap_or(Verdict::Optimal)
    }

    fn solve_ranked(&mut self, rhs: &[T], budget: &mut dyn Budget) -> Step {
        self.solve_relaxed(rhs, budget)?;
        if !self.tables.penalties.is_empty() {
            // Wherever this stops, a plan stands.
            let _ = self.put_hard_rows_first(rhs, budget);
        }
        Ok(())
    }

    fn soft_rows_press(&self) -> bool {
        if self.adaptive.is_some() {
            return (self.admm.multipliers()).any(|(row, _)| self.tables.is_soft(row));
        }
        let mut members = self.relaxed_start.members.iter::<T>();
        self.qp.bounds.any_violated() || members.any(|(row, _)| self.tables.is_soft(row))
    }

    /// No fixed ratio of penalties will do: a soft limit that is narrow, or far off, can outweigh
    /// any. So the plan is compared with one that soft limits cannot bend.
    #[inline(never)]
    fn put_hard_rows_first(&mut self, rhs: &[T], budget: &mut dyn Budget) -> Step {
        if !(self.soft_rows_press() && self.breaks_more(self.plan, None)) {
            return Ok(());
        }
        self.with_share(HARMLESS, true, rhs, budget)?;
        if !self.breaks_more(self.plan, Some(self.active_set.primal)) {
            return Ok(());
        }
        self.with_share(HARMLESS, false, rhs, budget)?;
        for share in MILDER {
            self.with_share(share, true, rhs, budget)?;
            if !self.breaks_more(self.active_set.primal, Some(self.plan)) {
                return self.with_share(share, false, rhs, budget);
            }
        }
        Ok(())
    }

    /// Solves with a share of the soft penalties. A trial leaves its rows in `primal`.
    fn with_share(
        &mut self,
        share: f64,
        is_trial: bool,
        rhs: &[T],
        budget: &mut dyn Budget,
    ) -> Step {
        self.active_set.working_set.clear();
        self.active_set.relaxation.share = T::of(share);
        self.active_set.relaxation.is_trial = is_trial;
        let outcome = self.solve_relaxed(rhs, budget);
        self.active_set.relaxation.share = T::one();
        self.active_set.relaxation.is_trial = false;
        self.active_set.working_set.clear();
        outcome
    }

    #[inline(never)]
    fn solve_relaxed(&mut self, rhs: &[T], budget: &mut dyn Budget) -> Step {
        if let Method::Admm(method) = self.method {
            dispatch!(self.arch, rebuild(self, rhs))?;
            return (method.solve)(self, rhs, budget, true);
        }
        dispatch!(self.arch, solve_and_correct(self, rhs, budget))
    }

    /// Whether `rows` break some hard limit plainly more than `others` do, or at all. The least
    /// violation is unique in every row, though its plan is not.
    fn breaks_more(&self, rows: &[T], others: Option<&[T]>) -> bool {
        let [lower, upper] = self.qp.bounds.stated();
        let is_worse = |row: usize, size: Option<T>, violation: &dyn Fn(&[T]) -> T| {
            let least = others.map_or(T::zero(), violation);
            violation(rows) > least + T::of(HARM) * (least + size.unwrap_or(self.tables.scale[row]))
        };
        relaxed_rows(&self.tables).any(|row| {
            let (lower, upper) = (lower[row], upper[row]);
            let violation = |rows: &[T]| (rows[row] - rows[row].max(lower).min(upper)).abs();
            is_worse(row, violation_size(lower, upper), &violation)
        }) || self.tables.any_cone(&|cone| {
            let size = violation_size(T::neg_infinity(), cone.max);
            self.tables.regularization[cone.first] > T::zero()
                && is_worse(cone.first, size, &|rows| cone.excess(rows).max(T::zero()))
        })
    }
}

/// The hard rows that may give way.
fn relaxed_rows<T: Real>(tables: &Tables<'_, T>) -> impl Iterator<Item = usize> {
    (0..tables.sizes.rows()).filter(|&row| tables.regularization[row] > T::zero())
}

/// Adds to each active hard row how far it has given way.
fn add_violations<T: Real>(tables: &Tables<'_, T>, method: &ActiveSet<'_, T>, rows: &mut [T]) {
    for (&row, &multiplier) in zip(method.working_set.rows(), &*method.working_set.multipliers) {
        rows[row as usize] +=
            tables.regularization[row as usize] * method.relaxation.scale * multiplier;
    }
}

#[inline(always)]
fn solve_and_correct<T: Real, S: Simd>(
    simd: S,
    solver: &mut Solver<'_, T>,
    rhs: &[T],
    budget: &mut dyn Budget,
) -> Step {
    rebuild(simd, solver, rhs)?;
    let Solver {
        tables,
        qp,
        verifier,
        active_set,
        relaxed_start,
        ..
    } = solver;
    if relaxed_start.members.is_empty() {
        relaxed_start.edit().copy_from(&solver.warm_start.members);
    }
    let (problem, is_trial) = (
        (&*tables, tables.given(rhs)),
        active_set.relaxation.is_trial,
    );
    let meter = Meter::new(budget, &mut solver.iterations);
    let search = Search::new(simd, problem, (qp, verifier), active_set, meter);
    search.relaxed().run_in_general(relaxed_start)?;
    if !is_trial {
        mem::swap(&mut solver.plan, &mut active_set.primal);
        add_violations(tables, active_set, solver.plan);
    }

    add_violations(tables, active_set, qp.unconstrained);
    let meter = Meter::new(budget, &mut solver.iterations);
    let search = Search::new(simd, problem, (qp, verifier), active_set, meter);
    let corrected = search.relaxed().resume(relaxed_start);
    if corrected.is_err() {
        return if is_trial { corrected } else { Ok(()) };
    }
    if !tables.penalties.is_empty() {
        restore_hard_rows(simd, solver, rhs)?;
    }
    if !solver.active_set.relaxation.is_trial {
        mem::swap(&mut solver.plan, &mut solver.active_set.primal);
    }
    Ok(())
}

/// A search leaves active rows on their limits, and the correction has moved `c`. This undoes
/// both in `primal`, for the hard rows that may give way.
#[inline(always)]
fn restore_hard_rows<T: Real, S: Simd>(simd: S, solver: &mut Solver<'_, T>, rhs: &[T]) -> Step {
    let primal = mem::take(&mut solver.active_set.primal);
    add_violations(&solver.tables, &solver.active_set, primal);
    relaxed_rows(&solver.tables).for_each(|row| primal[row] -= solver.qp.unconstrained[row]);
    let rebuilt = rebuild(simd, solver, rhs);
    relaxed_rows(&solver.tables).for_each(|row| primal[row] += solver.qp.unconstrained[row]);
    solver.active_set.primal = primal;
    rebuilt.map(drop)
}
