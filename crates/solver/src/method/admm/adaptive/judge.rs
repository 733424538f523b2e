//! Puts the method's points and rays to the tests, and removes the rounding that keeps one from
//! passing.

use super::{Adaptive, Next, Phase, Run, least_regularization};
use crate::linalg::Real;
use crate::verify::{FixedPoint, Step, Term, Verdict, allowed_error};

const REFINEMENTS: u8 = 8;
/// What a point that cannot be refined enough adds to the setbacks, of which a solve bears 40.
const SETBACK: u8 = 10;

impl<T: Real> Run<'_, '_, T> {
    /// Ends the solve if the weights in the spare vector prove the hard limits infeasible.
    pub(super) fn test_ray(&mut self) -> Step {
        let (tables, weights) = (self.tables, &*self.method.newton.spare);
        let rows = (0..tables.sizes.rows())
            .filter(|&row| weights[row] != T::zero() && !tables.is_soft(row));
        let ray = rows.map(|row| Term {
            row,
            weight: weights[row],
            bound: tables.bound(row, weights[row]),
        });
        // Under a relaxation only the inputs' own limits can conflict.
        let is_hard = |term: &Term<T>| {
            self.relaxation.is_none() || tables.regularization[term.row] == T::zero()
        };
        match (self.verifier.farkas).holds(tables, self.given, ray.filter(is_hard)) {
            true => Err(Verdict::Infeasible),
            false => Ok(()),
        }
    }

    /// Projects `trial`, and ends the iteration with its residuals.
    pub(super) fn measure_trial(&mut self) -> FixedPoint<T> {
        let Adaptive { at, trial, .. } = self.method;
        at.project((self.tables, self.relaxation), trial.parts(), T::one());
        let point = FixedPoint::measure(self.qp.unconstrained, trial.parts(), at, trial.noise);
        self.start.course.push(point.residuals);
        point
    }

    /// What follows a jump's point if that is optimal, or so near that it `may_refine`.
    pub(super) fn judge(
        &mut self,
        point: &FixedPoint<T>,
        may_refine: bool,
    ) -> Step<Option<Next<T>>> {
        if self.is_plainly_optimal(point) || point.is_rounding() && self.is_optimal(point)? {
            return Ok(Some(Next::Optimal));
        }
        let refine = Phase::Refine {
            distance: point.distance,
            left: REFINEMENTS,
        };
        Ok((may_refine && point.is_near()).then_some(Next::Phase(refine)))
    }

    /// A jump that corrects `trial`. It goes on while it halves the distance.
    pub(super) fn refine(&mut self, distance: T, left: u8) -> Step<Next<T>> {
        self.step(least_regularization(), false, false)?;
        let point = self.measure_trial();
        let is_last = left <= 1 || point.is_rounding() || point.distance > T::of(0.5) * distance;
        if self.is_plainly_optimal(&point)
            || is_last && point.is_near() && self.is_optimal(&point)?
        {
            return Ok(Next::Optimal);
        }
        if !is_last {
            let (distance, left) = (point.distance, left - 1);
            return Ok(Next::Phase(Phase::Refine { distance, left }));
        }
        self.method.setbacks += SETBACK;
        if self.method.setbacks > 4 * SETBACK {
            return Err(Verdict::Inaccurate);
        }
        Ok(Next::Phase(self.fall_back()))
    }

    fn tolerance(&self) -> T {
        match self.relaxation {
            Some(_) => self.method.tolerance.max(T::SOFT_ACCURACY),
            None => self.method.tolerance,
        }
    }

    /// Whether the point is near enough even if the binding limits are as nearly dependent as the
    /// largest step size can resolve. In the least-violation problem they give way instead.
    fn is_plainly_optimal(&self, point: &FixedPoint<T>) -> bool {
        let gain = match self.relaxation {
            Some(_) => T::of(T::REGULARIZATION),
            None => least_regularization(),
        };
        let unit = self.tables.input_range.min(point.perturbation);
        point.is_within(
            self.tolerance() * unit,
            gain.sqrt().recip(),
            self.verifier.rounding.noise,
        )
    }

    /// The same by how much they do magnify an error, for each first input.
    fn is_optimal(&mut self, point: &FixedPoint<T>) -> Step<bool> {
        let (tables, tolerance) = (self.tables, self.tolerance());
        for row in 0..tables.sizes.inputs {
            let value = self.method.at.point[row];
            let mut allowed = allowed_error(tables, row, value) / T::ACCURACY * tolerance;
            if !tables.norms.is_empty() {
                allowed = allowed.min(tolerance * tables.input_range);
            }
            let gain = T::one() + self.method.newton.gain(tables, self.qp, row);
            if !point.is_within(allowed, gain, self.verifier.rounding.noise) {
                return Ok(false);
            }
            self.meter
                .charge::<T>(self.qp.dual_hessian.sweep_entries(tables))?;
        }
        Ok(true)
    }
}
