//! How far soft rows are beyond their limits in a plan.

use super::Search;
use crate::linalg::{Real, Simd};
use crate::verify::kkt::Residuals;

impl<T: Real, S: Simd, const PLAIN: bool> Search<'_, '_, T, S, PLAIN> {
    /// Starts the list anew, with the rows that no input can reach.
    pub(crate) fn note_direct_excess(&mut self) {
        self.state.excess.fill(T::zero());
        for (index, unreachable) in self.tables.unreachable.iter().enumerate() {
            let (row, limits) = (unreachable.row, self.qp.bounds.direct(index));
            if self.tables.is_soft(row) {
                self.note(row, self.qp.unconstrained[row], limits, [T::zero(); 2]);
            }
        }
    }

    /// Lists the excess of every soft row, once the active ones have been put on their limits.
    pub(super) fn note_excess(&mut self, residuals: &Residuals<T>) {
        self.note_direct_excess();
        for row in (0..self.tables.sizes.rows()).filter(|&row| self.tables.is_soft(row)) {
            let set = &self.state.working_set;
            let yielded = |slot: usize| self.penalty_regularization(row) * set.multipliers[slot];
            let value = self.state.primal[row] + set.slot_of(row).map_or(T::zero(), yielded);
            let limits = self.qp.bounds.stated().map(|limits| limits[row]);
            let scales = [residuals.perturbation, residuals.tolerance];
            self.note(row, value, limits, scales);
        }
    }

    /// An excess within rounding, or one that a hard limit would be waived for, is left out.
    fn note(
        &mut self,
        row: usize,
        value: T,
        [lower, upper]: [T; 2],
        [perturbation, tolerance]: [T; 2],
    ) {
        let excess = value - value.max(lower).min(upper);
        if excess.abs() > tolerance
            && excess.abs() > self.allowance(row, upper - lower, value.abs() + perturbation)
        {
            self.state.excess[row] = excess / self.tables.scale[row];
        }
    }
}
