//! The optimality test.
//!
//! `z = c - G μ` is stationary by construction. What remains is that active rows are at their
//! limits, their multipliers have the right signs and keep their caps, free rows are inside the
//! box, and rounding is too small to matter. Every comparison is written so that NaN fails it.

use core::iter::zip;
use core::mem;

use super::{Search, Workspace};
use crate::real::Real;
use crate::simd::{Simd, add_scaled, most_violated, on, squared_norm};
use crate::verdict::{Step, Verdict};

/// What stands between the point and the optimum.
pub(super) enum Finding<T> {
    /// This free row is outside the box.
    Violated(usize),
    /// A multiplier is on the wrong side of zero, or above its cap, by more than this.
    OutOfRange(T),
    /// Nothing but rounding, and too much of it.
    Rounded,
    Optimal,
}

/// How well the active rows meet their conditions.
pub(super) struct Measures<T> {
    /// The sum of the multipliers' magnitudes.
    force: T,
    /// `|v|`
    pub(super) effort: T,
    /// The sum of the active rows' distances from their limits, beyond their own rounding.
    residual: T,
    /// The rounding error of a row.
    pub(super) tolerance: T,
}

impl<T: Real, S: Simd, const PLAIN: bool> Search<'_, '_, T, S, PLAIN> {
    /// Computes `point` from the multipliers.
    #[inline(always)]
    pub(super) fn evaluate(&mut self) {
        if self.any_beyond() {
            return self.evaluate_with_fixed_forces(self.work.active.len());
        }
        let is_careful = self.is_careful();
        let Workspace {
            free,
            point,
            active,
            response,
            ..
        } = &mut *self.work;
        if is_careful {
            response.subtract_swept(self.tables, point, free, active.rows(), active.multipliers);
        } else {
            response.subtract(
                self.simd,
                self.tables,
                point,
                free,
                active.rows(),
                active.multipliers,
            );
        }
    }

    /// The KKT test of an evaluated point.
    #[inline(always)]
    pub(super) fn examine(&mut self) -> Step<Finding<T>> {
        // While a free row is plainly outside, the finer tests can wait.
        let mut worst = self.most_violated(T::zero())?;
        if let Some((row, excess)) = worst
            && !(self.is_careful() || self.gives_way())
            && excess > self.plain_violation()
            && !self.work.active.flags().has_row(row)
        {
            return Ok(Finding::Violated(row));
        }
        let mut measures = self.measure(false);
        if self.is_careful() {
            measures = self.refine_point();
        }
        if self.out_of_range(measures.tolerance).is_some() {
            return Ok(Finding::OutOfRange(measures.tolerance));
        }
        if T::COUNTS_DIGITS {
            let is_free = |(row, _)| !self.work.active.flags().has_row(row);
            self.work.digits.has_excused = self.is_careful() || worst.is_some_and(is_free);
            self.work.digits.residual = measures.residual;
        }
        if self.is_careful() || worst.is_some_and(|(_, excess)| excess > measures.tolerance) {
            worst = self.most_violated(measures.tolerance)?;
            if let Some((row, _)) = worst {
                return Ok(Finding::Violated(row));
            }
        }
        if self.has_penalties() && !self.work.is_trial {
            self.note_excess(&measures);
        }
        Ok(if self.is_accurate(&measures)? {
            Finding::Optimal
        } else {
            Finding::Rounded
        })
    }

    /// An excess that is far beyond rounding.
    #[inline(always)]
    pub(super) fn plain_violation(&self) -> T {
        let active = &self.work.active;
        let height = T::padded(active.len());
        let squares = on!(
            self.simd,
            squared_norm(self.simd, (active.multipliers, height), height, 1)
        );
        T::of(1e2) * T::ROUNDING * (squares.sqrt() + self.fixed_force())
    }

    /// Adds corrections to the trajectory itself. Each is a true trajectory too, so residuals
    /// fall to the rounding of the effort, which may be far below that of the multipliers.
    #[cold]
    fn refine_point(&mut self) -> Measures<T> {
        const ROUNDS: usize = 5;
        let mut measures = self.sizes_of_forces();
        for _ in 0..ROUNDS {
            self.correct_multipliers();
            let Workspace {
                point,
                spare,
                active,
                response,
                ..
            } = &mut *self.work;
            response.subtract_swept(self.tables, spare, point, active.rows(), active.correction);
            mem::swap(point, spare);
            measures = self.measure(true);
            if measures.residual <= T::of(1e2) * measures.tolerance {
                break;
            }
        }
        measures
    }

    /// One step of iterative refinement on the residuals.
    pub(super) fn correct_multipliers(&mut self) {
        let active = &mut self.work.active;
        let height = T::padded(active.len());
        active
            .factor
            .solve(self.simd, active.rhs, active.correction);
        let (multipliers, correction) = (
            &mut active.multipliers[..height],
            &active.correction[..height],
        );
        on!(
            self.simd,
            add_scaled(self.simd, multipliers, T::one(), correction)
        );
    }

