//! Whether a type has enough digits for the optimum.
//!
//! The KKT test takes `c = K b` as exact, and excuses rows that are off by rounding. In `f32` both
//! can move the inputs: far from zero the terms of `c` cancel, and active rows magnify errors.

use core::iter::zip;

use super::Search;
use crate::arena::Arena;
use crate::proof::state_terms;
use crate::real::Real;
use crate::simd::Simd;
use crate::tables::Tables;
use crate::verdict::{Step, Verdict};

/// What bounds the rounding of `c`. It is empty for a type that has digits to spare.
pub(crate) struct Digits<'a, T> {
    /// The largest magnitude in each column of `K`.
    weights: &'a mut [T],
    /// This tick's `b`.
    rhs: &'a mut [T],
    /// The rounding of no row is larger.
    noise: T,
    /// How far the active rows are from their limits in all, and what was waived.
    pub(super) residual: T,
    pub(super) waived: T,
    /// Whether the test may have excused a free row.
    pub(super) has_excused: bool,
    /// No first input is allowed a smaller error.
    allowed: T,
}

impl<'a, T: Real> Digits<'a, T> {
    pub(super) fn new(tables: &Tables<'_, T>, arena: &mut Arena<'a, T>) -> Self {
        let len = usize::from(T::COUNTS_DIGITS) * (tables.sizes.states + tables.sizes.references);
        let weights = arena.exactly(len);
        for (weight, column) in zip(&mut *weights, tables.free_response.chunks(tables.height())) {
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
}

/// A share of the input's range, or else of its size, or else of 1. All are scaled.
fn allowed_error<T: Real>(tables: &Tables<'_, T>, row: usize, value: T) -> T {
    let range = Some(tables.upper[row] - tables.lower[row]).filter(|range| range.is_normal());
    T::ACCURACY * range.unwrap_or(value.abs().max(tables.scale[row]))
}

impl<T: Real, S: Simd> Search<'_, '_, T, S> {
    /// Fails unless rounding leaves the first inputs within the promised accuracy. The
    /// optimum is `point` if the search ran, and else `c` itself.
    #[inline(always)]
    pub(crate) fn require_enough_digits(&mut self, has_run: bool) -> Step {
        if !T::COUNTS_DIGITS {
            return Ok(());
        }
        let mut gain = T::one();
        if has_run {
            gain += self.work.active.factor.gain();
        }
        let digits = &self.work.digits;
        let error = gain * (digits.noise + digits.residual + digits.waived);
        if error <= digits.allowed && !digits.has_excused {
            return Ok(());
        }
        self.count_digits(has_run)
    }

    /// The same row by row, and to first order.
    #[cold]
    fn count_digits(&mut self, has_run: bool) -> Step {
        let is_active = |search: &Self, row| has_run && search.work.active.flags().has_row(row);
        let value = |search: &Self, row: usize| match has_run {
            true => search.work.point[row],
            false => search.work.free[row],
        };
        // A free row that may be outside the box would have pushed with an effort. If it depends on
        // the active rows, it would have moved one of their limits instead.
        let (mut effort, mut shift) = (T::zero(), self.work.digits.waived);
        for row in 0..self.tables.sizes.rows() {
            let [lower, upper] = self.work.limits.sought().map(|limits| limits[row]);
            let room = (value(self, row) - lower).min(upper - value(self, row));
            if room >= self.work.digits.noise || is_active(self, row) {
                continue;
            }
            let excess = self.noise_of(row) - room;
            match has_run.then(|| self.couple(row)) {
                None => effort = effort.max(excess),
                Some(pivot) if pivot > self.pivot_noise() => {
                    effort = effort.max(excess / pivot.sqrt());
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
                error += effort;
            } else if let Some(slot) = self.work.active.slot_of(row) {
                error += effort - self.work.active.multipliers[slot].abs();
            } else {
                error += effort * self.couple(row).abs().sqrt();
                let (active, mut strongest) = (&self.work.active, T::zero());
                for (&other, &coupling) in zip(active.rows(), &*active.coupling) {
                    error += coupling.abs() * (self.noise_of(other as usize) + shift);
                    strongest = strongest.max(coupling.abs());
                }
                error += strongest * self.work.digits.residual;
            }
            error <= allowed_error(self.tables, row, value(self, row))
        });
        is_enough.then_some(()).ok_or(Verdict::Inaccurate)
    }

    fn noise_of(&self, row: usize) -> T {
        T::epsilon() * state_terms(self.tables, self.work.digits.rhs, row)
    }
}
