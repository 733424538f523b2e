//! Each kernel against plain loops. The data are small whole numbers, so every sum is exact in
//! any order, fused or not.

extern crate std;

use std::{any::type_name, format, vec, vec::Vec};

use super::*;
use crate::linalg::Real;

/// Every instruction set that this CPU has.
fn instruction_sets() -> Vec<Arch> {
    let sets = [
        Some(Arch::Scalar),
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        pulp::x86::V3::try_new().map(Arch::V3),
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        pulp::x86::V4::try_new().map(Arch::V4),
        #[cfg(target_arch = "aarch64")]
        pulp::aarch64::Neon::try_new().map(Arch::Neon),
    ];
    sets.into_iter().flatten().collect()
}

/// Makes a test of each check. Up to 21 of the widest registers give every block size, alone and
/// after a full block.
macro_rules! on_every_type_set_and_length {
    ($($check:ident),* $(,)?) => {
        mod all {
            use super::*;
            $(#[test]
            fn $check() {
                for arch in instruction_sets() {
                    for registers in 0..=21 {
                        super::$check::<f32>(arch, registers * f32::PADDING);
                        super::$check::<f64>(arch, registers * f64::PADDING);
                    }
                }
            })*
        }
    };
}

on_every_type_set_and_length!(
    matrix_products_match_loops,
    factor_kernels_match_loops_and_keep_to_their_block,
    elementwise_kernels_match_loops,
    box_scans_match_loops,
    one_violation_is_found_in_any_row_unless_it_is_rounding,
    a_value_that_is_not_finite_is_an_error_in_any_row,
    the_first_multiplier_to_vanish_matches_a_loop,
    the_most_opposed_multiplier_matches_a_loop,
);

fn case<T>(arch: Arch, len: usize) -> impl core::fmt::Display {
    format!("{len} of {} on {arch:?}", type_name::<T>())
}

/// Whole numbers from -4 to 4.
fn numbers<T: Real>(len: usize, mut seed: u64) -> Vec<T> {
    each(len, |_| {
        seed = seed.wrapping_mul(6364136223846793005).wrapping_add(1);
        T::of(((seed >> 33) % 9) as f64 - 4.0)
    })
}

fn each<T>(len: usize, entry: impl FnMut(usize) -> T) -> Vec<T> {
    (0..len).map(entry).collect()
}

fn sum<T: Real>(len: usize, term: impl Fn(usize) -> T) -> T {
    (0..len).fold(T::zero(), |sum, index| sum + term(index))
}

/// One row of a column-major matrix, times a vector.
fn row_times<T: Real>((matrix, height): (&[T], usize), row: usize, vector: &[T]) -> T {
    sum(vector.len(), |j| matrix[j * height + row] * vector[j])
}

fn matrix_products_match_loops<T: Real>(arch: Arch, len: usize) {
    let (case, tall) = (case::<T>(arch, len), len + T::PADDING);
    let [a, b] = [1, 2].map(|seed| numbers::<T>(5 * tall, seed));
    let [x, y, base] = [(5, 3), (3, 4), (len, 5)].map(|(len, seed)| numbers::<T>(len, seed));
    let mut out = vec![T::nan(); len];

    dispatch!(arch, products(&mut out, [(&a[..], &x[..]), (&b, &y)]));
    let both = |i| row_times((&a, len), i, &x) + row_times((&b, len), i, &y);
    assert_eq!(out, each(len, both), "{case}");

    for (base, vector) in [(None, &x[..]), (Some(&base[..]), &y), (None, &[])] {
        dispatch!(arch, add_product(&mut out, base, (&a, tall), vector));
        let entry = |i| base.map_or(T::zero(), |base| base[i]) + row_times((&a, tall), i, vector);
        assert_eq!(out, each(len, entry), "{case}");
    }

    let columns = [4, 0, 2];
    dispatch!(arch, subtract_columns(&mut out, &base, &a, (&columns, &y)));
    let entry = |i: usize| base[i] - sum(3, |j| a[columns[j] as usize * len + i] * y[j]);
    assert_eq!(out, each(len, entry), "{case}");
}

fn factor_kernels_match_loops_and_keep_to_their_block<T: Real>(arch: Arch, len: usize) {
    let (case, tall) = (case::<T>(arch, len), len + T::PADDING);
    let [a, x, y] = [(8 * tall, 1), (len, 2), (7, 3)].map(|(len, seed)| numbers::<T>(len, seed));

    let (mut out, mut middle) = (vec![T::nan(); len], [T::nan(); 7]);
    let norm = dispatch!(arch, there_and_back(&mut out, &mut middle, (&a, tall), &x));
    let there = each(7, |j| sum(len, |i| a[j * tall + i] * x[i]));
    assert_eq!(middle[..], there, "{case}");
    let back = each(len, |i| row_times((&a, tall), i, &there));
    assert_eq!(out, back, "{case}");
    assert_eq!(norm, sum(7, |j| there[j] * there[j]), "{case}");

    let norm = dispatch!(arch, squared_norm((&a, tall), len, 3));
    let squares = sum(3, |j| sum(len, |i| a[j * tall + i].powi(2)));
    assert_eq!(norm, squares, "{case}");

    let mut updated = a.clone();
    dispatch!(arch, subtract_outer((&mut updated, tall), &x, &y));
    let entry = |at: usize| match (x.get(at % tall), y.get(at / tall)) {
        (Some(&x), Some(&y)) => a[at] - x * y,
        _ => a[at],
    };
    assert_eq!(updated, each(a.len(), entry), "{case}");
}

