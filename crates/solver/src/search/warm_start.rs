//! Step 2: the fixed point of the guessed flags.

use core::iter::zip;
use core::mem;

use super::{Search, Workspace};
use crate::flags::Flags;
use crate::guess::Guess;
use crate::limits::Limits;
use crate::real::Real;
use crate::simd::Simd;
use crate::verdict::{Step, Verdict};

impl<T: Real, S: Simd, const PLAIN: bool> Search<'_, '_, T, S, PLAIN> {
    /// Makes the guess the active set, leaving out rows that depend on others. The factor is
    /// updated where that is cheaper than building it anew. If the budget ends first, `guess` is
    /// what is still to be adopted.
    #[inline(always)]
    pub(super) fn adopt(&mut self, guess: &mut Guess<'_>) -> Step {
        let mut tried = 0;
        let adopted = self.update_factor(&guess.flags, &mut tried);
        if adopted.is_err() {
            self.suspend_adoption(guess, tried);
        }
        adopted
    }

    /// `tried` is the cursor in `guess`, past the flags that were offered to the factor.
    #[inline(always)]
    fn update_factor(&mut self, guess: &Flags<'_>, tried: &mut usize) -> Step {
        let active = &mut self.work.active;
        let leaving = active.flags().count_not_in(guess);
        if active.soft != self.soft || 4 * leaving > active.len() {
            active.clear();
            active.soft = self.soft;
        }
        if self.has_penalties() {
            self.adopt_beyond()?;
        }
        // A shift can carry a flag to where there is no such limit, or to a row that is checked
        // directly. A row that is beyond a limit can only be active on that side.
        let is_possible = |limits: &Limits<'_, T>, row, side: T| {
            limits.bound(row, side).is_finite() && (PLAIN || limits.side_beyond(row) != Some(-side))
        };
        let mut cursor = 0;
        while let Some((row, side)) = self
            .work
            .active
            .flags()
            .next_not_in::<T>(guess, &mut cursor)
        {
            let Workspace { active, limits, .. } = &mut *self.work;
            let slot = active.slot_of(row).unwrap_or(0);
            if guess.has(row, -side) && is_possible(limits, row, -side) {
                active.flip(slot);
            } else {
                active.remove(self.simd, slot);
                self.charge_row()?;
            }
        }
        while let Some((row, side)) = guess.next_not_in(self.work.active.flags(), tried) {
            if is_possible(&self.work.limits, row, side) && !self.work.active.flags().has_row(row) {
                let pivot = self.couple(row);
                if pivot > self.pivot_noise() * T::of(1e2) && !self.work.active.is_full() {
                    self.work
                        .active
                        .push(self.simd, row, side, T::zero(), pivot);
                }
                self.charge_row()?;
            }
        }
        Ok(())
    }

    /// Solves for the multipliers, and frees rows until all of those are in range.
    #[inline(always)]
    pub(super) fn solve_flags(&mut self) -> Step {
        self.solve_multipliers();
        self.release_out_of_range(T::zero())
    }

    /// Solves `G_aa μ = c_a - bound_a`.
    #[inline(always)]
    pub(super) fn solve_multipliers(&mut self) {
        let is_forced = self.any_beyond();
        if is_forced {
            self.evaluate_with_fixed_forces(0);
        }
        let Workspace {
            free,
            point,
            limits,
            active,
            ..
        } = &mut *self.work;
        let (start, rhs) = (
            if is_forced { &**point } else { &**free },
            mem::take(&mut active.rhs),
        );
        for ((row, bound), rhs) in zip(active.bounds(limits.sought()), &mut *rhs) {
            *rhs = start[row] - bound;
        }
        active.rhs = rhs;
        active
            .factor
            .solve(self.simd, active.rhs, active.multipliers);
    }

    #[inline(always)]
    pub(super) fn release_out_of_range(&mut self, tolerance: T) -> Step {
        while let Some(slot) = self.out_of_range(tolerance) {
            self.spend()?;
            let force = self.work.active.sides[slot] * self.work.active.multipliers[slot];
            if !PLAIN && force > T::zero() {
                self.pass_cap(slot);
            }
            self.work.active.remove(self.simd, slot);
        }
        Ok(())
    }

    /// A slot whose multiplier has the wrong sign or is above its cap, by over `tolerance`.
    #[inline(always)]
    pub(super) fn out_of_range(&self, tolerance: T) -> Option<usize> {
        match self.work.active.wrongest_sign(self.simd, tolerance) {
            None if self.has_penalties() => self.most_over_cap(tolerance),
            wrong => wrong,
        }
    }

    /// Leaves the flags for the next tick, and no small factor that rounding may have worn.
    #[inline(always)]
    pub(super) fn record(&mut self, guess: &mut Guess<'_>, outcome: Step) {
        self.work.was_cut_short = outcome == Err(Verdict::Deadline);
        self.work.goes_on_carefully = self.work.was_cut_short && self.is_careful();
        if self.is_adopting {
            return;
        }
        // After a deadline, a new factor would leave out rows that are all but dependent, and so
        // undo their steps.
        let goes_on = self.work.was_cut_short
            || (outcome != Err(Verdict::Inaccurate) && self.has_large_factor());
        let Workspace {
            active,
            limits,
            beyond_guess,
            ..
        } = &mut *self.work;
        guess.keep(active.flags(), outcome);
        if let Some((row, side)) = self.immovable {
            guess.edit().set(row, side);
        }
        if !self.tables.penalties.is_empty() {
            beyond_guess.keep(limits.beyond(), outcome);
        }
        if !goes_on && (outcome.is_err() || (self.careful && !self.soft)) {
            active.clear();
        }
    }
}
