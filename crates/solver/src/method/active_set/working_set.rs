//! The rows that are kept at a limit, each in a slot, with their multipliers and factor.

use core::iter::zip;

use super::factor::Factor;
use crate::linalg::{Arena, Real, Simd, add_scaled, on, squared_norm};
use crate::ocp::{BoundSet, Tables};
use crate::verify::kkt;

/// A row on its way into the working set.
#[derive(Clone, Copy)]
pub(crate) struct Entering<T> {
    pub(crate) row: usize,
    /// +1 for the upper limit, -1 for the lower.
    pub(crate) side: T,
    /// How far its multiplier has come.
    pub(crate) multiplier: T,
}

/// The vectors have one entry per slot, and zeros from there to the end of a register.
pub(crate) struct WorkingSet<'a, T> {
    len: usize,
    capacity: usize,
    rows: &'a mut [u32],
    members: BoundSet<'a>,
    /// +1 at the upper limit, -1 at the lower.
    pub(crate) sides: &'a mut [T],
    pub(crate) multipliers: &'a mut [T],
    /// The dual direction of the row that is about to enter.
    pub(crate) dual_direction: &'a mut [T],
    /// Right-hand sides for the factor.
    pub(crate) rhs: &'a mut [T],
    /// Its solutions.
    pub(crate) correction: &'a mut [T],
    pub(crate) factor: Factor<'a, T>,
    /// Whether the factor includes the regularization of the least-violation problem.
    pub(crate) is_relaxed: bool,
    /// The row whose entry the budget cut short.
    pub(crate) entering: Option<Entering<T>>,
}

impl<'a, T: Real> WorkingSet<'a, T> {
    pub(crate) fn new(tables: &Tables<'_, T>, capacity: usize, arena: &mut Arena<'a, T>) -> Self {
        Self {
            len: 0,
            capacity,
            rows: arena.integers(capacity),
            members: BoundSet::new(tables.sizes.rows(), arena),
            sides: arena.reals(capacity),
            multipliers: arena.reals(capacity),
            dual_direction: arena.reals(capacity),
            rhs: arena.reals(capacity),
            correction: arena.reals(capacity),
            factor: Factor::new(capacity, tables.is_large(), arena),
            is_relaxed: false,
            entering: None,
        }
    }

    #[inline(always)]
    pub(crate) fn len(&self) -> usize {
        self.len
    }

    pub(crate) fn is_full(&self) -> bool {
        self.len == self.capacity
    }

    #[inline(always)]
    pub(crate) fn rows(&self) -> &[u32] {
        &self.rows[..self.len]
    }

    /// Each slot's row, and the side of the box that holds it.
    #[inline(always)]
    pub(crate) fn bounds<'s>(
        &'s self,
        [lower, upper]: [&'s [T]; 2],
    ) -> impl Iterator<Item = (usize, T)> {
        let upper = &upper[..lower.len()];
        zip(self.rows(), &*self.sides).map(move |(&row, &side)| {
            let bounds = if side > T::zero() { upper } else { lower };
            (row as usize, bounds[row as usize])
        })
    }

