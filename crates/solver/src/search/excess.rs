//! How far soft rows are beyond their limits in a plan.

use super::Search;
use super::kkt::Measures;
use crate::real::Real;
use crate::simd::Simd;

impl<T: Real, S: Simd, const PLAIN: bool> Search<'_, '_, T, S, PLAIN> {
    /// Starts the list anew, with the rows that no input can reach.
    pub(crate) fn note_direct_excess(&mut self) {
        self.work.excess.fill(T::zero());
        for (index, unreachable) in self.tables.unreachable.iter().enumerate() {
            let (row, limits) = (unreachable.row, self.work.limits.direct(index));
            if self.tables.is_soft(row) {
                self.note(row, self.work.free[row], limits, [T::zero(); 2]);
            }
        }
    }

    /// Lists the excess of every soft row, once the active ones have been put on their limits.
    pub(super) fn note_excess(&mut self, measures: &Measures<T>) {
        self.note_direct_excess();
        for row in (0..self.tables.sizes.rows()).filter(|&row| self.tables.is_soft(row)) {
            let yielded = self.work.active.slot_of(row).map_or(T::zero(), |slot| {
                self.penalty_softness(row) * self.work.active.multipliers[slot]
            });
            let limits = self.work.limits.stated().map(|limits| limits[row]);
            self.note(
                row,
                self.work.point[row] + yielded,
                limits,
                [measures.effort, measures.tolerance],
            );
        }
    }

    /// An excess within rounding, or one that a hard limit would be waived for, is left out.
    fn note(&mut self, row: usize, value: T, [lower, upper]: [T; 2], [effort, tolerance]: [T; 2]) {
        let excess = value - value.max(lower).min(upper);
        if excess.abs() > tolerance
            && excess.abs() > self.allowance(row, upper - lower, value.abs() + effort)
        {
            self.work.excess[row] = excess / self.tables.scale[row];
        }
    }
}
