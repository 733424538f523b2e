//! The kernels that differ for a type with no SIMD. There a branch is cheaper than computing both of its sides,
//! and a maximum is a call into the C library. Each is out of line, as flash is scarce too.

use core::{array, iter::zip};

use crate::linalg::Real;

/// Calls `block::<N>(start, arguments..)` for blocks of rows that fit the registers.
macro_rules! in_blocks {
    ($len:expr, $block:ident($($argument:expr),*)) => {
        let mut start = 0;
        loop {
            start += match $len - start {
                0 => break,
                1 => $block::<T, 1>(start, $($argument),*),
                2 => $block::<T, 2>(start, $($argument),*),
                3 => $block::<T, 3>(start, $($argument),*),
                4 => $block::<T, 4>(start, $($argument),*),
                5 => $block::<T, 5>(start, $($argument),*),
                6 | 7 => $block::<T, 6>(start, $($argument),*),
                8..12 => $block::<T, 8>(start, $($argument),*),
                12..16 => $block::<T, 12>(start, $($argument),*),
                _ => $block::<T, 16>(start, $($argument),*),
            };
        }
    };
}

/// As [`super::there_and_back`].
#[inline(never)]
pub(super) fn there_and_back<T: Real>(
    out: &mut [T],
    middle: &mut [T],
    matrix: (&[T], usize),
    vector: &[T],
) -> T {
    middle.fill(T::zero());
    in_blocks!(vector.len(), add_dots(middle, matrix, vector));
    super::add_product(pulp::Scalar::new(), out, None, matrix, middle);
    squared_norm(middle)
}

/// `out += matrix' vector`, over `N` rows. Returns `N`.
#[inline(always)]
fn add_dots<T: Real, const N: usize>(
    start: usize,
    out: &mut [T],
    (matrix, height): (&[T], usize),
    vector: &[T],
) -> usize {
    let block: [T; N] = array::from_fn(|row| vector[start..start + N][row]);
    for (column, out) in out.iter_mut().enumerate() {
        let entries = zip(&matrix[column * height + start..][..N], block);
        *out = entries.fold(*out, |sum, (&entry, value)| sum + entry * value);
    }
    N
}

/// As [`super::subtract_outer`].
#[inline(never)]
pub(super) fn subtract_outer<T: Real>(
    (matrix, height): (&mut [T], usize),
    vector: &[T],
    weights: &[T],
) {
    in_blocks!(
        vector.len(),
        subtract_block((matrix, height), vector, weights)
    );
}

/// The same over `N` rows. Returns `N`.
#[inline(always)]
fn subtract_block<T: Real, const N: usize>(
    start: usize,
    (matrix, height): (&mut [T], usize),
    vector: &[T],
    weights: &[T],
) -> usize {
    let block: [T; N] = array::from_fn(|row| vector[start..start + N][row]);
    for (column, &weight) in weights.iter().enumerate() {
        for (entry, value) in zip(&mut matrix[column * height + start..][..N], block) {
            *entry -= value * weight;
        }
    }
    N
}

#[inline(never)]
pub(super) fn squared_norm<T: Real>(vector: &[T]) -> T {
    (vector.iter()).fold(T::zero(), |sum, &entry| sum + entry * entry)
}

/// `out += weight vector`
#[inline(never)]
pub(super) fn add_scaled<T: Real>(out: &mut [T], weight: T, vector: &[T]) {
    zip(out, vector).for_each(|(out, &entry)| *out += entry * weight);
}

/// The first of the largest values above `floor`, and its place.
#[inline(always)]
fn maximum<T: Real>(values: impl Iterator<Item = (usize, T)>, floor: T) -> Option<(usize, T)> {
    let mut best = (0, floor);
    for entry in values {
        if entry.1 > best.1 {
            best = entry;
        }
    }
    (best.1 > floor).then_some(best)
}

/// As [`super::most_violated`].
#[inline(never)]
pub(super) fn most_violated<T: Real>(
    point: &[T],
    [lower, upper]: [&[T]; 2],
    tolerance: T,
) -> Result<Option<(usize, T)>, ()> {
    let mut worst = (0, tolerance);
    for (row, (&value, (&lower, &upper))) in zip(point, zip(lower, upper)).enumerate() {
        // One test passes over the rows that are strictly inside, as no NaN or infinity is.
        let (above, below) = (value - upper, lower - value);
        if above * below > T::zero() {
            continue;
        }
        let outside = if above > below { above } else { below };
        let excess = outside - T::ROUNDING * value.abs();
        if excess > worst.1 {
            worst = (row, excess);
        } else if !value.is_finite() {
            return Err(());
        }
    }
    if !tolerance.is_finite() {
        return Err(());
    }
    Ok((worst.1 > tolerance).then_some(worst))
}

/// As [`super::first_to_vanish`].
#[inline(never)]
pub(super) fn first_to_vanish<T: Real>(
    [multipliers, sides, direction]: [&[T]; 3],
    sign: T,
    noise: T,
    rate: T,
) -> Option<(usize, T)> {
    let entries = zip(zip(multipliers, sides), direction).enumerate();
    let rates = entries.filter_map(|(slot, ((&multiplier, &side), &direction))| {
        let (decline, tiny) = (side * sign * direction, T::min_positive_value());
        (decline > noise).then(|| {
            let size = side * multiplier;
            (slot, decline / if size > tiny { size } else { tiny })
        })
    });
    maximum(rates, rate).map(|(slot, rate)| (slot, rate.recip()))
}

/// As [`super::most_opposed`].
#[inline(never)]
pub(super) fn most_opposed<T: Real>(
    [multipliers, sides]: [&[T]; 2],
    tolerance: T,
) -> Option<usize> {
    let opposition = zip(multipliers, sides).map(|(&multiplier, &side)| -(side * multiplier));
    maximum(opposition.enumerate(), tolerance).map(|(slot, _)| slot)
}
