//! From multipliers that grow without end to a proof of infeasibility.
//!
//! Their change tends to a ray (Raghunathan and Di Cairano), and Farkas' test mostly accepts it long
//! before. Only where an input has no limit must the ray be exact. Jumps from multipliers so large
//! that `c` and the limits no longer count then project it onto the exact rays.

use super::{Adaptive, Next, Phase, Run, jump_step_size};
use crate::linalg::{Real, magnitude};
use crate::ocp::StepSizes;
use crate::verify::{Step, Term, Verdict};

/// Each drops the limits that have no part in the ray, and is a Newton step on the norms.
const MOST_JUMPS: u8 = 6;
/// Multipliers of which less than this share remains were not near a ray.
const REMAINDER: f64 = 1e-2;

impl<T: Real> Run<'_, '_, T> {
    /// Ends the solve if the weights in the spare vector prove the hard limits infeasible.
    pub(super) fn test_ray(&mut self) -> Step {
        let (tables, weights) = (self.tables, &*self.method.newton.spare);
        // Under a relaxation only the inputs' own limits can conflict.
        let is_hard = |row| {
            !tables.is_soft(row)
                && (self.relaxation.is_none() || tables.regularization[row] == T::zero())
        };
        let rows =
            (0..tables.sizes.rows()).filter(|&row| weights[row] != T::zero() && is_hard(row));
        let ray = rows.map(|row| Term {
            row,
            weight: weights[row],
            bound: tables.bound(row, weights[row]),
        });
        // What an inexact ray leaves of an unlimited input can be small without being rounding.
        let least_reach = T::of(1e1) * (T::CERTIFICATE_MARGIN / T::epsilon()).sqrt();
        let farkas = &mut self.verifier.farkas;
        match farkas.holds(tables, self.given, ray) && farkas.reach >= least_reach {
            true => Err(Verdict::Infeasible),
            false => Ok(()),
        }
    }

    /// Whether some input has no limit on one side, so that only an exact ray can pass the test.
    pub(super) fn needs_exact_rays(&self) -> bool {
        let (tables, sizes) = (self.tables, self.tables.sizes);
        let stages = (0..sizes.stages).filter(|&stage| !tables.is_blocked(stage));
        let mut rows = stages.flat_map(|stage| (stage * sizes.rows_per_stage..).take(sizes.inputs));
        rows.any(|row| (tables.upper[row] - tables.lower[row]).is_infinite())
    }

    /// Magnifies the multipliers of the latest projection.
    pub(super) fn start_ray(&mut self) -> Phase<T> {
        let at = &mut self.method.at;
        let size = magnitude(at.point) * jump_step_size::<T>().powi(2);
        let factor = size / magnitude(at.multipliers);
        for (row, multiplier) in at.multipliers[..self.tables.sizes.rows()]
            .iter_mut()
            .enumerate()
        {
            *multiplier *= if self.tables.is_soft(row) {
                T::zero()
            } else {
                factor
            };
        }
        Phase::Ray { left: MOST_JUMPS }
    }

    pub(super) fn sharpen_ray(&mut self, left: u8) -> Step<Next<T>> {
        self.step(false, true)?;
        self.start.course.repeat();
        let Adaptive {
            at, trial, newton, ..
        } = self.method;
        let (before, after) = (magnitude(at.multipliers), magnitude(trial.multipliers));
        let remains = after > T::of(REMAINDER) * before;
        let has_moved = (before - after).abs() > T::ROUNDING * before;
        if remains {
            newton.spare.copy_from_slice(trial.multipliers);
            at.project(
                (self.tables, None),
                trial.parts(),
                StepSizes::Same(T::one()),
            );
            self.test_ray()?;
        }
        Ok(Next::Phase(match left {
            2.. if remains && has_moved => Phase::Ray { left: left - 1 },
            _ => self.after_update(),
        }))
    }
}