    /// Puts the active rows exactly on their limits, and leaves their residuals in the active
    /// set's `rhs`.
    #[inline(always)]
    fn measure(&mut self, corrected: bool) -> Measures<T> {
        let mut residual = T::zero();
        let (point, rhs) = (
            mem::take(&mut self.work.point),
            mem::take(&mut self.work.active.rhs),
        );
        let Workspace { active, limits, .. } = &*self.work;
        let forces = zip(&*active.multipliers, &*active.correction);
        for (((row, bound), rhs), (&multiplier, &correction)) in
            zip(zip(active.bounds(limits.sought()), &mut *rhs), forces)
        {
            let mut distance = mem::replace(&mut point[row], bound) - bound;
            let mut size = bound.abs();
            if !PLAIN {
                let softness = self.softness(row);
                if corrected {
                    distance += *rhs - softness * correction;
                } else {
                    distance -= softness * multiplier;
                }
                if self.is_soft(row) {
                    size += (softness * multiplier).abs();
                }
            }
            *rhs = distance;
            let beyond = distance.abs() - T::ROUNDING * size;
            residual += if beyond < T::zero() {
                T::zero()
            } else {
                beyond
            };
        }
        (self.work.point, self.work.active.rhs) = (point, rhs);
        Measures {
            residual,
            ..self.sizes_of_forces()
        }
    }

    /// The measures that follow from the multipliers alone.
    #[inline(always)]
    pub(super) fn sizes_of_forces(&self) -> Measures<T> {
        let Workspace {
            free,
            active,
            limits,
            ..
        } = &*self.work;
        let (mut force, mut energy) = (self.fixed_force(), T::zero());
        for ((row, bound), &multiplier) in zip(active.bounds(limits.sought()), &*active.multipliers)
        {
            force += multiplier.abs();
            energy += multiplier * (free[row] - bound - self.softness(row) * multiplier);
        }
        let mut effort = energy.abs().sqrt();
        if self.has_penalties() {
            effort = self.effort_at_stake(effort);
        }
        // Huge multipliers must not excuse a broken limit.
        let excusable = (T::ROUNDING * force).min(T::of(0.1) * T::ACCURACY * self.unit(effort));
        let least = T::ROUNDING * effort;
        let tolerance = if self.is_careful() {
            least
        } else {
            excusable.max(least)
        };
        Measures {
            force,
            effort,
            residual: T::zero(),
            tolerance,
        }
    }

    /// The row that is furthest outside the box, if by more than `tolerance`.
    #[inline(always)]
    fn most_violated(&self, tolerance: T) -> Step<Option<(usize, T)>> {
        let limits = self.work.limits.sought();
        on!(
            self.simd,
            most_violated(self.simd, self.work.point, limits, tolerance)
        )
        .map_err(|()| Verdict::Inaccurate)
    }

    /// Whether rounding leaves the inputs within the promised accuracy. Rows have unit norm, so
    /// an error in the effort bounds the error of every row.
    #[inline(always)]
    fn is_accurate(&mut self, measures: &Measures<T>) -> Step<bool> {
        let accuracy = if self.gives_way() {
            T::SOFT_ACCURACY
        } else {
            T::ACCURACY
        };
        let allowed = accuracy * self.unit(measures.effort);
        let noise = T::epsilon() * measures.force;
        Ok(if self.is_careful() {
            let feasible = measures.residual <= T::of(1e2) * measures.tolerance
                && measures.tolerance <= allowed;
            feasible && (noise <= allowed || noise * self.first_inputs_freedom(noise)? <= allowed)
        } else {
            // The factor's gain covers the noise in the effort only if some row is hard.
            let (factor, error) = (&mut self.work.active.factor, measures.residual + noise);
            factor.tolerates(self.simd, error, allowed)
                && (!self.has_penalties() || noise <= allowed)
        })
    }

    /// What an error is measured against. It keeps a NaN in `effort`.
    #[inline(always)]
    fn unit(&self, effort: T) -> T {
        if self.tables.input_range < effort {
            self.tables.input_range
        } else {
            effort
        }
    }

    /// How far a unit of effort can move the first inputs, past the rows whose multipliers
    /// `noise` in the effort cannot turn. The other rows are freed. Where limits pin the first
    /// inputs, those are exact whatever the rest of the plan has lost.
    #[cold]
    fn first_inputs_freedom(&mut self, noise: T) -> Step<T> {
        while let Some((slot, is_near_cap)) = self.first_in_doubt(noise)? {
            if is_near_cap {
                self.pass_cap(slot);
            }
            self.work.active.remove(self.simd, slot);
        }
        let mut freedom = T::zero();
        for row in 0..self.tables.sizes.inputs {
            freedom += self.couple(row);
            self.charge_row()?;
        }
        Ok(freedom.sqrt())
    }

    /// The first slot whose multiplier `noise` could take to zero, or failing that to its cap.
    fn first_in_doubt(&mut self, noise: T) -> Step<Option<(usize, bool)>> {
        let mut near_cap = None;
        for slot in 0..self.work.active.len() {
            // The entries of one slot lie a whole register or more apart.
            self.meter
                .charge::<T>(self.work.active.len() * T::PADDING)?;
            let active = &self.work.active;
            let doubt = T::of(1e1) * noise * active.factor.gain_of(slot);
            if active.multipliers[slot].abs() <= doubt {
                return self.charge_row().map(|()| Some((slot, false)));
            }
            let is_soft = self.cap(active.rows()[slot] as usize).is_finite();
            if is_soft && self.headroom(slot) <= doubt {
                near_cap.get_or_insert((slot, true));
            }
        }
        Ok(near_cap)
    }
}
