//! The optimality test.
//!
//! A method gives `z = c - G μ`, which is stationary by construction. What remains is that free rows
//! keep their bounds, that active rows are at theirs with multipliers of the right sign, and that
//! rounding is too small to matter. Every comparison is written so that NaN fails it.

use core::iter::zip;

use super::{Step, Verdict};
use crate::linalg::{Real, Simd, most_opposed, most_violated, on};

/// Primal feasibility: the row that is furthest outside its bounds, if by more than `tolerance`.
#[inline(always)]
pub(crate) fn worst_violation<T: Real, S: Simd>(
    simd: S,
    primal: &[T],
    bounds: [&[T]; 2],
    tolerance: T,
) -> Step<Option<(usize, T)>> {
    on!(simd, most_violated(simd, primal, bounds, tolerance)).map_err(|()| Verdict::Inaccurate)
}

/// Dual feasibility: the multiplier that is furthest from the sign of its side, if by more than
/// `tolerance`.
#[inline(always)]
pub(crate) fn wrongest_sign<T: Real, S: Simd>(
    simd: S,
    multipliers: &[T],
    sides: &[T],
    tolerance: T,
) -> Option<usize> {
    on!(simd, most_opposed(simd, [multipliers, sides], tolerance))
}

/// Complementarity, and the scales against which the errors of a point count.
pub(crate) struct Residuals<T> {
    /// `|v|`: how far the point is from the unconstrained optimum, in the norm of the cost.
    pub(crate) perturbation: T,
    /// The rounding error of a row.
    pub(crate) tolerance: T,
    /// The sum of the active rows' distances from their bounds, beyond their own rounding.
    pub(crate) complementarity: T,
    /// The sum of the multipliers' magnitudes.
    multiplier_sum: T,
    /// What an error in the inputs is measured against.
    unit: T,
}

impl<T: Real> Residuals<T> {
    /// A point that `is_refined` has only the rounding of its perturbation, and not that of its
    /// multipliers.
    #[inline(always)]
    pub(crate) fn new(
        multiplier_sum: T,
        perturbation: T,
        input_range: T,
        is_refined: bool,
    ) -> Self {
        // This order keeps a NaN in `perturbation`.
        let unit = if input_range < perturbation {
            input_range
        } else {
            perturbation
        };
        // Huge multipliers must not excuse a broken limit.
        let excusable = (T::ROUNDING * multiplier_sum).min(T::of(0.1) * T::ACCURACY * unit);
        let least = T::ROUNDING * perturbation;
        Self {
            perturbation,
            tolerance: if is_refined {
                least
            } else {
                excusable.max(least)
            },
            complementarity: T::zero(),
            multiplier_sum,
            unit,
        }
    }

    /// What an active row's `distance` from its bound adds to `complementarity`, given the `size`
    /// of its terms.
    #[inline(always)]
    pub(crate) fn of_active_row(distance: T, size: T) -> T {
        let rest = distance.abs() - T::ROUNDING * size;
        if rest < T::zero() { T::zero() } else { rest }
    }

    /// The rounding of `G μ`.
    #[inline(always)]
    pub(crate) fn noise(&self) -> T {
        T::epsilon() * self.multiplier_sum
    }

    /// The error in `v` that leaves the inputs within `accuracy` of their range. Rows have unit
    /// norm, so it bounds the error of every row.
    #[inline(always)]
    pub(crate) fn allowed(&self, accuracy: T) -> T {
        accuracy * self.unit
    }

    /// Whether the active rows are at their bounds, as nearly as refinement can bring them.
    #[inline(always)]
    pub(crate) fn is_complementary(&self) -> bool {
        self.complementarity <= T::of(1e2) * self.tolerance
    }
}

/// The whole test at once, for multipliers that lie in the bounds' normal cone at `projection`: that
/// point is optimal if it equals `primal`, which is `c - G μ`.
pub(crate) fn is_fixed_point<T: Real>(
    primal: &[T],
    projection: &[T],
    perturbation: T,
    input_range: T,
) -> bool {
    let allowed = T::of(1e-2) * T::ACCURACY * perturbation.min(input_range);
    zip(primal, projection)
        .all(|(&value, &inside)| (value - inside).abs() <= allowed + T::ROUNDING * inside.abs())
}
