//! Whether a type has enough digits for the optimum.
//!
//! The KKT test takes `c = K b` as exact, and excuses rows that are off by rounding. In `f32` both
//! can move the inputs: far from zero the terms of `c` cancel, and active rows magnify errors.

use core::iter::zip;

use crate::linalg::{Arena, Real};
use crate::ocp::Tables;

/// What bounds the rounding of `c`. It is empty for a type that has digits to spare.
pub(crate) struct Rounding<'a, T> {
    /// The largest magnitude in each column of `K`.
    weights: &'a mut [T],
    /// This tick's `b`.
    pub(crate) rhs: &'a mut [T],
    /// The rounding of no row is larger.
    pub(crate) noise: T,
    /// How far the active rows are from their limits in all, and what was waived.
    pub(crate) residual: T,
    pub(crate) waived: T,
    /// Whether the test may have excused a free row.
    pub(crate) has_excused: bool,
    /// No first input is allowed a smaller error.
    allowed: T,
}

impl<'a, T: Real> Rounding<'a, T> {
    pub(crate) fn new(tables: &Tables<'_, T>, arena: &mut Arena<'a, T>) -> Self {
        let len = usize::from(T::COUNTS_DIGITS) * (tables.sizes.states + tables.sizes.references);
        let weights = arena.exactly(len);
        for (weight, column) in zip(
            &mut *weights,
            tables.unconstrained_map.chunks(tables.height()),
        ) {
            *weight = (column.iter()).fold(T::zero(), |most, entry| most.max(entry.abs()));
        }
        let allowed = (0..tables.sizes.inputs).map(|row| allowed_error(tables, row, T::zero()));
        Self {
            weights,
            rhs: arena.exactly(len),
            noise: T::zero(),
            residual: T::zero(),
            waived: T::zero(),
            has_excused: false,
            allowed: allowed.fold(T::infinity(), T::min),
        }
    }

    #[inline(always)]
    pub(crate) fn take(&mut self, rhs: &[T]) {
        let mut terms = T::zero();
        for ((kept, &weight), &value) in zip(zip(&mut *self.rhs, &*self.weights), rhs) {
            *kept = value;
            terms += weight * value.abs();
        }
        self.noise = T::epsilon() * terms;
        (self.residual, self.waived, self.has_excused) = (T::zero(), T::zero(), false);
    }

    /// Whether one cheap bound shows that rounding leaves the first inputs accurate, if the active
    /// rows magnify an error by at most `gain`.
    #[inline(always)]
    pub(crate) fn is_harmless(&self, gain: T) -> bool {
        gain * (self.noise + self.residual + self.waived) <= self.allowed && !self.has_excused
    }
}

/// A share of the input's range, or else of its size, or else of 1. All are scaled.
pub(crate) fn allowed_error<T: Real>(tables: &Tables<'_, T>, row: usize, value: T) -> T {
    let range = Some(tables.upper[row] - tables.lower[row]).filter(|range| range.is_normal());
    T::ACCURACY * range.unwrap_or(value.abs().max(tables.scale[row]))
}

/// How far a row may be outside limits that are `range` apart in a plan that is called optimal,
/// given the size of its `terms`. It overlaps the margin that a certificate needs, so that a
/// problem on the edge gets one verdict or the other.
pub(crate) fn waivable_violation<T: Real>(range: T, terms: T) -> T {
    let rounding = T::of(20.0) * T::CERTIFICATE_MARGIN * terms;
    if range > T::zero() {
        rounding.min(T::ACCURACY * range)
    } else {
        rounding
    }
}
