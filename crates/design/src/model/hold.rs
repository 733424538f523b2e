//! Exact discretisation with a zero-order hold.
//!
//! nalgebra's `exp` does not fit. Its count of squarings overflows on a matrix whose 27th power
//! does, it loses one bit of every slow mode per squaring that a fast mode asks for, and its
//! pivoted solve can leave rounding errors where the model has exact zeros.
//!
//! The method here only adds and multiplies. So an entry that no path of the model reaches stays
//! exactly zero, and the rounding of each entry scales with its units: balancing the matrix would
//! save a few squarings and gain no accuracy.

use nalgebra::{DMatrix, DVector};

/// Bounds the squarings at about 340, and keeps small entries from underflowing when scaled.
const MAX_NORM: f64 = 1e100;
/// The series is summed at a norm of at most 2⁻⁸, where the terms after the eighth are below 1e-24.
const EXTRA_SQUARINGS: i32 = 8;
const SERIES_TERMS: u32 = 8;

/// The discrete `(A, B)` of `dx/dt = a x + b u` with `u` held over each sample, or `None` if it
/// overflows.
pub(crate) fn zero_order_hold(
    a: &DMatrix<f64>,
    b: &DMatrix<f64>,
    sample_time: f64,
) -> Option<(DMatrix<f64>, DMatrix<f64>)> {
    // exp([a b; 0 0] T) = [A B; 0 I]
    let (states, inputs) = b.shape();
    let mut joint = DMatrix::zeros(states + inputs, states + inputs);
    joint.view_mut((0, 0), a.shape()).copy_from(a);
    joint.view_mut((0, states), b.shape()).copy_from(b);
    let held = exponential(&(joint * sample_time))?;
    Some((
        held.view((0, 0), a.shape()).into(),
        held.view((0, states), b.shape()).into(),
    ))
}

/// Scaling and squaring: `exp(M) = exp(M / 2ˢ)^(2ˢ)`.
fn exponential(matrix: &DMatrix<f64>) -> Option<DMatrix<f64>> {
    let norm = matrix.abs().row_sum().max();
    if norm > MAX_NORM {
        return None;
    }
    let squarings = norm.max(1.0).log2().ceil() as i32 + EXTRA_SQUARINGS;
    let change = exponential_minus_identity(&(matrix * 0.5_f64.powi(squarings)));
    let mut diagonal_change = change.diagonal();
    let mut power = change + DMatrix::identity(matrix.nrows(), matrix.ncols());
    for _ in 0..squarings {
        power = square(&power, &mut diagonal_change);
        if !power.iter().all(|entry| entry.is_finite()) {
            return None;
        }
    }
    Some(power)
}

/// `M + M²/2 + M³/6 + ..` by Horner's rule.
fn exponential_minus_identity(matrix: &DMatrix<f64>) -> DMatrix<f64> {
    let zero = DMatrix::zeros(matrix.nrows(), matrix.ncols());
    (1..=SERIES_TERMS).rev().fold(zero, |tail, term| {
        (matrix + matrix * tail) / f64::from(term)
    })
}

/// Squares `power`, and updates `diagonal_change`, which is its diagonal minus one.
///
/// A slow mode is a diagonal entry so close to one that the sum rounds its digits away. They
/// survive in the difference, as they do in `exp_m1`.
fn square(power: &DMatrix<f64>, diagonal_change: &mut DVector<f64>) -> DMatrix<f64> {
    let mut squared = power * power;
    for (i, change) in diagonal_change.iter_mut().enumerate() {
        let others = (0..power.nrows()).filter(|&k| k != i);
        let round_trips: f64 = others.map(|k| power[(i, k)] * power[(k, i)]).sum();
        *change = *change * (2.0 + *change) + round_trips;
        if change.abs() < 0.5 {
            squared[(i, i)] = 1.0 + *change;
        } else {
            *change = squared[(i, i)] - 1.0;
        }
    }
    squared
}
