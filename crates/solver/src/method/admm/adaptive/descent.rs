//! The safeguard: steps that lower the augmented Lagrangian, by a line search, until its multipliers
//! are worth an update. That is the method of multipliers, which converges from any start.

use core::iter::zip;

use super::{Adaptive, Next, Phase, Run};
use crate::linalg::Real;
use crate::verify::{Step, Verdict};

pub(super) const FIRST_STEP_SIZE: f64 = 10.0;
/// The factor on the step size after an update that one step led to, and after any other. A faster
/// rise leaves the line search ever shorter steps.
const RISES: [f64; 2] = [30.0, 3.0];
/// The multipliers are updated once they are known to this share of their change.
const ACCURACY: f64 = 0.1;
/// Or after so many steps, as rounding may hide that.
const MOST_STEPS: u8 = 60;
/// From this step size on, an update that one step led to shows that the binding limits have settled.
const SETTLED: f64 = 1e3;
/// The line search ends when it knows its step to this share.
const SEARCH_ACCURACY: f64 = 0.02;

impl<T: Real> Run<'_, '_, T> {
    pub(super) fn descend(&mut self, steps: u8) -> Step<Next<T>> {
        let has_begun = self.method.step_size.is_some();
        let step_size = self.method.step_size.unwrap_or(T::of(FIRST_STEP_SIZE));
        self.step(step_size.recip(), true, true)?;
        self.method.step_size = Some(step_size);
        let length = if has_begun {
            self.search_line()
        } else {
            Some(T::one())
        };
        let Adaptive { current, trial, .. } = self.method;
        current.move_towards(trial, length.unwrap_or(T::one()));
        self.project_current();

        let Adaptive {
            at,
            current,
            centre,
            newton,
            ..
        } = self.method;
        self.start.course.push(current.residuals(at));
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
        if error > T::of(ACCURACY * ACCURACY) * change && length.is_some() && steps < MOST_STEPS {
            return Ok(Next::Phase(Phase::Descent { steps: steps + 1 }));
        }
        self.test_ray()?;
        self.update_multipliers(step_size, steps == 0 || change == T::zero())
    }

    fn update_multipliers(&mut self, step_size: T, was_quick: bool) -> Step<Next<T>> {
        /// Beyond these, the rounding of a row hides its multiplier from the projection.
        const LARGEST: [f64; 2] = [1e10, 1e4];
        const UPDATES_AT_LARGEST: u8 = 40;
        let (method, largest) = (
            &mut *self.method,
            T::of(LARGEST[usize::from(T::COUNTS_DIGITS)]),
        );
        method.centre.copy_from_slice(method.at.multipliers);
        let next = step_size * T::of(RISES[usize::from(!was_quick)]);
        method.step_size = Some(next.min(largest));
        if step_size >= largest {
            method.setbacks += 1;
            if method.setbacks > UPDATES_AT_LARGEST {
                return Err(Verdict::Inaccurate);
            }
        }
        Ok(Next::Phase(
            if step_size >= largest || was_quick && next >= T::of(SETTLED) {
                Phase::jump()
            } else {
                self.fall_back()
            },
        ))
    }

    pub(super) fn project_current(&mut self) {
        let Adaptive {
            at,
            current,
            centre,
            step_size,
            ..
        } = self.method;
        let step_size = step_size.unwrap_or(T::one());
        at.project(
            (self.tables, self.relaxation),
            [current.primal, centre],
            step_size,
        );
    }

    /// The share of the way to `trial` at which the augmented Lagrangian is least, or just past it,
    /// so that the limit which ends the step binds in the next. `None` if rounding hides any descent.
    fn search_line(&mut self) -> Option<T> {
        let at_start = self.slope(T::zero());
        if at_start.is_nan() || at_start >= T::zero() {
            return None;
        }
        if self.slope(T::one()) <= -T::of(0.1) * at_start {
            return Some(T::one());
        }
        let (mut short, mut long) = (T::zero(), T::one());
        while long - short > T::of(SEARCH_ACCURACY) * long {
            if long < T::epsilon() {
                return Some(long);
            }
            let share = if short > T::zero() { 0.5 } else { 0.25 };
            let middle = short + T::of(share) * (long - short);
            *(if self.slope(middle) < T::zero() {
                &mut short
            } else {
                &mut long
            }) = middle;
        }
        Some(long)
    }

    /// Its derivative along that way: `(μ - λ)' Δz`.
    fn slope(&mut self, share: T) -> T {
        let Adaptive {
            at,
            current,
            trial,
            centre,
            newton,
            step_size,
            ..
        } = self.method;
        let ways = || zip(&*current.primal, &*trial.primal);
        if share > T::zero() {
            zip(&mut *newton.spare, ways())
                .for_each(|(to, (&from, &end))| *to = from + share * (end - from));
            let step_size = step_size.unwrap_or(T::one());
            at.project(
                (self.tables, self.relaxation),
                [newton.spare, centre],
                step_size,
            );
        }
        let multipliers = zip(
            &*at.multipliers,
            zip(&*current.multipliers, &*trial.multipliers),
        );
        zip(multipliers, ways()).fold(
            T::zero(),
            |sum, ((&next, (&first, &last)), (&from, &end))| {
                sum + (next - first - share * (last - first)) * (end - from)
            },
        )
    }
}
