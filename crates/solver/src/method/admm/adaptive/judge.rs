//! Puts the method's points to the optimality test, and removes the rounding that keeps one from
//! passing.

use super::{Adaptive, MOST_SETBACKS, Next, Phase, Run, jump_step_size, stiffness};
use crate::linalg::Real;
use crate::ocp::StepSizes;
use crate::verify::{FixedPoint, Step, Verdict, allowed_error, state_terms};

const REFINEMENTS: u8 = 8;
/// What a point that cannot be refined enough adds to the setbacks.
const SETBACK: u8 = 10;

/// The factor on a jump's step size at which the test sees limits that are all but dependent.
const SHARPER: f64 = 1e3;

impl<T: Real> Run<'_, '_, T> {
    /// Projects `trial`, and measures how far that moves it.
    pub(super) fn measure_trial(&mut self, step_size: T) -> FixedPoint<T> {
        let Adaptive { at, trial, .. } = self.method;
        at.project(
            (self.tables, self.relaxation),
            trial.parts(),
            StepSizes::Same(step_size),
        );
        let scales = [trial.noise, step_size];
        FixedPoint::measure(self.qp.unconstrained, trial.parts(), at, scales)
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
        let may_pass = self.method.trial.noise <= self.tolerance() * point.perturbation;
        Ok((may_refine && may_pass && point.is_near()).then_some(Next::Phase(refine)))
    }

    /// A jump that corrects `trial`. It goes on while it halves the distance.
    pub(super) fn refine(&mut self, distance: T, left: u8) -> Step<Next<T>> {
        self.step(false, false)?;
        let point = self.measure_trial(stiffness(self.tables, self.method.trial.parts()));
        self.start.course.amend(point.residuals());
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
        if self.method.setbacks > MOST_SETBACKS {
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
            Some(_) => T::of(T::REGULARIZATION.recip()),
            None if T::COUNTS_DIGITS => T::of(SHARPER) * jump_step_size(),
            None => jump_step_size(),
        };
        let unit = self.tables.input_range.min(point.perturbation);
        let error = point.residuals()[0] + self.verifier.rounding.noise;
        point.is_within(self.tolerance() * unit, gain.sqrt() * error)
    }

    /// A jump's factor hides how much limits that are all but dependent magnify an error, and lacks
    /// the free rows that only rounding may have kept inside. Where there are such, this makes another.
    fn sharpen_factor(&mut self, point: &FixedPoint<T>) -> Step {
        let (tables, Adaptive { at, newton, .. }) = (self.tables, &mut *self.method);
        let doubt = self.verifier.rounding.noise + point.distance;
        let mut is_blunt = newton.has_small_pivot();
        for row in 0..tables.sizes.rows() {
            let room = (at.point[row] - tables.lower[row]).min(tables.upper[row] - at.point[row]);
            if at.multipliers[row] == T::zero() && room <= doubt {
                (at.multipliers[row], at.compliance[row]) = (T::min_positive_value(), T::zero());
                is_blunt = true;
            }
        }
        if !is_blunt {
            return Ok(());
        }
        let step_sizes = StepSizes::Same(T::of(SHARPER) * jump_step_size());
        newton.begin(tables, at, step_sizes, None);
        (at.multipliers
            .iter_mut()
            .filter(|it| **it == T::min_positive_value()))
        .for_each(|it| *it = T::zero());
        newton.factor(tables, &mut self.meter)
    }

    /// The same by how much they do magnify an error, for each first input.
    fn is_optimal(&mut self, point: &FixedPoint<T>) -> Step<bool> {
        let (tables, tolerance) = (self.tables, self.tolerance());
        if self.relaxation.is_none() {
            self.sharpen_factor(point)?;
        }
        for row in 0..tables.sizes.inputs {
            let value = self.method.at.point[row];
            let mut allowed = allowed_error(tables, row, value) / T::ACCURACY * tolerance;
            if !tables.norms.is_empty() {
                allowed = allowed.min(tolerance * tables.input_range);
            }
            let (
                Adaptive {
                    at, trial, newton, ..
                },
                rhs,
            ) = (&mut *self.method, &*self.verifier.rounding.rhs);
            let rounding = |row: usize| T::epsilon() * state_terms(tables, rhs, row);
            let errors = |row: usize| (trial.primal[row] - at.point[row]).abs() + rounding(row);
            let [gain, magnified] = newton.gain(tables, self.qp, row, errors);
            if !point.is_within(allowed, rounding(row) + magnified + gain * point.entering) {
                return Ok(false);
            }
            self.meter
                .charge::<T>(self.qp.dual_hessian.sweep_entries(tables))?;
        }
        Ok(true)
    }
}
