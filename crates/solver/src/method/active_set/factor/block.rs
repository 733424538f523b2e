//! Adding and removing several rows in one pass. A large factor lies outside the near caches, so a
//! pass for one row takes nearly as long.

use core::iter::zip;

use super::Factor;
use crate::linalg::{Real, Simd, add_scaled, add_tile, long_dot, there_and_back, tile_dots};

/// The most rows of one pass.
pub(crate) const BLOCK: usize = 16;

/// What the first `slots` slots contribute to the rows of a block.
pub(crate) struct Prepared<T> {
    slots: usize,
    explained: [T; BLOCK],
}

impl<T: Real> Factor<'_, T> {
    /// Where the entries of `G` for a block's rows go, and how far apart those columns lie.
    #[inline(always)]
    pub(crate) fn block_columns(&mut self) -> (&mut [T], usize) {
        (&mut self.block[..BLOCK * self.stride], self.stride)
    }

    /// [`Factor::solve`] for the first `count` of those columns, which must all be finite.
    #[inline(always)]
    pub(crate) fn prepare_block<S: Simd>(&mut self, simd: S, count: usize) -> Prepared<T> {
        let (len, stride, pairs) = (self.len, self.stride, count.div_ceil(2));
        let (given, found) = self.block.split_at_mut(BLOCK * stride);
        for index in 0..2 * pairs {
            found[index * stride..][..T::padded(len)].fill(T::zero());
        }
        let mut explained = [T::zero(); BLOCK];
        for first in (0..len).step_by(4) {
            let is_short = first + 4 <= self.triangular;
            let height = T::padded(if is_short { first + 4 } else { len });
            let four = four_from(self.columns, stride, first, len);
            for index in (0..pairs).map(|pair| 2 * pair) {
                let pair = [
                    &given[index * stride..][..height],
                    &given[(index + 1) * stride..],
                ];
                let mut weights = tile_dots(simd, pair, four);
                for (weights, explained) in zip(&mut weights, &mut explained[index..]) {
                    for (column, weight) in zip(first.., weights) {
                        *weight = if column < len { *weight } else { T::zero() };
                        *explained += *weight * *weight;
                    }
                }
                add_tile(simd, pair_from(found, stride, index, height), four, weights);
            }
        }
        Prepared {
            slots: len,
            explained,
        }
    }

    /// Completes the solve of the block's column `index`, for the slots that were added since.
    /// `latest` has that column's entries for them.
    #[inline(always)]
    pub(crate) fn solve_in_block<S: Simd>(
        &mut self,
        simd: S,
        (prepared, index): (&Prepared<T>, usize),
        latest: impl Iterator<Item = T>,
        out: &mut [T],
    ) -> T {
        let (stride, height, slots) = (self.stride, T::padded(self.len), prepared.slots);
        let (given, found) = self.block.split_at_mut(BLOCK * stride);
        let rhs = &mut given[index * stride..][..height];
        zip(&mut rhs[slots..], latest).for_each(|(out, entry)| *out = entry);
        let (out, middle) = (&mut out[..height], &mut self.weights[slots..self.len]);
        let newest = (&self.columns[slots * stride..], stride);
        let explained = there_and_back(simd, out, middle, newest, rhs);
        let earlier = &found[index * stride..][..T::padded(slots)];
        add_scaled(simd, out, T::one(), earlier);
        prepared.explained[index] + explained
    }

    /// [`Factor::remove`] for each of the `slots`, which must descend.
    ///
    /// The reflections follow from those slots' own entries. Together they are `I - V T V'`
    /// (Schreiber and Van Loan), which takes one pass to sum and one to subtract.
    #[inline(always)]
    pub(crate) fn remove_block<S: Simd>(&mut self, simd: S, slots: &[usize]) {
        let (len, stride, count) = (self.len, self.stride, slots.len());
        let (kept, padded_count) = (len - count, count.next_multiple_of(4));
        let (height, width) = (T::padded(kept), T::padded(len));
        let (reflections, sums) = self.block.split_at_mut(BLOCK * stride);
        for index in 0..padded_count {
            reflections[index * stride..][..width].fill(T::zero());
            sums[index * stride..][..height].fill(T::zero());
        }
        // No column before this one involves any of the slots.
        let first = self.triangular.min(slots[count - 1]) / 4 * 4;
        for column in first..len {
            let entries = &mut self.columns[column * stride..][..len];
            for (index, &slot) in slots.iter().enumerate() {
                reflections[index * stride + column] = entries[slot];
                entries[slot] = entries[len - 1 - index];
                entries[len - 1 - index] = T::zero();
            }
        }
        let overlaps = find_reflections(simd, (reflections, stride), count, len);

        for start in (first..len).step_by(4) {
            let four = four_from(self.columns, stride, start, len);
            for index in (0..count).step_by(2) {
                let mut weights = [[T::zero(); 4]; 2];
                for (offset, weights) in weights.iter_mut().enumerate() {
                    weights.copy_from_slice(&reflections[(index + offset) * stride + start..][..4]);
                }
                add_tile(simd, pair_from(sums, stride, index, height), four, weights);
            }
        }
        // Each reflection acts on what the earlier ones have left.
        for (index, overlaps) in overlaps[..count].iter().enumerate() {
            let (earlier, sum) = sums.split_at_mut(index * stride);
            for (other, &overlap) in zip(earlier.chunks(stride), overlaps) {
                add_scaled(simd, &mut sum[..height], -overlap, other);
            }
        }
        // An odd last column is paired with one that is dropped.
        for column in (first..kept).step_by(2) {
            for start in (0..count).step_by(4) {
                let mut weights = [[T::zero(); 4]; 2];
                for index in 0..8 {
                    let (offset, term) = (index / 4, index % 4);
                    weights[offset][term] = -reflections[(start + term) * stride + column + offset];
                }
                let pair = pair_from(self.columns, stride, column, height);
                add_tile(simd, pair, four_from(sums, stride, start, BLOCK), weights);
            }
        }
        (self.len, self.triangular) = (kept, first.min(kept));
    }
}

