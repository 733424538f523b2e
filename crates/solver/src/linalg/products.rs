//! Products of matrices and vectors.

use core::iter::zip;

use pulp::Simd;

use super::scalar;
use crate::linalg::{Real, on};

/// A sum of weighted columns, which can be taken a block of rows at a time.
trait Terms<T: Real> {
    /// Adds the registers `start..start + N` of every column to `sums`.
    fn add_to<S: Simd, const N: usize>(&self, simd: S, start: usize, sums: &mut [T::Pack<S>; N]);
}

/// Matrices of `height` rows, each with the vector that it multiplies.
struct Dense<'a, T, const PARTS: usize> {
    height: usize,
    parts: [(&'a [T], &'a [T]); PARTS],
}

impl<T: Real, const PARTS: usize> Terms<T> for Dense<'_, T, PARTS> {
    #[inline(always)]
    fn add_to<S: Simd, const N: usize>(&self, simd: S, start: usize, sums: &mut [T::Pack<S>; N]) {
        let stride = self.height / lanes::<T, S>();
        for (matrix, weights) in self.parts {
            let matrix = T::packs::<S>(matrix);
            for (column, &weight) in weights.iter().enumerate() {
                add_block(simd, &matrix[column * stride + start..], weight, sums);
            }
        }
    }
}

/// Chosen columns of a matrix, with weights that are negated.
struct Chosen<'a, T> {
    height: usize,
    matrix: &'a [T],
    columns: &'a [u32],
    weights: &'a [T],
}

impl<T: Real> Terms<T> for Chosen<'_, T> {
    #[inline(always)]
    fn add_to<S: Simd, const N: usize>(&self, simd: S, start: usize, sums: &mut [T::Pack<S>; N]) {
        let (matrix, stride) = (T::packs::<S>(self.matrix), self.height / lanes::<T, S>());
        for (&column, &weight) in zip(self.columns, self.weights) {
            add_block(
                simd,
                &matrix[column as usize * stride + start..],
                -weight,
                sums,
            );
        }
    }
}

#[inline(always)]
pub(super) fn lanes<T: Real, S: Simd>() -> usize {
    size_of::<T::Pack<S>>() / size_of::<T>()
}

#[inline(always)]
fn add_block<T: Real, S: Simd, const N: usize>(
    simd: S,
    column: &[T::Pack<S>],
    weight: T,
    sums: &mut [T::Pack<S>; N],
) {
    let (column, weight) = (&column[..N], T::splat(simd, weight));
    for index in 0..N {
        sums[index] = T::fused(simd, column[index], weight, sums[index]);
    }
}

/// `out = base + terms`, in blocks that stay in registers while the columns stream past.
/// `TALL` spends more code on block sizes.
#[inline(always)]
fn sum_in_blocks<T: Real, S: Simd, const TALL: bool>(
    simd: S,
    out: &mut [T],
    base: Option<&[T]>,
    terms: impl Terms<T>,
) {
    // Without SIMD a call costs little beside the sum, and every caller shares one copy.
    #[inline(never)]
    fn shared<T: Real, S: Simd>(simd: S, out: &mut [T], base: Option<&[T]>, terms: impl Terms<T>) {
        sum_each_block::<T, S, false>(simd, out, base, terms);
    }
    if const { T::PADDING == 1 } {
        shared(simd, out, base, terms);
    } else {
        sum_each_block::<T, S, TALL>(simd, out, base, terms);
    }
}

#[inline(always)]
fn sum_each_block<T: Real, S: Simd, const TALL: bool>(
    simd: S,
    out: &mut [T],
    base: Option<&[T]>,
    terms: impl Terms<T>,
) {
    let out = T::packs_mut::<S>(out);
    let mut start = 0;
    macro_rules! block {
        ($len:literal) => {{
            let mut sums = [T::splat(simd, T::zero()); $len];
            if let Some(base) = base {
                sums.copy_from_slice(&T::packs::<S>(base)[start..start + $len]);
            }
            terms.add_to(simd, start, &mut sums);
            out[start..start + $len].copy_from_slice(&sums);
            start += $len;
        }};
    }
    loop {
        // A product's latency is hidden only by eight or more independent sums.
        match out.len() - start {
            0 => return,
            1 => block!(1),
            2 => block!(2),
            3 => block!(3),
            4 => block!(4),
            5 if TALL => block!(5),
            6 | 11 | 12 | 13 if TALL => block!(6),
            7 | 14 | 15 if TALL => block!(7),
            9 | 17 | 18 if TALL => block!(9),
            10 | 19 | 20 if TALL => block!(10),
            // A Cortex-M4F has 32 registers for numbers.
            6 | 7 if const { T::PADDING == 1 } => block!(6),
            12..16 if const { T::PADDING == 1 } => block!(12),
            16.. if const { T::PADDING == 1 } => block!(16),
            5..=7 => block!(4),
            _ => block!(8),
        }
    }
}

