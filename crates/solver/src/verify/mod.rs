//! The tests that stand between a method's result and a verdict. They see the QP, and a point with
//! its multipliers or a ray, and know nothing of the method that made those.

mod farkas;
mod fixed_point;
pub(crate) mod kkt;
mod norms;
mod rounding;
mod verdict;

use core::iter::once;

pub(crate) use farkas::{Farkas, Term, state_terms};
pub(crate) use fixed_point::FixedPoint;
pub(crate) use rounding::{Rounding, allowed_error, waivable_violation};
pub(crate) use verdict::Step;
pub use verdict::Verdict;

use crate::linalg::{Arch, Arena, Real};
use crate::ocp::{Qp, Tables, Unreachable};

/// The memory of the tests.
pub(crate) struct Verifier<'a, T> {
    pub(crate) farkas: Farkas<'a, T>,
    pub(crate) rounding: Rounding<'a, T>,
}

impl<'a, T: Real> Verifier<'a, T> {
    pub(crate) fn new(arch: Arch, tables: &Tables<'_, T>, arena: &mut Arena<'a, T>) -> Self {
        Self {
            farkas: Farkas::new(arch, tables.sizes, arena),
            rounding: Rounding::new(tables, arena),
        }
    }

    /// Checks the hard rows that no input can move, which no method needs to see.
    #[inline(always)]
    pub(crate) fn check_unreachable(
        &mut self,
        tables: &Tables<'_, T>,
        qp: &Qp<'_, T>,
        given: &[T],
    ) -> Step {
        for (index, &Unreachable { row, .. }) in tables.unreachable.iter().enumerate() {
            let ([lower, upper], value) = (qp.bounds.direct(index), qp.unconstrained[row]);
            let (weight, bound) = match value {
                _ if value > upper && !tables.is_soft(row) => (T::one(), upper),
                _ if value < lower && !tables.is_soft(row) => (-T::one(), lower),
                _ => continue,
            };
            let ray = once(Term { row, weight, bound });
            if self.farkas.holds(&qp.bounds.applied_to(tables), given, ray) {
                return Err(Verdict::Infeasible);
            }
            let terms = bound.abs() + state_terms(tables, given, row);
            if (value - bound).abs() > waivable_violation(upper - lower, terms) {
                return Err(Verdict::Inaccurate);
            }
        }
        Ok(())
    }
}
