//! Soft limits, limits by stage, and limits sent with a measurement.

mod by_hand;
mod problem;
#[expect(dead_code, reason = "the controller's tests use the rest")]
#[path = "../controller/kit/qp.rs"]
mod qp;
mod random;
mod ranking;
mod reference;

type Matrix = nalgebra::DMatrix<f64>;

/// The largest magnitude, or NaN if there is one.
fn largest(values: impl IntoIterator<Item = f64>) -> f64 {
    let magnitudes = values.into_iter().map(f64::abs);
    magnitudes.max_by(f64::total_cmp).unwrap_or(0.0)
}
