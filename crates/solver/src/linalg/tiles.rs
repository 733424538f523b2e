//! The pieces of a product of two matrices. Each loaded register serves several products, so these
//! wait for arithmetic where a product with one vector waits for memory.

use core::iter::zip;

use pulp::Simd;

use crate::linalg::Real;

/// `out[i][j] = pair[i]' four[j]`, over the length of the pair.
#[inline(always)]
pub(crate) fn tile_dots<T: Real, S: Simd>(
    simd: S,
    pair: [&[T]; 2],
    four: [&[T]; 4],
) -> [[T; 4]; 2] {
    let first = T::packs::<S>(pair[0]);
    let second = &T::packs::<S>(pair[1])[..first.len()];
    let four = leading::<T, S>(four, first.len());
    let mut sums = [[T::splat(simd, T::zero()); 4]; 2];
    for row in 0..first.len() {
        for index in 0..4 {
            sums[0][index] = T::fused(simd, four[index][row], first[row], sums[0][index]);
            sums[1][index] = T::fused(simd, four[index][row], second[row], sums[1][index]);
        }
    }
    let mut dots = [[T::zero(); 4]; 2];
    for index in 0..8 {
        dots[index / 4][index % 4] = T::total(simd, sums[index / 4][index % 4]);
    }
    dots
}

/// `pair[i] += Σ weights[i][j] four[j]`, over the length of the pair.
#[inline(always)]
pub(crate) fn add_tile<T: Real, S: Simd>(
    simd: S,
    [first, second]: [&mut [T]; 2],
    four: [&[T]; 4],
    weights: [[T; 4]; 2],
) {
    let first = T::packs_mut::<S>(first);
    let second = &mut T::packs_mut::<S>(second)[..first.len()];
    let four = leading::<T, S>(four, first.len());
    let mut splats = [[T::splat(simd, T::zero()); 4]; 2];
    for index in 0..8 {
        splats[index / 4][index % 4] = T::splat(simd, weights[index / 4][index % 4]);
    }
    for row in 0..first.len() {
        let mut sums = [first[row], second[row]];
        for index in 0..4 {
            sums[0] = T::fused(simd, four[index][row], splats[0][index], sums[0]);
            sums[1] = T::fused(simd, four[index][row], splats[1][index], sums[1]);
        }
        [first[row], second[row]] = sums;
    }
}

/// The first `len` registers of each.
#[inline(always)]
fn leading<T: Real, S: Simd>([a, b, c, d]: [&[T]; 4], len: usize) -> [&[T::Pack<S>]; 4] {
    [
        &T::packs::<S>(a)[..len],
        &T::packs::<S>(b)[..len],
        &T::packs::<S>(c)[..len],
        &T::packs::<S>(d)[..len],
    ]
}

/// `left' right`, in four sums that do not wait for each other.
#[inline(always)]
pub(crate) fn long_dot<T: Real, S: Simd>(simd: S, left: &[T], right: &[T]) -> T {
    let (left, left_rest) = T::packs::<S>(left).as_chunks::<4>();
    let (right, right_rest) = T::packs::<S>(right).as_chunks::<4>();
    let mut sums = [T::splat(simd, T::zero()); 4];
    for (left, right) in zip(left, right) {
        for index in 0..4 {
            sums[index] = T::fused(simd, left[index], right[index], sums[index]);
        }
    }
    let [a, b, c, d] = sums;
    let mut sum = T::plus(simd, T::plus(simd, a, b), T::plus(simd, c, d));
    for (&left, &right) in zip(left_rest, right_rest) {
        sum = T::fused(simd, left, right, sum);
    }
    T::total(simd, sum)
}
