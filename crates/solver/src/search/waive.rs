//! Limits that are broken by no more than rounding, and that no input can mend.

use core::iter::once;

use super::Search;
use crate::proof::{Term, state_terms};
use crate::real::Real;
use crate::simd::Simd;
use crate::tables::Unreachable;
use crate::verdict::{Step, Verdict};

impl<T: Real, S: Simd, const PLAIN: bool> Search<'_, '_, T, S, PLAIN> {
    /// Checks the rows that no input can reach.
    #[inline(always)]
    pub(crate) fn check_unreachable(&mut self) -> Step {
        for (index, &Unreachable { row, .. }) in self.tables.unreachable.iter().enumerate() {
            let [lower, upper] = self.work.limits.direct(index);
            let value = self.work.free[row];
            let (weight, bound) = match value {
                _ if value > upper => (T::one(), upper),
                _ if value < lower => (-T::one(), lower),
                _ => continue,
            };
            if self.is_soft(row) {
                continue;
            }
            let tables = &self.work.limits.applied_to(self.tables);
            let ray = once(Term { row, weight, bound });
            if self.work.proof.holds(tables, self.state, ray) {
                return Err(Verdict::Infeasible);
            }
            if (value - bound).abs() > self.allowance(row, upper - lower, bound.abs()) {
                return Err(Verdict::Inaccurate);
            }
        }
        Ok(())
    }

    pub(super) fn is_waivable(&self, row: usize, excess: T, effort: T) -> bool {
        let [lower, upper] = self.work.limits.stated().map(|limits| limits[row]);
        excess <= self.allowance(row, upper - lower, self.work.point[row].abs() + effort)
    }

    /// Moves the row onto its limit, for this solve alone.
    #[cold]
    pub(super) fn waive(&mut self, row: usize, excess: T) -> Step {
        self.work.free[row] -= excess;
        self.work.digits.waived += excess.abs();
        self.solve_flags()
    }

    /// How far a row may be outside its limits in a plan that is called optimal. It overlaps the
    /// margin that a proof needs, so that a problem on the edge gets one verdict or the other.
    /// `terms` are those of the row besides the state's.
    pub(super) fn allowance(&self, row: usize, range: T, terms: T) -> T {
        let terms = terms + state_terms(self.tables, self.state, row);
        let rounding = T::of(20.0) * T::PROOF_MARGIN * terms;
        if range > T::zero() {
            rounding.min(T::ACCURACY * range)
        } else {
            rounding
        }
    }
}
