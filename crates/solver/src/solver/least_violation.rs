//! The plan whose hard state and output rows give way least, and among such plans the cheapest.
//!
//! A stiff penalty leaves an error in proportion to the softness. One update of the method of
//! multipliers, which tends to that very plan on an infeasible problem, squares it.

use core::iter::zip;
use core::mem;

use super::{Solver, rebuild};
use crate::budget::{Budget, Meter};
use crate::real::Real;
use crate::search::{Search, Workspace};
use crate::simd::{Simd, dispatch};
use crate::tables::{Tables, violation_size};
use crate::verdict::{Step, Verdict};

/// What a soft limit may add to a hard one's violation, per unit of that violation plus its size.
const HARM: f64 = 1e-3;
/// The factors on soft penalties that are tried in turn, where the whole ones do more harm.
const MILDER: [f64; 2] = [1e-2, 1e-4];
/// A factor that leaves the stiffest soft penalty weaker than the cost.
const HARMLESS: f64 = 1e-8;

impl<T: Real> Solver<'_, T> {
    /// After a failed [`Solver::solve`] of the same tick: finds the plan of least violation.
    pub fn solve_least_violation(&mut self, rhs: &[T], budget: &mut dyn Budget) -> Verdict {
        let mut outcome = self.solve_ranked(rhs, budget);
        if outcome == Err(Verdict::Inaccurate) {
            // Where violations are huge, a milder penalty outweighs the cost as well, and keeps
            // the multipliers within what rounding can bear.
            self.work.give = T::of(T::SOFTNESS).sqrt().recip();
            outcome = self.solve_ranked(rhs, budget);
            self.work.give = T::one();
            self.work.active.clear();
        }
        outcome.err().unwrap_or(Verdict::Optimal)
    }

    fn solve_ranked(&mut self, rhs: &[T], budget: &mut dyn Budget) -> Step {
        self.give_way(rhs, budget)?;
        if !self.tables.penalties.is_empty() {
            // Wherever this stops, a plan stands.
            let _ = self.put_hard_rows_first(rhs, budget);
        }
        Ok(())
    }

    fn soft_rows_press(&self) -> bool {
        let mut flags = self.soft_guess.flags.iter::<T>();
        self.work.limits.any_beyond() || flags.any(|(row, _)| self.tables.is_soft(row))
    }

    /// No fixed ratio of penalties will do: a soft limit that is narrow, or far off, can outweigh
    /// any. So the plan is compared with one that soft limits cannot bend.
    #[inline(never)]
    fn put_hard_rows_first(&mut self, rhs: &[T], budget: &mut dyn Budget) -> Step {
        if !(self.soft_rows_press() && self.breaks_more(self.plan, None)) {
            return Ok(());
        }
        self.with_share(HARMLESS, true, rhs, budget)?;
        if !self.breaks_more(self.plan, Some(self.work.point)) {
            return Ok(());
        }
        self.with_share(HARMLESS, false, rhs, budget)?;
        for share in MILDER {
            self.with_share(share, true, rhs, budget)?;
            if !self.breaks_more(self.work.point, Some(self.plan)) {
                return self.with_share(share, false, rhs, budget);
            }
        }
        Ok(())
    }

    /// Solves with a share of the soft penalties. A trial leaves its rows in `point`.
    fn with_share(
        &mut self,
        share: f64,
        is_trial: bool,
        rhs: &[T],
        budget: &mut dyn Budget,
    ) -> Step {
        self.work.active.clear();
        (self.work.share, self.work.is_trial) = (T::of(share), is_trial);
        let outcome = self.give_way(rhs, budget);
        (self.work.share, self.work.is_trial) = (T::one(), false);
        self.work.active.clear();
        outcome
    }

    #[inline(never)]
    fn give_way(&mut self, rhs: &[T], budget: &mut dyn Budget) -> Step {
        dispatch!(self.work.arch, solve_and_correct(self, rhs, budget))
    }

    /// Whether `rows` break some hard limit plainly more than `others` do, or at all. The least
    /// violation is unique in every row, though its plan is not.
    fn breaks_more(&self, rows: &[T], others: Option<&[T]>) -> bool {
        let [lower, upper] = self.work.limits.stated();
        giving_rows(&self.tables).any(|row| {
            let (lower, upper) = (lower[row], upper[row]);
            let violation = |rows: &[T]| (rows[row] - rows[row].max(lower).min(upper)).abs();
            let size = violation_size(lower, upper).unwrap_or(self.tables.scale[row]);
            let least = others.map_or(T::zero(), violation);
            violation(rows) > least + T::of(HARM) * (least + size)
        })
    }
}

/// The hard rows that may give way.
fn giving_rows<T: Real>(tables: &Tables<'_, T>) -> impl Iterator<Item = usize> {
    (0..tables.sizes.rows()).filter(|&row| tables.softness[row] > T::zero())
}

/// Adds to each active hard row how far it has given way.
fn add_given<T: Real>(tables: &Tables<'_, T>, work: &Workspace<'_, T>, rows: &mut [T]) {
    for (&row, &multiplier) in zip(work.active.rows(), &*work.active.multipliers) {
        rows[row as usize] += tables.softness[row as usize] * work.give * multiplier;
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
        work,
        soft_guess,
        plan,
        ..
    } = solver;
    if soft_guess.flags.is_empty() {
        soft_guess.edit().copy_from(&solver.guess.flags);
    }
    let state = tables.given(rhs);
    let meter = Meter::new(budget, &mut solver.iterations);
    Search::new(simd, tables, work, state, meter, true).run(soft_guess)?;
    if !work.is_trial {
        mem::swap(plan, &mut work.point);
        add_given(tables, work, plan);
    }

    let free = mem::take(&mut work.free);
    add_given(tables, work, free);
    work.free = free;
    let meter = Meter::new(budget, &mut solver.iterations);
    let corrected = Search::new(simd, tables, work, state, meter, true).resume(soft_guess);
    if corrected.is_err() {
        return if work.is_trial { corrected } else { Ok(()) };
    }
    if !tables.penalties.is_empty() {
        restore_hard_rows(simd, solver, rhs)?;
    }
    if !solver.work.is_trial {
        mem::swap(&mut solver.plan, &mut solver.work.point);
    }
    Ok(())
}

/// A search leaves active rows on their limits, and the correction has moved `c`. This undoes
/// both in `point`, for the hard rows that may give way.
#[inline(always)]
fn restore_hard_rows<T: Real, S: Simd>(simd: S, solver: &mut Solver<'_, T>, rhs: &[T]) -> Step {
    let point = mem::take(&mut solver.work.point);
    add_given(&solver.tables, &solver.work, point);
    giving_rows(&solver.tables).for_each(|row| point[row] -= solver.work.free[row]);
    let rebuilt = rebuild(simd, solver, rhs);
    giving_rows(&solver.tables).for_each(|row| point[row] += solver.work.free[row]);
    solver.work.point = point;
    rebuilt.map(drop)
}
