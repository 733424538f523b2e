//! What the tests and benchmarks of several targets share. None of it shares code with the solver.
#![allow(missing_docs)]

pub mod case;
pub mod fetch;
pub mod qp;

pub type Matrix = nalgebra::DMatrix<f64>;
pub type Vector = nalgebra::DVector<f64>;

/// The largest magnitude. Unlike a fold with `f64::max`, it keeps NaN.
pub fn largest(values: impl IntoIterator<Item = f64>) -> f64 {
    let magnitudes = values.into_iter().map(f64::abs);
    magnitudes.max_by(f64::total_cmp).unwrap_or(0.0)
}
