//! Stopping when the time is up, and going on in the next tick with nothing lost.
//!
//! The clock is read between iterations, and between any two changes of a large factor. The factor
//! stays as it is then, with the flags that are still to be adopted, or the row that was entering.

use core::mem;

use super::Search;
use crate::active_set::Entering;
use crate::guess::Guess;
use crate::proof::Term;
use crate::real::Real;
use crate::simd::{Simd, on};
use crate::verdict::Step;

/// Building a factor of more rows takes as long as dozens of ticks that only update it.
const LARGE_FACTOR: usize = 128;

impl<T: Real, S: Simd, const PLAIN: bool> Search<'_, '_, T, S, PLAIN> {
    /// Accounts for coupling one row to the factor, or removing one from it.
    #[inline(always)]
    pub(super) fn charge_row(&mut self) -> Step {
        let mut entries = self.work.active.len().pow(2);
        if self.is_careful() || !self.work.response.stores_all(self.tables) {
            entries += self.work.response.sweep_entries(self.tables);
        }
        self.meter.charge::<T>(entries)
    }

    #[inline(always)]
    pub(super) fn has_large_factor(&self) -> bool {
        self.work.active.len() > LARGE_FACTOR
    }

    #[inline(always)]
    pub(super) fn has_large_factor_of_least_violation(&self) -> bool {
        self.work.active.soft && self.has_large_factor()
    }

    /// Leaves the guess for the next tick, less the flags that were `tried` in vain. To try those
    /// again could take all of its time.
    #[cold]
    pub(super) fn suspend_adoption(&mut self, guess: &mut Guess<'_>, tried: usize) {
        guess.edit().retain_before(tried, self.work.active.flags());
        guess.stay();
        self.work.beyond_guess.stay();
        self.is_adopting = true;
    }
}

impl<T: Real, S: Simd> Search<'_, '_, T, S> {
    /// Goes on with the entry that the budget cut short. The multiplier that its row had reached
    /// acts as a fixed force, so for the same `c` the search is just where it stopped.
    #[cold]
    pub(super) fn resume_entry(&mut self) -> Step {
        on!(self.simd, {
            let rest = self.restore_entry()?;
            match (self.work.active.entering.take(), rest) {
                (Some(entering), Some((excess, pivot))) => self.raise(entering, excess, pivot),
                _ => {
                    self.returning = None;
                    self.solve_flags()
                }
            }
        })
    }

    /// Returns the entering row's excess and pivot, if it is still outside the box.
    #[inline(always)]
    fn restore_entry(&mut self) -> Step<Option<(T, T)>> {
        let is_free = |it: &Entering<T>| !self.work.active.flags().has_row(it.row);
        let Some(entering) = self.work.active.entering.filter(is_free) else {
            return Ok(None);
        };
        let (row, side) = (entering.row, entering.side);
        self.note_entering(row, side);
        self.solve_multipliers();
        self.couple(row);
        self.work.active.step(self.simd, entering.multiplier);
        self.release_out_of_range(T::zero())?;
        self.evaluate();
        self.work.point[row] -= (T::one() + self.softness(row)) * entering.multiplier;
        let excess = side * (self.work.point[row] - self.work.limits.bound(row, side));
        if excess > T::zero() {
            self.spend()?;
            return Ok(Some((excess, self.couple(row))));
        }
        Ok(None)
    }

    /// Whether the last proof of infeasibility holds for this tick too. It is tried only where a
    /// search for a new one would replace a factor of the least-violation problem, and so undo the
    /// work of many ticks.
    pub(super) fn is_spared_by_last_proof(&mut self) -> bool {
        let is_at_stake =
            self.work.active.soft && (self.work.was_cut_short || self.has_large_factor());
        if self.soft || !is_at_stake {
            return false;
        }
        mem::swap(&mut self.work.spare, &mut self.work.proof.weights);
        let (tables, weights) = (&self.work.limits.applied_to(self.tables), &*self.work.spare);
        let rows = (0..tables.sizes.rows()).filter(|&row| weights[row] != T::zero());
        let ray = rows.map(|row| Term {
            row,
            weight: weights[row] / tables.scale[row],
            bound: tables.bound(row, weights[row]),
        });
        self.work.proof.holds(tables, self.state, ray)
    }
}