/// `out = Σ matrix vector` over the parts. Each matrix is as high as `out`.
#[inline(always)]
pub(crate) fn products<T: Real, S: Simd, const PARTS: usize>(
    simd: S,
    out: &mut [T],
    parts: [(&[T], &[T]); PARTS],
) {
    let height = out.len();
    sum_in_blocks::<T, S, false>(simd, out, None, Dense { height, parts });
}

/// The same, with more code for a tall `out`.
#[inline(always)]
pub(crate) fn tall_products<T: Real, S: Simd, const PARTS: usize>(
    simd: S,
    out: &mut [T],
    parts: [(&[T], &[T]); PARTS],
) {
    let height = out.len();
    sum_in_blocks::<T, S, true>(simd, out, None, Dense { height, parts });
}

/// `out = base + matrix vector`, for the leading rows of a matrix that is `height` high.
#[inline(always)]
pub(crate) fn add_product<T: Real, S: Simd>(
    simd: S,
    out: &mut [T],
    base: Option<&[T]>,
    (matrix, height): (&[T], usize),
    vector: &[T],
) {
    sum_in_blocks::<T, S, true>(
        simd,
        out,
        base,
        Dense {
            height,
            parts: [(matrix, vector)],
        },
    );
}

/// `out = base - matrix[:, columns] weights`
#[inline(always)]
pub(crate) fn subtract_columns<T: Real, S: Simd>(
    simd: S,
    out: &mut [T],
    base: &[T],
    matrix: &[T],
    (columns, weights): (&[u32], &[T]),
) {
    sum_in_blocks::<T, S, true>(
        simd,
        out,
        Some(base),
        Chosen {
            height: base.len(),
            matrix,
            columns,
            weights,
        },
    );
}

/// `middle = matrix' vector`, then `out = matrix middle`. Returns `middle' middle`.
#[inline(always)]
pub(crate) fn there_and_back<T: Real, S: Simd>(
    simd: S,
    out: &mut [T],
    middle: &mut [T],
    (matrix, height): (&[T], usize),
    vector: &[T],
) -> T {
    if const { T::PADDING == 1 } {
        return scalar::there_and_back(out, middle, (matrix, height), vector);
    }
    let mut norm = T::zero();
    // Short vectors stay in registers, and each column is read once.
    macro_rules! in_registers {
        ($len:literal) => {{
            let vector = &T::packs::<S>(vector)[..$len];
            let (mut sums, stride) = ([T::splat(simd, T::zero()); $len], height / lanes::<T, S>());
            for (column, entry) in middle.iter_mut().enumerate() {
                let column = &T::packs::<S>(matrix)[column * stride..][..$len];
                let mut dot = T::times(simd, column[0], vector[0]);
                for (&entry, &value) in zip(&column[1..], &vector[1..]) {
                    dot = T::fused(simd, entry, value, dot);
                }
                *entry = T::total(simd, dot);
                norm += *entry * *entry;
                add_block(simd, column, *entry, &mut sums);
            }
            T::packs_mut::<S>(out)[..$len].copy_from_slice(&sums);
        }};
    }
    match vector.len() / lanes::<T, S>() {
        0 => middle.fill(T::zero()),
        1 => in_registers!(1),
        2 => in_registers!(2),
        3 => in_registers!(3),
        4 => in_registers!(4),
        5 => in_registers!(5),
        6 => in_registers!(6),
        8 => in_registers!(8),
        _ => {
            // A few columns at a time, so that they are still in the nearest cache on the way back.
            out.fill(T::zero());
            let (groups, rest) = middle.as_chunks_mut::<4>();
            for (index, group) in groups.iter_mut().enumerate() {
                *group = columns_there_and_back(
                    simd,
                    out,
                    (&matrix[4 * index * height..], height),
                    vector,
                );
            }
            for (index, entry) in zip(4 * groups.len().., rest) {
                [*entry] =
                    columns_there_and_back(simd, out, (&matrix[index * height..], height), vector);
            }
            norm = middle.iter().fold(norm, |sum, &entry| sum + entry * entry);
        }
    }
    norm
}

/// The same for `N` columns, adding to `out`.
#[inline(always)]
fn columns_there_and_back<T: Real, S: Simd, const N: usize>(
    simd: S,
    out: &mut [T],
    (matrix, height): (&[T], usize),
    vector: &[T],
) -> [T; N] {
    let vector = T::packs::<S>(vector);
    let out = &mut T::packs_mut::<S>(out)[..vector.len()];
    let (mut columns, mut sums) = ([vector; N], [T::splat(simd, T::zero()); N]);
    for (index, column) in columns.iter_mut().enumerate() {
        *column = &T::packs::<S>(&matrix[index * height..])[..vector.len()];
    }
    for (row, &entry) in vector.iter().enumerate() {
        for index in 0..N {
            sums[index] = T::fused(simd, columns[index][row], entry, sums[index]);
        }
    }
    let mut dots = [T::zero(); N];
    for index in 0..N {
        dots[index] = T::total(simd, sums[index]);
    }
    for (row, out) in out.iter_mut().enumerate() {
        let mut sum = *out;
        for index in 0..N {
            sum = T::fused(simd, columns[index][row], T::splat(simd, dots[index]), sum);
        }
        *out = sum;
    }
    dots
}

