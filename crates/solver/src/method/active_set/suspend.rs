//! Stopping when the time is up, and going on in the next tick with nothing lost.
//!
//! The clock is read between iterations, and between any two changes of a large factor. The factor
//! stays as it is then, with the members that are still to be adopted, or the row that was entering.

use core::mem;

use super::Search;
use super::warm_start::WarmStart;
use super::working_set::Entering;
use crate::linalg::{Real, Simd, on};
use crate::verify::{Step, Term};

/// Building a factor of more rows takes as long as dozens of ticks that only update it.
const LARGE_FACTOR: usize = 128;

impl<T: Real, S: Simd, const PLAIN: bool> Search<'_, '_, T, S, PLAIN> {
    /// Accounts for dual direction one row to the factor, or removing one from it.
    #[inline(always)]
    pub(super) fn charge_row(&mut self) -> Step {
        let mut entries = self.state.working_set.len().pow(2);
        if self.is_refining() || !self.qp.dual_hessian.stores_all(self.tables) {
            entries += self.qp.dual_hessian.sweep_entries(self.tables);
        }
        self.meter.charge::<T>(entries)
    }

    #[inline(always)]
    pub(super) fn has_large_factor(&self) -> bool {
        self.state.working_set.len() > LARGE_FACTOR
    }

    #[inline(always)]
    pub(super) fn has_large_factor_of_least_violation(&self) -> bool {
        self.state.working_set.is_relaxed && self.has_large_factor()
    }

    /// Leaves the warm start for the next tick, less the members that were `tried` in vain. To try
    /// those again could take all of its time.
    #[cold]
    pub(super) fn suspend_adoption(&mut self, warm_start: &mut WarmStart<'_>, tried: usize) {
        warm_start
            .edit()
            .retain_before(tried, self.state.working_set.members());
        warm_start.stay();
        self.state.violated_start.stay();
        self.progress.is_adopting = true;
    }
}

impl<T: Real, S: Simd> Search<'_, '_, T, S> {
    /// Goes on with the entry that the budget cut short. The multiplier that its row had reached
    /// acts as a fixed multiplier, so for the same `c` the search is just where it stopped.
    #[cold]
    pub(super) fn resume_entry(&mut self) -> Step {
        on!(self.simd, {
            let rest = self.restore_entry()?;
            match (self.state.working_set.entering.take(), rest) {
                (Some(entering), Some((excess, pivot))) => self.raise(entering, excess, pivot),
                _ => {
                    self.progress.returning = None;
                    self.solve_working_set()
                }
            }
        })
    }

    /// Returns the entering row's excess and pivot, if it is still outside the box.
    #[inline(always)]
    fn restore_entry(&mut self) -> Step<Option<(T, T)>> {
        let is_free = |it: &Entering<T>| !self.state.working_set.members().has_row(it.row);
        let Some(entering) = self.state.working_set.entering.filter(is_free) else {
            return Ok(None);
        };
        let (row, side) = (entering.row, entering.side);
        self.note_entering(row, side);
        self.solve_multipliers();
        self.find_direction(row);
        self.state.working_set.step(self.simd, entering.multiplier);
        self.release_out_of_range(T::zero())?;
        self.evaluate();
        self.state.primal[row] -= (T::one() + self.regularization(row)) * entering.multiplier;
        let excess = side * (self.state.primal[row] - self.qp.bounds.bound(row, side));
        if excess > T::zero() {
            self.spend()?;
            return Ok(Some((excess, self.find_direction(row))));
        }
        Ok(None)
    }

    /// Whether the last proof of infeasibility holds for this tick too. It is tried only where a
    /// search for a new one would replace a factor of the least-violation problem, and so undo the
    /// work of many ticks.
    pub(super) fn last_certificate_holds(&mut self) -> bool {
        let is_at_stake = self.state.working_set.is_relaxed
            && (self.state.was_cut_short || self.has_large_factor());
        if self.progress.is_relaxed || !is_at_stake {
            return false;
        }
        mem::swap(&mut self.state.spare, &mut self.verifier.farkas.weights);
        let (tables, weights) = (&self.qp.bounds.applied_to(self.tables), &*self.state.spare);
        let rows = (0..tables.sizes.rows()).filter(|&row| weights[row] != T::zero());
        let ray = rows.map(|row| Term {
            row,
            weight: weights[row] / tables.scale[row],
            bound: tables.bound(row, weights[row]),
        });
        self.verifier.farkas.holds(tables, self.given, ray)
    }
}