/// Turns each slot's entries into the `v` of the reflection `I - v v'` that leaves it only in the
/// last column that remains. Returns each one's products with those before it.
#[inline(always)]
fn find_reflections<T: Real, S: Simd>(
    simd: S,
    (vectors, stride): (&mut [T], usize),
    count: usize,
    len: usize,
) -> [[T; BLOCK]; BLOCK] {
    let mut overlaps = [[T::zero(); BLOCK]; BLOCK];
    for (index, overlaps) in overlaps[..count].iter_mut().enumerate() {
        let (earlier, rest) = vectors.split_at_mut(index * stride);
        let (vector, last) = (&mut rest[..T::padded(len)], len - 1 - index);
        for other in earlier.chunks(stride) {
            let other = &other[..vector.len()];
            let along = long_dot(simd, vector, other);
            add_scaled(simd, vector, -along, other);
        }
        vector[last + 1..].fill(T::zero());
        // This sign keeps Householder's `w + norm e_last` from cancelling.
        let norm = long_dot(simd, vector, vector).sqrt().copysign(vector[last]);
        vector[last] += norm;
        let scale = (norm * vector[last]).sqrt().recip();
        vector.iter_mut().for_each(|entry| *entry *= scale);
        for (overlap, other) in zip(overlaps, earlier.chunks(stride)) {
            *overlap = long_dot(simd, vector, &other[..vector.len()]);
        }
    }
    overlaps
}

/// Four columns from `first` on. The last of the `len` stands in for any that are missing.
#[inline(always)]
fn four_from<T>(matrix: &[T], stride: usize, first: usize, len: usize) -> [&[T]; 4] {
    let column = |offset: usize| &matrix[(first + offset).min(len - 1) * stride..];
    [column(0), column(1), column(2), column(3)]
}

#[inline(always)]
fn pair_from<T>(matrix: &mut [T], stride: usize, first: usize, height: usize) -> [&mut [T]; 2] {
    let (one, other) = matrix[first * stride..].split_at_mut(stride);
    [&mut one[..height], &mut other[..height]]
}