/// The sum of squares of the leading `rows` by `columns` block of a matrix.
#[inline(always)]
pub(crate) fn squared_norm<T: Real, S: Simd>(
    simd: S,
    (matrix, height): (&[T], usize),
    rows: usize,
    columns: usize,
) -> T {
    if const { T::PADDING == 1 } {
        let norm = |column| scalar::squared_norm(&matrix[column * height..][..rows]);
        return (0..columns).fold(T::zero(), |sum, column| sum + norm(column));
    }
    let mut sum = T::splat(simd, T::zero());
    for column in 0..columns {
        let mut part = T::splat(simd, T::zero());
        for &entry in T::packs::<S>(&matrix[column * height..][..rows]) {
            part = T::fused(simd, entry, entry, part);
        }
        sum = T::plus(simd, sum, part);
    }
    T::total(simd, sum)
}

/// `out += weight vector`
#[inline(always)]
pub(crate) fn add_scaled<T: Real, S: Simd>(simd: S, out: &mut [T], weight: T, vector: &[T]) {
    if const { T::PADDING == 1 } {
        return scalar::add_scaled(out, weight, vector);
    }
    let weight = T::splat(simd, weight);
    for (out, &entry) in zip(T::packs_mut::<S>(out), T::packs::<S>(vector)) {
        *out = T::fused(simd, entry, weight, *out);
    }
}

/// `matrix -= vector weights'`, on the leading block.
#[inline(always)]
pub(crate) fn subtract_outer<T: Real, S: Simd>(
    simd: S,
    (matrix, height): (&mut [T], usize),
    vector: &[T],
    weights: &[T],
) {
    if const { T::PADDING == 1 } {
        return scalar::subtract_outer((matrix, height), vector, weights);
    }
    let (matrix, stride) = (T::packs_mut::<S>(matrix), height / lanes::<T, S>());
    let mut start = 0;
    // A block of the vector stays in registers while the columns stream past.
    macro_rules! block {
        ($len:literal) => {{
            let mut block = [T::splat(simd, T::zero()); $len];
            block.copy_from_slice(&T::packs::<S>(vector)[start..start + $len]);
            for (column, &weight) in weights.iter().enumerate() {
                let column = &mut matrix[column * stride + start..][..$len];
                for index in 0..$len {
                    column[index] =
                        T::fused(simd, block[index], T::splat(simd, -weight), column[index]);
                }
            }
            start += $len;
        }};
    }
    loop {
        match vector.len() / lanes::<T, S>() - start {
            0 => return,
            1 => block!(1),
            2 => block!(2),
            3 | 5 | 6 => block!(3),
            4 | 7 => block!(4),
            _ => block!(8),
        }
    }
}

/// `out = base + weight (left ∘ right)`
#[inline(always)]
pub(crate) fn multiply_add<T: Real, S: Simd>(
    simd: S,
    out: &mut [T],
    base: &[T],
    weight: T,
    [left, right]: [&[T]; 2],
) {
    let weight = T::splat(simd, weight);
    let factors = zip(T::packs::<S>(left), T::packs::<S>(right));
    for ((out, &base), (&left, &right)) in
        zip(zip(T::packs_mut::<S>(out), T::packs::<S>(base)), factors)
    {
        *out = T::fused(simd, T::times(simd, left, right), weight, base);
    }
}

/// Matrices of `height` rows, with vectors that are zero in many places.
struct Sparse<'a, T> {
    height: usize,
    parts: [(&'a [T], &'a [T]); 2],
}

impl<T: Real> Terms<T> for Sparse<'_, T> {
    #[inline(always)]
    fn add_to<S: Simd, const N: usize>(&self, simd: S, start: usize, sums: &mut [T::Pack<S>; N]) {
        let stride = self.height / lanes::<T, S>();
        for (matrix, weights) in self.parts {
            let matrix = T::packs::<S>(matrix);
            for (column, &weight) in weights.iter().enumerate() {
                if weight != T::zero() {
                    add_block(simd, &matrix[column * stride + start..], weight, sums);
                }
            }
        }
    }
}

/// As [`products`], for the leading rows of matrices that are `height` high. Zeros cost no product.
/// All callers share one copy.
#[inline(never)]
pub(crate) fn sparse_products<T: Real, S: Simd>(
    simd: S,
    out: &mut [T],
    height: usize,
    parts: [(&[T], &[T]); 2],
) {
    on!(
        simd,
        sum_each_block::<T, S, false>(simd, out, None, Sparse { height, parts })
    );
}

/// `left' right`
#[inline(always)]
pub(crate) fn dot<T: Real, S: Simd>(simd: S, left: &[T], right: &[T]) -> T {
    let mut sum = T::splat(simd, T::zero());
    for (&left, &right) in zip(T::packs::<S>(left), T::packs::<S>(right)) {
        sum = T::fused(simd, left, right, sum);
    }
    T::total(simd, sum)
}
