//! The inverse Cholesky factor `W` of `G_aa`, up to a rotation, updated as rows come and go.
//!
//! Triangular solves with an LDL' factor are chains of dependent steps. With `G_aa⁻¹ = W'W` a
//! solve is two products, which fill the SIMD units, and errors grow only with the square root
//! of the condition number, unlike those of an explicit inverse.

mod block;

use core::iter::zip;

pub(crate) use block::BLOCK;

use crate::linalg::{
    Arena, Real, Simd, add_product, on, squared_norm, subtract_outer, there_and_back,
};

pub(crate) struct Factor<'a, T> {
    len: usize,
    stride: usize,
    /// `W'` by columns, so with one entry per slot in each, and zeros up to a whole register.
    columns: &'a mut [T],
    weights: &'a mut [T],
    reflection: &'a mut [T],
    /// At least the sum of the squares of `W`.
    squares: T,
    /// Two sets of [`BLOCK`] columns, or none for a small plant.
    block: &'a mut [T],
    /// How many leading columns are known to end at their own slot.
    triangular: usize,
}

impl<'a, T: Real> Factor<'a, T> {
    pub(crate) fn new(capacity: usize, is_large: bool, arena: &mut Arena<'a, T>) -> Self {
        // An odd number of cache lines spreads the columns over all cache sets.
        let stride = T::padded(capacity) | T::PADDING;
        Self {
            len: 0,
            stride,
            columns: arena.reals(capacity * stride),
            weights: arena.reals(capacity),
            reflection: arena.reals(capacity),
            squares: T::zero(),
            block: if is_large {
                arena.reals(2 * BLOCK * stride)
            } else {
                &mut []
            },
            triangular: 0,
        }
    }

    #[inline(always)]
    pub(crate) fn clear(&mut self) {
        (self.len, self.squares) = (0, T::zero());
        if const { T::PADDING > 1 } {
            self.triangular = 0;
        }
    }

    /// `out = G_aa⁻¹ rhs`. Returns `rhs' out`. The padding of `rhs` must be finite.
    #[inline(always)]
    pub(crate) fn solve<S: Simd>(&mut self, simd: S, rhs: &[T], out: &mut [T]) -> T {
        on!(simd, {
            let height = T::padded(self.len);
            let (out, middle) = (&mut out[..height], &mut self.weights[..self.len]);
            there_and_back(
                simd,
                out,
                middle,
                (self.columns, self.stride),
                &rhs[..height],
            )
        })
    }

    /// Adds a last slot, whose row of `W` is `(-dual_direction, 1) / √pivot`. That direction must
    /// have zeros from that slot to the end of its register.
    #[inline(always)]
    pub(crate) fn push<S: Simd>(&mut self, simd: S, dual_direction: &[T], pivot: T) {
        on!(simd, {
            let (len, height) = (self.len, T::padded(self.len + 1));
            if len % T::PADDING == 0 {
                for column in 0..len {
                    self.columns[column * self.stride + len..][..T::PADDING].fill(T::zero());
                }
            }
            let scale = pivot.sqrt().recip();
            let newest = &mut self.columns[len * self.stride..][..height];
            for (out, &entry) in zip(T::packs_mut::<S>(newest), T::packs::<S>(dual_direction)) {
                *out = T::times(simd, entry, T::splat(simd, -scale));
            }
            newest[len] = scale;
            self.squares += (T::one() + squared_norm(simd, (dual_direction, height), height, 1))
                * scale
                * scale;
            if const { T::PADDING > 1 } && self.triangular == len {
                self.triangular += 1;
            }
            self.len += 1;
        });
    }

    /// Removes `slot` and moves the last slot there. Of that slot's column of the old `G_aa⁻¹`,
    /// the diagonal entry is returned, and `column` gets the others in their new order.
    #[inline(always)]
    pub(crate) fn remove<S: Simd>(&mut self, simd: S, slot: usize, column: &mut [T]) -> T {
        on!(simd, remove(simd, self, slot, column))
    }

    /// Whether an `error` in the active rows can move the perturbation by at most `allowed`.
    #[inline(always)]
    pub(crate) fn tolerates<S: Simd>(&mut self, simd: S, error: T, allowed: T) -> bool {
        if error * self.squares.sqrt() <= allowed {
            return true;
        }
        let matrix = (&*self.columns, self.stride);
        self.squares = on!(
            simd,
            squared_norm(simd, matrix, T::padded(self.len), self.len)
        );
        error * self.squares.sqrt() <= allowed
    }

    /// At least how much an error in the active rows can move the perturbation.
    pub(crate) fn gain(&self) -> T {
        self.squares.sqrt()
    }

    /// How much an error in the perturbation can move the multiplier of `slot`.
    pub(crate) fn gain_of(&self, slot: usize) -> T {
        let entries = self.columns[slot..]
            .iter()
            .step_by(self.stride)
            .take(self.len);
        entries
            .fold(T::zero(), |sum, &entry| sum + entry * entry)
            .sqrt()
    }
}

/// Reflects the rows of `W` so that only the last one involves `slot`, and drops that one.
#[inline(always)]
fn remove<T: Real, S: Simd>(
    simd: S,
    factor: &mut Factor<'_, T>,
    slot: usize,
    column: &mut [T],
) -> T {
    let (last, stride, height) = (factor.len - 1, factor.stride, T::padded(factor.len));
    let (weights, column) = (&mut factor.weights[..=last], &mut column[..height]);
    for (index, weight) in weights.iter_mut().enumerate() {
        // The last slot's entries move now, so that they have long been stored when the
        // products below load them as whole registers.
        let newest = &mut factor.columns[index * stride..][..=last];
        *weight = newest[slot];
        newest[slot] = newest[last];
        newest[last] = T::zero();
    }
    // Rows of `W` that are older than the slot do not involve it.
    let first = weights
        .iter()
        .position(|&weight| weight != T::zero())
        .unwrap_or(last);
    let (columns, weights) = (&mut factor.columns[first * stride..], &weights[first..]);
    add_product(simd, column, None, (columns, stride), weights);
    let diagonal = weights
        .iter()
        .fold(T::zero(), |sum, &weight| sum + weight * weight);

    // This sign keeps Householder's `w + norm e_last` from cancelling.
    let (count, final_weight) = (last - first, weights[last - first]);
    let norm = diagonal.sqrt().copysign(final_weight);
    let scale = (norm * (norm + final_weight)).recip();
    let (kept, dropped) = columns.split_at_mut(count * stride);
    let reflection = &mut factor.reflection[..height];
    let entries = zip(T::packs::<S>(column), T::packs::<S>(dropped));
    for (out, (&column, &dropped)) in zip(T::packs_mut::<S>(reflection), entries) {
        let sum = T::fused(simd, dropped, T::splat(simd, norm), column);
        *out = T::times(simd, sum, T::splat(simd, scale));
    }
    subtract_outer(simd, (kept, stride), reflection, &weights[..count]);
    factor.len = last;
    if const { T::PADDING > 1 } {
        factor.triangular = factor.triangular.min(slot).min(first);
    }
    diagonal
}