fn elementwise_kernels_match_loops<T: Real>(arch: Arch, len: usize) {
    let (case, weight) = (case::<T>(arch, len), T::of(-3.0));
    let [base, x, y] = [1, 2, 3].map(|seed| numbers::<T>(len, seed));
    let mut out = base.clone();
    dispatch!(arch, add_scaled(&mut out, weight, &x));
    assert_eq!(out, each(len, |i| base[i] + weight * x[i]), "{case}");
    dispatch!(arch, multiply_add(&mut out, &base, weight, [&x, &y]));
    assert_eq!(out, each(len, |i| base[i] + weight * x[i] * y[i]), "{case}");
}

fn box_scans_match_loops<T: Real>(arch: Arch, len: usize) {
    let case = case::<T>(arch, len);
    let point = numbers::<T>(len, 1);
    let lower = each(len, |i| T::of([-1.0, f64::NEG_INFINITY, -3.0][i % 3]));
    let upper = each(len, |i| T::of([2.0, 0.0, -1.0, f64::INFINITY, 4.0][i % 5]));
    let excess = each(len, |i| (point[i] - upper[i]).max(lower[i] - point[i]));

    for tolerance in [0.0, 3.5, 9.0].map(T::of) {
        let count = dispatch!(arch, count_outside(&point, [&lower, &upper], tolerance));
        let outside = excess.iter().filter(|&&excess| excess > tolerance);
        assert_eq!(count, outside.count(), "{case}");

        // Rows tie, so compare how far out they are.
        let row = dispatch!(arch, most_violated(&point, [&lower, &upper], tolerance));
        let worst = excess.iter().copied().reduce(T::max);
        let expected = worst.filter(|&worst| worst > tolerance);
        assert_eq!(
            row.map(|row| row.map(|(i, found)| [excess[i], found.round()])),
            Ok(expected.map(|worst| [worst; 2])),
            "{case}"
        );
    }
}

/// Scans a point that is zero but for one row, in a box of ±`limit`.
fn scan<T: Real>(
    arch: Arch,
    len: usize,
    row: usize,
    value: T,
    limit: T,
) -> Result<Option<usize>, ()> {
    let (mut point, lower, upper) = (vec![T::zero(); len], vec![-limit; len], vec![limit; len]);
    point[row] = value;
    dispatch!(arch, most_violated(&point, [&lower, &upper], T::zero()))
        .map(|found| found.map(|(row, _)| row))
}

fn one_violation_is_found_in_any_row_unless_it_is_rounding<T: Real>(arch: Arch, len: usize) {
    let (case, one) = (case::<T>(arch, len), T::one());
    for row in 0..len {
        for (value, expected) in [
            (one + T::of(4.0) * T::ROUNDING, Some(row)),
            (-T::max_value(), Some(row)),
            (one + T::epsilon(), None),
        ] {
            assert_eq!(scan(arch, len, row, value, one), Ok(expected), "{case}");
        }
    }
}

fn a_value_that_is_not_finite_is_an_error_in_any_row<T: Real>(arch: Arch, len: usize) {
    let (case, zero) = (case::<T>(arch, len), vec![T::zero(); len]);
    for value in [T::nan(), T::infinity(), T::neg_infinity()] {
        for row in 0..len {
            for limit in [T::one(), T::infinity()] {
                let found = scan(arch, len, row, value, limit);
                assert_eq!(found, Err(()), "{value:?} in row {row}, {case}");
            }
        }
        let found = dispatch!(arch, most_violated(&zero, [&zero, &zero], value));
        assert_eq!(found, Err(()), "a tolerance of {value:?}, {case}");
    }
}

fn the_first_multiplier_to_vanish_matches_a_loop<T: Real>(arch: Arch, len: usize) {
    let case = case::<T>(arch, len);
    // Side zero is padding or an equality. Sizes that are powers of two divide exactly.
    let sides = each(len, |i| T::of([1.0, -1.0, 0.0][i % 3]));
    let multipliers = each(len, |i| {
        sides[i] * T::of([8.0, 2.0, 16.0, 4.0, 32.0][i % 5])
    });
    let direction = numbers::<T>(len, 1);
    let vectors = [&multipliers[..], &sides, &direction];
    for settings in [
        [1., 0., 0.],
        [-1., 0., 0.],
        [1., 3., 0.],
        [1., 4., 0.],
        [-1., 0., 1.],
        [1., 0., 2.],
    ] {
        let [sign, noise, rate] = settings.map(T::of);
        let steps = each(len, |i| {
            let declines = sides[i] * sign * direction[i] > noise;
            declines.then(|| multipliers[i] / (sign * direction[i]))
        });
        let first = steps.iter().flatten().copied().reduce(T::min);
        let expected = first.filter(|&step| step < rate.recip());
        let found = dispatch!(arch, first_to_vanish(vectors, sign, noise, rate));
        assert_eq!(found.and_then(|(slot, _)| steps[slot]), expected, "{case}");
        assert_eq!(found.is_some(), expected.is_some(), "{case}");
        if let Some(((_, step), exact)) = found.zip(expected) {
            assert!((step - exact).abs() <= T::ROUNDING * exact, "{case}");
        }
    }
}

fn the_most_opposed_multiplier_matches_a_loop<T: Real>(arch: Arch, len: usize) {
    let case = case::<T>(arch, len);
    let sides = each(len, |i| T::of([1.0, -1.0, 0.0][i % 3]));
    let multipliers = numbers::<T>(len, 1);
    let opposed = each(len, |i| -sides[i] * multipliers[i]);
    for tolerance in [0.0, 3.5, 4.0].map(T::of) {
        let worst = opposed.iter().copied().reduce(T::max);
        let found = dispatch!(arch, most_opposed([&multipliers, &sides], tolerance));
        assert_eq!(
            found.map(|slot| opposed[slot]),
            worst.filter(|&worst| worst > tolerance),
            "{case}"
        );
    }
}
