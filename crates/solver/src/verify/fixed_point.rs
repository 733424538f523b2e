//! The optimality test for limits of any shape.
//!
//! Rows `z = c - G λ` are stationary by construction. They are optimal if `z` is the projection `w`
//! of `z + λ / σ` onto the limits. In any case they are optimal for limits that are moved by `z - w`,
//! with multipliers that are off by `σ` times as much.
//! What remains is to bound how far that can move the inputs. Every comparison fails on NaN.

use core::iter::zip;

use crate::linalg::Real;
use crate::ocp::Projection;

/// How far a point is from being its own projection, and the scales against which that counts.
#[derive(Clone, Copy)]
pub(crate) struct FixedPoint<T> {
    /// The largest distance on a row that binds, and on one that does not.
    residuals: [T; 2],
    /// The largest on a row that binds and has no multiplier yet.
    pub(crate) entering: T,
    /// The Euclidean length of all distances.
    pub(crate) distance: T,
    /// `|v|`: how far the point is from the unconstrained optimum, in the norm of the cost.
    pub(crate) perturbation: T,
    /// The size of what a binding row is summed from.
    terms: T,
    /// The rounding of `v`.
    noise: T,
    step_size: T,
}

impl<T: Real> FixedPoint<T> {
    /// `at` is the projection of `primal + multipliers / step_size`.
    pub(crate) fn measure(
        unconstrained: &[T],
        [primal, multipliers]: [&[T]; 2],
        at: &Projection<'_, T>,
        [noise, step_size]: [T; 2],
    ) -> Self {
        let [mut squares, mut energy, mut terms, mut entering] = [T::zero(); 4];
        let mut residuals = [T::zero(); 2];
        let larger = |one: T, other: T| if other > one { other } else { one };
        let rows = zip(zip(primal, multipliers), zip(&*at.point, &*at.multipliers));
        for (((&value, &multiplier), (&point, &binding)), &free) in zip(rows, unconstrained) {
            if multiplier != T::zero() || value != point {
                let (distance, kind) = ((value - point).abs(), usize::from(binding == T::zero()));
                residuals[kind] = larger(residuals[kind], distance);
                if multiplier == T::zero() {
                    entering = larger(entering, distance);
                }
                squares += distance * distance;
                energy += multiplier * (free - value);
                terms = larger(terms, free.abs());
            }
        }
        let perturbation = energy.abs().sqrt();
        Self {
            residuals,
            entering,
            distance: squares.sqrt(),
            perturbation,
            terms: terms + perturbation,
            noise,
            step_size,
        }
    }

    /// The primal residual, and the dual one: the largest multiplier that should be zero.
    pub(crate) fn residuals(&self) -> [T; 2] {
        [self.residuals[0], self.step_size * self.residuals[1]]
    }

    /// Whether an input is within `allowed` of the optimum, if the distances of the binding rows can
    /// move it by `magnified`.
    pub(crate) fn is_within(&self, allowed: T, magnified: T) -> bool {
        magnified + (T::one() + self.step_size) * self.distance + self.noise <= allowed
    }

    /// Whether no more is left than rounding, or than a limit on the edge of feasibility is waived
    /// for. That overlaps the margin of a certificate, so the edge gets one verdict or the other.
    pub(crate) fn is_near(&self) -> bool {
        self.is_below(T::of(20.0) * T::CERTIFICATE_MARGIN * self.terms + T::of(30.0) * self.noise)
    }

    /// Whether no correction could leave less.
    pub(crate) fn is_rounding(&self) -> bool {
        self.is_below(T::of(4.0) * T::ROUNDING * self.terms)
    }

    fn is_below(&self, bound: T) -> bool {
        self.distance.is_finite() && self.residuals.iter().all(|&residual| residual <= bound)
    }
}
