//! The safeguard: steps that lower the augmented Lagrangian, by a line search, until its multipliers
//! are worth an update. That is the method of multipliers, which converges from any start.

use core::iter::zip;

use super::{Adaptive, MOST_SETBACKS, Next, Phase, Run, stiffness};
use crate::linalg::Real;
use crate::ocp::{StepSizes, length};
use crate::verify::{Step, Verdict};

pub(super) const FIRST_STEP_SIZE: f64 = 10.0;
/// The factor on the step size after an update that one step led to or that left the residual
/// standing, and after any other. A faster rise leaves the line search ever shorter steps.
const RISES: [f64; 2] = [30.0, 3.0];
/// In `f64` and in `f32`. Beyond it, the rounding of a row hides its multiplier from the projection.
const LARGEST: [f64; 2] = [1e10, 1e4];
/// The multipliers are updated once they are known to this share of their change.
const ACCURACY: f64 = 0.1;
/// Or after so many steps, as rounding may hide that.
const MOST_STEPS: u8 = 60;
/// From this step size on, an update that one step led to shows that the binding limits have settled.
const SETTLED: f64 = 1e3;
/// A primal residual of which an update leaves this share may be that of an infeasible problem.
const STANDSTILL: f64 = 0.8;

impl<T: Real> Run<'_, '_, T> {
    pub(super) fn descend(&mut self, steps: u8) -> Step<Next<T>> {
        let has_begun = self.method.step_size.is_some();
        let step_size = self
            .method
            .step_size
            .unwrap_or(T::of(FIRST_STEP_SIZE) * self.method.sorting);
        if !has_begun {
            self.method.step_sizes.fill(step_size);
        }
        self.step(true, true)?;
        self.method.step_size = Some(step_size);
        let length = if has_begun {
            self.search_line()
        } else {
            Some(T::one())
        };
        let Adaptive { current, trial, .. } = self.method;
        let way = zip(&*current.primal, &*trial.primal).fold(T::zero(), |most, (&from, &to)| {
            if (to - from).abs() > most {
                (to - from).abs()
            } else {
                most
            }
        });
        current.move_towards(trial, length.unwrap_or(T::one()));
        self.project_current();

        let Adaptive {
            at,
            current,
            centre,
            newton,
            ..
        } = self.method;
        let residuals = current.residuals(at);
        self.start.course.push(residuals);
        let [mut error, mut change] = [T::zero(); 2];
        let rows = zip(zip(&*at.multipliers, &*current.multipliers), &**centre);
        for (ray, ((&next, &stationary), &last)) in zip(&mut *newton.spare, rows) {
            *ray = next - last;
            error += (next - stationary) * (next - stationary);
            change += *ray * *ray;
        }
        if !(error + change).is_finite() {
            return Err(Verdict::Inaccurate);
        }
        if has_begun && self.has_arrived(way.max(residuals[0])) {
            // A fallback's plan needs no proof.
            if self.relaxation.is_some() {
                return Ok(Next::Optimal);
            }
            return self.update_multipliers(step_size, T::zero(), true);
        }
        if error > T::of(ACCURACY * ACCURACY) * change && length.is_some() && steps < MOST_STEPS {
            return Ok(Next::Phase(Phase::Descent { steps: steps + 1 }));
        }
        self.test_ray()?;
        self.update_multipliers(step_size, residuals[0], steps == 0 || change == T::zero())
    }

    /// Whether a step and a residual of this `size` are all that rounding leaves, or in the
    /// least-violation problem too small to matter.
    fn has_arrived(&self, size: T) -> bool {
        let range = Some(self.tables.input_range).filter(|it| it.is_finite());
        let (allowed, rounding) = (
            T::SOFT_ACCURACY * range.unwrap_or(T::one()),
            T::of(30.0) * self.method.trial.noise,
        );
        size <= match self.relaxation {
            Some(_) => rounding
                .max(T::of(1e-4) * allowed)
                .min(T::of(0.1) * allowed),
            None => rounding,
        }
    }

    /// A `residual` of zero calls for jumps at once.
    fn update_multipliers(&mut self, step_size: T, residual: T, was_quick: bool) -> Step<Next<T>> {
        let method = &mut *self.method;
        method.centre.copy_from_slice(method.at.multipliers);
        let mut largest = T::of(LARGEST[usize::from(T::COUNTS_DIGITS)]);
        if method.is_relaxed {
            largest *= stiffness(self.tables, [method.at.point, method.centre]);
        }
        if step_size >= largest || residual == T::zero() {
            method.setbacks += 1;
            if method.setbacks > MOST_SETBACKS {
                return Err(Verdict::Inaccurate);
            }
        }
        let last = core::mem::replace(&mut method.last_residual, residual);
        let stands_still = residual > T::of(STANDSTILL) * last;
        let next = self.raise_step_sizes(
            T::of(RISES[usize::from(!(was_quick || stands_still))]),
            largest,
        );
        let method = &mut *self.method;
        method.step_size = Some(next);
        let is_large = next >= T::of(SETTLED);
        method.jumps_are_due =
            step_size >= largest || residual == T::zero() || was_quick && is_large && !stands_still;
        let may_be_infeasible = stands_still && is_large && !method.is_relaxed;
        Ok(Next::Phase(
            match may_be_infeasible && (step_size >= largest || self.needs_exact_rays()) {
                true => self.start_ray(),
                false => self.after_update(),
            },
        ))
    }

    /// Raises each row's step size by up to `rise`, the more the further it is from its projection.
    /// One that is larger than needed makes a norm's curvature cut every step short. Returns the
    /// largest.
    fn raise_step_sizes(&mut self, rise: T, largest: T) -> T {
        let Adaptive {
            at,
            current,
            step_sizes,
            newton,
            ..
        } = self.method;
        let distances = &mut *newton.spare;
        let rows = zip(&*current.primal, &*at.point);
        zip(&mut *distances, rows).for_each(|(to, (&value, &point))| *to = (value - point).abs());
        for cone in self.tables.cones() {
            let rows = &mut distances[cone.first..][..cone.count + usize::from(cone.has_slope)];
            rows.fill(length(rows));
        }
        let most = distances
            .iter()
            .fold(T::min_positive_value(), |most, &it| most.max(it));
        zip(&mut **step_sizes, &*distances).fold(T::zero(), |highest, (size, &distance)| {
            let share = (distance / most).sqrt();
            *size = largest.min(*size * (rise * share).max(T::one()));
            highest.max(*size)
        })
    }

    pub(super) fn after_update(&mut self) -> Phase<T> {
        if !self.method.jumps_are_due {
            return self.fall_back();
        }
        self.sort_limits(true);
        Phase::jump()
    }

    pub(super) fn project_current(&mut self) {
        let Adaptive {
            at,
            current,
            centre,
            step_sizes,
            ..
        } = self.method;
        at.project(
            (self.tables, self.relaxation),
            [current.primal, centre],
            StepSizes::Each(step_sizes),
        );
    }
}