    #[inline(always)]
    pub(crate) fn members(&self) -> &BoundSet<'a> {
        &self.members
    }

    #[inline(always)]
    pub(crate) fn slot_of(&self, row: usize) -> Option<usize> {
        if !self.members.has_row(row) {
            return None;
        }
        self.rows()
            .iter()
            .position(|&member| member as usize == row)
    }

    /// Moves the row in `slot` to its other limit. The factor is the same for both.
    #[inline(always)]
    pub(crate) fn flip(&mut self, slot: usize) {
        self.sides[slot] = -self.sides[slot];
        self.members.unset(self.rows[slot] as usize);
        self.members.set(self.rows[slot] as usize, self.sides[slot]);
    }

    /// The rows, and the right-hand side to fill in for them.
    #[inline(always)]
    pub(crate) fn rows_and_rhs(&mut self) -> (&[u32], &mut [T]) {
        (&self.rows[..self.len], &mut self.rhs[..self.len])
    }

    /// The rows, and the factor's columns to fill in for them.
    #[inline(always)]
    pub(crate) fn rows_and_block(&mut self) -> (&[u32], (&mut [T], usize)) {
        (&self.rows[..self.len], self.factor.block_columns())
    }

    #[inline(always)]
    pub(crate) fn clear(&mut self) {
        self.factor.clear();
        self.members.clear();
        (self.len, self.entering) = (0, None);
    }

    /// Adds the row that `dual_direction` and `pivot` describe. The set must not be full.
    #[inline(always)]
    pub(crate) fn push<S: Simd>(&mut self, simd: S, row: usize, side: T, multiplier: T, pivot: T) {
        // A new register is wiped of whatever an earlier solve left in it.
        if self.len.is_multiple_of(T::PADDING) {
            for vector in [
                &mut self.sides,
                &mut self.multipliers,
                &mut self.dual_direction,
                &mut self.rhs,
            ] {
                vector[self.len..][..T::PADDING].fill(T::zero());
            }
        }
        self.factor.push(simd, self.dual_direction, pivot);
        self.members.set(row, side);
        self.rows[self.len] = row as u32;
        self.sides[self.len] = side;
        self.multipliers[self.len] = multiplier;
        self.len += 1;
    }

    /// Frees a row while the others stay at their limits. The multipliers and the dual direction
    /// follow. Returns what an entering row's pivot gains.
    #[inline(always)]
    pub(crate) fn remove<S: Simd>(&mut self, simd: S, slot: usize) -> T {
        on!(simd, {
            let leaving = [self.multipliers[slot], self.dual_direction[slot]];
            self.fill_from_last(slot);
            let inverse = self.factor.remove(simd, slot, self.correction).recip();
            for (vector, entry) in zip([&mut self.multipliers, &mut self.dual_direction], leaving) {
                add(simd, self.len, vector, -entry * inverse, self.correction);
            }
            self.len -= 1;
            leaving[1] * leaving[1] * inverse
        })
    }

    /// Frees the rows in `slots`, which must descend. The multipliers do not follow.
    #[inline(never)]
    pub(crate) fn remove_block<S: Simd>(&mut self, simd: S, slots: &[usize]) {
        if let [slot] = *slots {
            self.remove(simd, slot);
            return;
        }
        on!(simd, self.factor.remove_block(simd, slots));
        for &slot in slots {
            self.fill_from_last(slot);
            self.len -= 1;
        }
    }

    /// Drops the row in `slot`, and moves the last one there.
    #[inline(always)]
    fn fill_from_last(&mut self, slot: usize) {
        let last = self.len - 1;
        self.members.unset(self.rows[slot] as usize);
        self.rows[slot] = self.rows[last];
        for vector in [
            &mut self.sides,
            &mut self.multipliers,
            &mut self.dual_direction,
            &mut self.rhs,
        ] {
            vector[slot] = vector[last];
            vector[last] = T::zero();
        }
    }

    /// `multipliers -= step dual direction`
    #[inline(always)]
    pub(crate) fn step<S: Simd>(&mut self, simd: S, step: T) {
        add(simd, self.len, self.multipliers, -step, self.dual_direction);
    }

    /// One step of iterative refinement, on the residuals in `rhs`.
    pub(crate) fn correct_multipliers<S: Simd>(&mut self, simd: S) {
        self.factor.solve(simd, self.rhs, self.correction);
        add(simd, self.len, self.multipliers, T::one(), self.correction);
    }

    /// The same for the dual direction.
    pub(crate) fn correct_direction<S: Simd>(&mut self, simd: S) {
        self.factor.solve(simd, self.rhs, self.correction);
        add(
            simd,
            self.len,
            self.dual_direction,
            T::one(),
            self.correction,
        );
    }

    /// That of a vector with an entry per slot.
    #[inline(always)]
    pub(crate) fn squared_norm<S: Simd>(&self, simd: S, vector: &[T]) -> T {
        let height = T::padded(self.len);
        on!(simd, squared_norm(simd, (vector, height), height, 1))
    }

    /// The slot whose multiplier is furthest on the wrong side of zero, if by over `tolerance`.
    #[inline(always)]
    pub(crate) fn wrongest_sign<S: Simd>(&self, simd: S, tolerance: T) -> Option<usize> {
        let height = T::padded(self.len);
        let (multipliers, sides) = (&self.multipliers[..height], &self.sides[..height]);
        kkt::wrongest_sign(simd, multipliers, sides, tolerance)
    }
}

/// `sum += factor vector`, over `len` slots.
#[inline(always)]
fn add<T: Real, S: Simd>(simd: S, len: usize, sum: &mut [T], factor: T, vector: &[T]) {
    let (sum, vector) = (&mut sum[..T::padded(len)], &vector[..T::padded(len)]);
    on!(simd, add_scaled(simd, sum, factor, vector));
}
