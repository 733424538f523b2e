//! Limits that are broken by no more than rounding, and that no input can mend.

use super::Search;
use crate::linalg::{Real, Simd};
use crate::verify::{Step, state_terms, waivable_violation};

impl<T: Real, S: Simd, const PLAIN: bool> Search<'_, '_, T, S, PLAIN> {
    pub(super) fn is_waivable(&self, row: usize, excess: T, perturbation: T) -> bool {
        let [lower, upper] = self.qp.bounds.stated().map(|limits| limits[row]);
        let terms = self.state.primal[row].abs() + perturbation;
        excess <= self.allowance(row, upper - lower, terms)
    }

    /// Moves the row onto its limit, for this solve alone.
    #[cold]
    pub(super) fn waive(&mut self, row: usize, excess: T) -> Step {
        self.qp.unconstrained[row] -= excess;
        self.verifier.rounding.waived += excess.abs();
        self.solve_working_set()
    }

    /// How far a row may be outside its limits. `terms` are those of the row besides the state's.
    pub(super) fn allowance(&self, row: usize, range: T, terms: T) -> T {
        waivable_violation(range, terms + state_terms(self.tables, self.given, row))
    }
}
