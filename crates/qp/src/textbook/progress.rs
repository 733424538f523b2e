//! What one iteration did, and the tests (34) on it.

use crate::Status;

/// The paper's `ε_o`, `ε_r`, `ε_a` and `ε_v`.
const OPTIMALITY: f64 = 1e-6;
const STANDSTILL: f64 = 1e-3;
const ALIGNMENT: f64 = 1e-3;
const STEADINESS: f64 = 1e-4;

/// What one iteration did. All lengths are Euclidean.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// How far `y` moved.
    pub delta_y: f64,
    /// How far `w` moved.
    pub delta_w: f64,
    /// How far the scaled multipliers `λ` moved.
    pub delta_lambda: f64,
    /// The length of `λ`.
    pub lambda: f64,
    /// The length of `w - y`.
    pub gap: f64,
    /// The cosine of the angle between `λ` and `w - y`, or 0 if either is zero.
    pub cos_theta: f64,
    /// The step size `β`.
    pub step_size: f64,
    /// What the tests (34) say, or `Inaccurate` after an overflow. They can be wrong.
    pub suggestion: Option<Status>,
}

impl Progress {
    /// Whether (34c) holds.
    pub(super) fn is_aligned(&self) -> bool {
        self.cos_theta >= 1.0 - ALIGNMENT
    }
}

/// Sums over the entries of one iteration: of squares, but for `alignment`.
#[derive(Default)]
pub(super) struct Sums {
    pub(super) delta_y: f64,
    pub(super) delta_w: f64,
    pub(super) delta_lambda: f64,
    pub(super) lambda: f64,
    pub(super) gap: f64,
    pub(super) v: f64,
    /// Of the change in `Δv`.
    pub(super) bend: f64,
    /// `λ'(w - y)`
    pub(super) alignment: f64,
    /// Whether a term of that product is negative.
    pub(super) signs_differ: bool,
}

impl Sums {
    pub(super) fn judge(&self, step_size: f64) -> Progress {
        let [delta_y, delta_w, delta_lambda] =
            [self.delta_y, self.delta_w, self.delta_lambda].map(f64::sqrt);
        let [lambda, gap, v, bend] = [self.lambda, self.gap, self.v, self.bend].map(f64::sqrt);
        let cos_theta = if lambda * gap == 0.0 {
            0.0
        } else {
            self.alignment / (lambda * gap)
        };
        let residual = delta_lambda.max(step_size * delta_w);
        let stands_still = delta_y.max(step_size * delta_w) <= STANDSTILL * residual; // (34b)
        let aligned = cos_theta >= 1.0 - ALIGNMENT; // (34c)
        let steady = !self.signs_differ || bend <= STEADINESS * v; // (34d)
        let suggestion = if !(delta_y + delta_w + delta_lambda).is_finite() {
            Some(Status::Inaccurate)
        } else if residual <= OPTIMALITY {
            Some(Status::Optimal) // (34a) fails
        } else {
            (stands_still && aligned && steady).then_some(Status::Infeasible)
        };
        Progress {
            delta_y,
            delta_w,
            delta_lambda,
            lambda,
            gap,
            cos_theta,
            step_size,
            suggestion,
        }
    }
}
