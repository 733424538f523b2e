//! How far the descent goes along a Newton step.

use core::iter::zip;

use super::{Adaptive, Run};
use crate::linalg::Real;
use crate::ocp::StepSizes;

/// The line search ends when it knows its step to this share.
const SEARCH_ACCURACY: f64 = 0.02;

impl<T: Real> Run<'_, '_, T> {
    /// The share of the way to `trial` at which the augmented Lagrangian is least, or just past it,
    /// so that the limit which ends the step binds in the next. `None` if rounding hides any descent.
    pub(super) fn search_line(&mut self) -> Option<T> {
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
            step_sizes,
            ..
        } = self.method;
        let ways = || zip(&*current.primal, &*trial.primal);
        if share > T::zero() {
            zip(&mut *newton.spare, ways())
                .for_each(|(to, (&from, &end))| *to = from + share * (end - from));
            at.project(
                (self.tables, self.relaxation),
                [newton.spare, centre],
                StepSizes::Each(step_sizes),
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
