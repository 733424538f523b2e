//! Carries the rounding of `c` through the working set to the first inputs, for a type that has few
//! digits.

use core::iter::zip;

use super::Search;
use crate::linalg::{Real, Simd};
use crate::verify::{Step, Verdict, allowed_error, state_terms};

impl<T: Real, S: Simd> Search<'_, '_, T, S> {
    /// Fails unless rounding leaves the first inputs within the promised accuracy. The
    /// optimum is `primal` if the search ran, and else `c` itself.
    #[inline(always)]
    pub(crate) fn require_enough_digits(&mut self, has_run: bool) -> Step {
        if !T::COUNTS_DIGITS {
            return Ok(());
        }
        let mut gain = T::one();
        if has_run {
            gain += self.state.working_set.factor.gain();
        }
        if self.verifier.rounding.is_harmless(gain) {
            return Ok(());
        }
        self.count_digits(has_run)
    }

    /// The same row by row, and to first order.
    #[cold]
    fn count_digits(&mut self, has_run: bool) -> Step {
        let is_active =
            |search: &Self, row| has_run && search.state.working_set.members().has_row(row);
        let value = |search: &Self, row: usize| match has_run {
            true => search.state.primal[row],
            false => search.qp.unconstrained[row],
        };
        // A free row that may be outside the box would have pushed with a perturbation. If it depends on
        // the active rows, it would have moved one of their limits instead.
        let (mut perturbation, mut shift) = (T::zero(), self.verifier.rounding.waived);
        for row in 0..self.tables.sizes.rows() {
            let [lower, upper] = self.qp.bounds.working().map(|limits| limits[row]);
            let room = (value(self, row) - lower).min(upper - value(self, row));
            if room >= self.verifier.rounding.noise || is_active(self, row) {
                continue;
            }
            let excess = self.noise_of(row) - room;
            match has_run.then(|| self.find_direction(row)) {
                None => perturbation = perturbation.max(excess),
                Some(pivot) if pivot > self.pivot_noise() => {
                    perturbation = perturbation.max(excess / pivot.sqrt());
                }
                Some(_) => shift = shift.max(excess),
            }
            if has_run {
                self.charge_row()?;
            }
        }
        let is_enough = (0..self.tables.sizes.inputs).all(|row| {
            let mut error = self.noise_of(row);
            if !has_run {
                error += perturbation;
            } else if let Some(slot) = self.state.working_set.slot_of(row) {
                error += perturbation - self.state.working_set.multipliers[slot].abs();
            } else {
                error += perturbation * self.find_direction(row).abs().sqrt();
                let (working_set, mut strongest) = (&self.state.working_set, T::zero());
                for (&other, &dual_direction) in
                    zip(working_set.rows(), &*working_set.dual_direction)
                {
                    error += dual_direction.abs() * (self.noise_of(other as usize) + shift);
                    strongest = strongest.max(dual_direction.abs());
                }
                error += strongest * self.verifier.rounding.residual;
            }
            error <= allowed_error(self.tables, row, value(self, row))
        });
        is_enough.then_some(()).ok_or(Verdict::Inaccurate)
    }

    fn noise_of(&self, row: usize) -> T {
        T::epsilon() * state_terms(self.tables, self.verifier.rounding.rhs, row)
    }
}
