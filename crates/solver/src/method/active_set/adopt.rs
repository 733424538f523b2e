//! Step 2: the optimum with the warm start as its working set.

use core::iter::zip;
use core::mem;

use super::Search;
use super::warm_start::WarmStart;
use crate::linalg::{Real, Simd};
use crate::ocp::{BoundSet, Bounds};
use crate::verify::{Step, Verdict};

impl<T: Real, S: Simd, const PLAIN: bool> Search<'_, '_, T, S, PLAIN> {
    /// Makes the warm start the working set, leaving out rows that depend on others. The factor is
    /// updated where that is cheaper than building it anew. If the budget ends first, `warm_start` is
    /// what is still to be adopted.
    #[inline(always)]
    pub(super) fn adopt(&mut self, warm_start: &mut WarmStart<'_>) -> Step {
        let mut tried = 0;
        let adopted = self.update_factor(&warm_start.members, &mut tried);
        if adopted.is_err() {
            self.suspend_adoption(warm_start, tried);
        }
        adopted
    }

    /// `tried` is the cursor in `warm_start`, past the members that were offered to the factor.
    #[inline(always)]
    fn update_factor(&mut self, warm_start: &BoundSet<'_>, tried: &mut usize) -> Step {
        let working_set = &mut self.state.working_set;
        let leaving = working_set.members().count_not_in(warm_start);
        if working_set.is_relaxed != self.progress.is_relaxed || 4 * leaving > working_set.len() {
            working_set.clear();
            working_set.is_relaxed = self.progress.is_relaxed;
        }
        if self.has_penalties() {
            self.adopt_violated()?;
        }
        // A shift can carry a member to where there is no such limit, or to a row that is checked
        // directly. A row that is beyond a limit can only be active on that side.
        let is_possible = |bounds: &Bounds<'_, T>, row, side: T| {
            bounds.bound(row, side).is_finite()
                && (PLAIN || bounds.violated_side(row) != Some(-side))
        };
        let mut cursor = 0;
        loop {
            let (working_set, bounds) = (&mut self.state.working_set, &self.qp.bounds);
            let members = working_set.members();
            let Some((row, side)) = members.next_not_in::<T>(warm_start, &mut cursor) else {
                break;
            };
            let slot = working_set.slot_of(row).unwrap_or(0);
            if warm_start.has(row, -side) && is_possible(bounds, row, -side) {
                working_set.flip(slot);
            } else {
                working_set.remove(self.simd, slot);
                self.charge_row()?;
            }
        }
        while let Some((row, side)) =
            warm_start.next_not_in(self.state.working_set.members(), tried)
        {
            if is_possible(&self.qp.bounds, row, side)
                && !self.state.working_set.members().has_row(row)
            {
                let pivot = self.find_direction(row);
                let is_independent = pivot > self.pivot_noise() * T::of(1e2);
                let working_set = &mut self.state.working_set;
                if is_independent && !working_set.is_full() {
                    working_set.push(self.simd, row, side, T::zero(), pivot);
                }
                self.charge_row()?;
            }
        }
        Ok(())
    }

    /// Solves for the multipliers, and frees rows until all of those are in range.
    #[inline(always)]
    pub(super) fn solve_working_set(&mut self) -> Step {
        self.solve_multipliers();
        self.release_out_of_range(T::zero())
    }

    /// Solves `G_aa μ = c_a - bound_a`.
    #[inline(always)]
    pub(super) fn solve_multipliers(&mut self) {
        let has_fixed = self.any_violated();
        if has_fixed {
            self.evaluate_with_fixed_multipliers(0);
        }
        let start: &[T] = match has_fixed {
            true => self.state.primal,
            false => self.qp.unconstrained,
        };
        let set = &mut self.state.working_set;
        let rhs = mem::take(&mut set.rhs);
        for ((row, bound), rhs) in zip(set.bounds(self.qp.bounds.working()), &mut *rhs) {
            *rhs = start[row] - bound;
        }
        set.rhs = rhs;
        set.factor.solve(self.simd, set.rhs, set.multipliers);
    }

    #[inline(always)]
    pub(super) fn release_out_of_range(&mut self, tolerance: T) -> Step {
        while let Some(slot) = self.out_of_range(tolerance) {
            self.spend()?;
            let multiplier =
                self.state.working_set.sides[slot] * self.state.working_set.multipliers[slot];
            if !PLAIN && multiplier > T::zero() {
                self.fix_at_multiplier_bound(slot);
            }
            self.state.working_set.remove(self.simd, slot);
        }
        Ok(())
    }

    /// A slot whose multiplier has the wrong sign or is above its bound, by over `tolerance`.
    #[inline(always)]
    pub(super) fn out_of_range(&self, tolerance: T) -> Option<usize> {
        match self.state.working_set.wrongest_sign(self.simd, tolerance) {
            None if self.has_penalties() => self.most_over_bound(tolerance),
            wrong => wrong,
        }
    }

    /// Leaves the working set for the next tick, and no small factor that rounding may have worn.
    #[inline(always)]
    pub(super) fn record(&mut self, warm_start: &mut WarmStart<'_>, outcome: Step) {
        self.state.was_cut_short = outcome == Err(Verdict::Deadline);
        self.state.was_refining = self.state.was_cut_short && self.is_refining();
        if self.progress.is_adopting {
            return;
        }
        // After a deadline, a new factor would leave out rows that are all but dependent, and so
        // undo their steps.
        let goes_on = self.state.was_cut_short
            || (outcome != Err(Verdict::Inaccurate) && self.has_large_factor());
        let working_set = &mut self.state.working_set;
        warm_start.keep(working_set.members(), outcome);
        if let Some((row, side)) = self.progress.immovable {
            warm_start.edit().set(row, side);
        }
        if !self.tables.penalties.is_empty() {
            (self.state.violated_start).keep(self.qp.bounds.violated(), outcome);
        }
        if !goes_on && (outcome.is_err() || (self.progress.refines && !self.progress.is_relaxed)) {
            working_set.clear();
        }
    }
}
