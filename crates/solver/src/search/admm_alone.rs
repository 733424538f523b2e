//! ADMM with no active-set finish.

use core::iter::zip;

use super::{Search, Workspace};
use crate::proof::Term;
use crate::real::Real;
use crate::simd::Simd;
use crate::verdict::{Step, Verdict};

/// ADMM's tail has no end of its own.
const MAX_ITERATIONS: u32 = 200_000;
/// The tests cost as much as an iteration.
const TEST_INTERVAL: u32 = 10;
/// Raghunathan and Di Cairano's `ε_r` and `ε_a`, from their tests (34).
const STANDSTILL: f64 = 1e-3;
const ALIGNMENT: f64 = 1e-3;

impl<T: Real, S: Simd> Search<'_, '_, T, S> {
    /// Iterates from the stored iterate. On success `point` is the optimum.
    pub(crate) fn run_admm_alone(&mut self) -> Step {
        for iteration in 0..MAX_ITERATIONS {
            self.meter.spend()?;
            let Workspace {
                free,
                admm,
                response,
                limits,
                ..
            } = &mut *self.work;
            let progress = admm.iterate(&limits.applied_to(self.tables), free, &mut response.sweep);
            if !progress.gap.is_finite() {
                return Err(Verdict::Inaccurate);
            }
            if iteration % TEST_INTERVAL != 0 {
                continue;
            }
            if self.admm_has_converged() {
                return Ok(());
            }
            let stands_still =
                progress.projection.sqrt() <= T::of(STANDSTILL) * progress.gap.sqrt();
            if stands_still && self.duals_diverge(progress.gap) && self.gap_is_a_ray() {
                return Err(Verdict::Infeasible);
            }
        }
        Err(Verdict::Deadline)
    }

    /// The KKT test: the duals lie in the normal cone at `w` by construction, so `w` is optimal
    /// once it equals `c - G μ`.
    fn admm_has_converged(&mut self) -> bool {
        let Workspace {
            free,
            point,
            admm,
            response,
            ..
        } = &mut *self.work;
        let step_size = self.tables.admm.step_size;
        let forces = admm.forces().map(|(row, dual)| (row, step_size * dual));
        let effort = response.effort(self.tables, forces).sqrt();
        response
            .sweep
            .add_response(self.tables, &self.tables.gains, point, (free, -T::one()));
        let allowed = T::of(1e-2) * T::ACCURACY * effort.min(self.tables.input_range);
        let converged = zip(&**point, &*admm.projection).all(|(&value, &inside)| {
            (value - inside).abs() <= allowed + T::ROUNDING * inside.abs()
        });
        point.copy_from_slice(admm.projection);
        converged
    }

    /// The papers' angle test: the duals point along the gap between the two iterates.
    fn duals_diverge(&self, gap: T) -> bool {
        let admm = &self.work.admm;
        let (mut along, mut size) = (T::zero(), T::zero());
        for (&dual, (&outside, &inside)) in
            zip(&*admm.duals, zip(&*admm.trajectory, &*admm.projection))
        {
            along += dual * (outside - inside);
            size += dual * dual;
        }
        along >= T::of(1.0 - ALIGNMENT) * (size * gap).sqrt()
    }

    /// The papers' tests only suggest infeasibility. This proves it.
    fn gap_is_a_ray(&mut self) -> bool {
        let (tables, admm) = (&self.work.limits.applied_to(self.tables), &self.work.admm);
        let ray = (0..tables.sizes.rows())
            .filter(|&row| admm.duals[row] != T::zero())
            .map(|row| {
                let weight = admm.trajectory[row] - admm.projection[row];
                Term {
                    row,
                    weight,
                    bound: tables.bound(row, weight),
                }
            });
        self.work.proof.holds(tables, self.state, ray)
    }
}
