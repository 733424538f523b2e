//! A unit for each variable that does not depend on the user's units.
//!
//! Curtis and Reid's scaling: the logarithms of all non-zero entries are brought as near to zero as
//! a factor per row and per variable can. Other units only shift that least-squares problem.

use crate::program::Program;
use crate::{Matrix, Vector};

/// After the first fit, each further one heeds outliers less, such as rounding in place of a zero.
const FITS: usize = 4;
/// A limit may be far from the solution, so it decides only what no coefficient does.
const LIMIT_WEIGHT: f64 = 1e-2;
/// Picks units near 1 where all fit alike.
const RIDGE: f64 = 1e-9;

/// Powers of two.
pub(crate) fn natural(program: &Program) -> Vector {
    let (size, count) = program.normals.shape();
    // A column per constraint, with its limit last, then one for each part of the cost.
    let mut entries = program.normals.clone().resize(size + 1, count + 2, 0.0);
    for (row, &limit) in program.limits.iter().enumerate() {
        // A limit that the origin meets may stand for infinity, and says nothing of the solution.
        if limit < 0.0 || row < program.equalities {
            entries[(size, row)] = limit;
        }
    }
    entries.set_column(count, &program.linear.push(0.0));
    entries.set_column(
        count + 1,
        &program.hessian.diagonal().map(f64::sqrt).push(0.0),
    );
    let logs = entries.map(|entry| {
        if entry == 0.0 {
            0.0
        } else {
            entry.abs().log2()
        }
    });
    let mut trust = entries.map(|entry| f64::from(entry != 0.0));
    trust.row_mut(size).scale_mut(LIMIT_WEIGHT);

    let (mut weights, mut exponents) = (trust.clone(), Vector::zeros(size + 1));
    for _ in 0..FITS {
        let Some(fitted) = fit(&logs, &weights) else {
            break;
        };
        exponents = fitted;
        let misses = misses(&logs, &weights, &exponents);
        weights = trust.zip_map(&misses, |trust, miss| trust / (1.0 + (miss / 4.0).powi(2)));
    }
    Vector::from_fn(size, |j, _| {
        exponents[j].round().clamp(-300.0, 300.0).exp2()
    })
}

/// The logarithms that remain, once each column has its best factor.
fn misses(logs: &Matrix, weights: &Matrix, exponents: &Vector) -> Matrix {
    let mut misses = logs.clone();
    for (mut column, weights) in misses.column_iter_mut().zip(weights.column_iter()) {
        column += exponents;
        column.add_scalar_mut(-column.dot(&weights) / weights.sum().max(f64::MIN_POSITIVE));
    }
    misses
}

/// Solves the normal equations, from which the columns' factors are eliminated.
fn fit(logs: &Matrix, weights: &Matrix) -> Option<Vector> {
    let mut shares = weights.clone();
    for mut column in shares.column_iter_mut() {
        column /= column.sum().max(f64::MIN_POSITIVE);
    }
    let totals = weights.column_sum().add_scalar(RIDGE);
    let laplacian = Matrix::from_diagonal(&totals) - weights * shares.transpose();
    let pull = misses(logs, weights, &Vector::zeros(logs.nrows())).component_mul(weights);
    Some(-laplacian.cholesky()?.solve(&pull.column_sum()))
}
