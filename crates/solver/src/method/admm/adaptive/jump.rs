//! Boley's jump, and the iterations with one step size that find the binding limits for a start.

use core::iter::zip;

use super::{Adaptive, Next, Phase, Run};
use crate::linalg::{Real, magnitude};
use crate::method::admm::RELAXATION;
use crate::ocp::StepSizes;
use crate::verify::Step;

/// Jumps mostly end within four. The rest is for Newton's method on norms.
const MOST_JUMPS: u8 = 12;
/// Multipliers that grow by this factor are a ray's, or those of limits that were wrongly taken to
/// bind together.
const GROWTH: [f64; 2] = [1e2, 1e5];

impl<T: Real> Phase<T> {
    pub(super) fn jump() -> Self {
        Self::Jump {
            best: T::infinity(),
            misses: 0,
            left: MOST_JUMPS,
        }
    }
}

impl<T: Real> Run<'_, '_, T> {
    /// Jumps can cycle, so two in a row that come no nearer end them.
    pub(super) fn jump(&mut self, best: T, misses: u8, left: u8) -> Step<Next<T>> {
        self.step(false, true)?;
        let Adaptive {
            at, trial, newton, ..
        } = self.method;
        let (before, after) = (magnitude(at.multipliers), trial.noise / T::epsilon());
        let may_be_ray = after > T::of(GROWTH[0]) * before;
        if may_be_ray {
            let changes = zip(&*trial.multipliers, &*at.multipliers);
            zip(&mut *newton.spare, changes).for_each(|(ray, (&new, &old))| *ray = new - old);
        }
        let point = self.measure_trial(self.method.sorting);
        self.start.course.push(point.residuals());
        if may_be_ray {
            self.test_ray()?;
        }
        let has_blown_up = after > T::of(GROWTH[1]) * (before + T::one());
        if let Some(next) = self.judge(&point, !has_blown_up)? {
            return Ok(next);
        }
        let (best, misses) = match point.distance < T::of(0.9) * best {
            true => (point.distance, 0),
            false => (best, misses + 1),
        };
        Ok(Next::Phase(if has_blown_up || misses > 1 || left <= 1 {
            self.fall_back()
        } else {
            let left = left - 1;
            Phase::Jump { best, misses, left }
        }))
    }

    /// The phase that follows a failed one: the descent where it stopped, or else its beginning.
    pub(super) fn fall_back(&mut self) -> Phase<T> {
        if self.method.step_size.is_none() {
            return self.start_uniform();
        }
        self.project_current();
        Phase::Descent { steps: 0 }
    }

    /// `z = c + ρ G (I + ρ G)⁻¹ (w - μ / ρ - c)`, over-relaxed, and then its projection.
    pub(super) fn uniform(&mut self, left: u8) -> Step<Next<T>> {
        let Adaptive {
            at, trial, centre, ..
        } = self.method;
        let (tables, qp, step_size) = (self.tables, &mut *self.qp, self.tables.admm.step_size);
        let (sweep, rows) = (&mut qp.dual_hessian.sweep, 0..tables.sizes.rows());
        for row in rows.clone() {
            let target = at.point[row] - at.multipliers[row] / step_size;
            sweep.signals[row] = (target - qp.unconstrained[row]) * tables.scale[row];
        }
        sweep.backward(tables, &tables.admm.gains, tables.sizes.stages);
        let base = (&*qp.unconstrained, step_size);
        sweep.add_product(tables, &tables.admm.gains, trial.primal, base);

        let relaxed = &mut *self.method.newton.spare;
        for row in rows {
            let apart = trial.primal[row] - at.point[row];
            trial.multipliers[row] = at.multipliers[row] + step_size * apart;
            relaxed[row] = at.point[row] + T::of(RELAXATION) * apart;
        }
        centre.copy_from_slice(at.multipliers);
        at.project(
            (tables, self.relaxation),
            [relaxed, centre],
            StepSizes::Same(step_size),
        );
        self.start.course.push(trial.residuals(at));
        Ok(Next::Phase(match left {
            0 | 1 => {
                centre.copy_from_slice(at.multipliers);
                Phase::Descent { steps: 0 }
            }
            _ => Phase::Uniform { left: left - 1 },
        }))
    }
}
