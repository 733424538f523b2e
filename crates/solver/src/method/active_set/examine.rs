//! Puts the current point to the KKT test, and says what to do about the first condition that fails.

use core::iter::zip;
use core::mem;

use super::Search;
use crate::linalg::{Real, Simd};
use crate::verify::Step;
use crate::verify::kkt::{self, Residuals};

/// What stands between the point and the optimum.
pub(super) enum Finding<T> {
    /// This free row is outside the box.
    Violated(usize),
    /// A multiplier is on the wrong side of zero, or above its bound, by more than this.
    OutOfRange(T),
    /// Nothing but rounding, and too much of it.
    Rounded,
    Optimal,
}

impl<T: Real, S: Simd, const PLAIN: bool> Search<'_, '_, T, S, PLAIN> {
    /// Computes `primal` from the multipliers.
    #[inline(always)]
    pub(super) fn evaluate(&mut self) {
        if self.any_violated() {
            return self.evaluate_with_fixed_multipliers(self.state.working_set.len());
        }
        let (is_refining, tables, set) = (self.is_refining(), self.tables, &self.state.working_set);
        let (hessian, base) = (&mut self.qp.dual_hessian, &*self.qp.unconstrained);
        let multipliers = (set.rows(), &*set.multipliers);
        if is_refining {
            hessian.subtract_swept(tables, self.state.primal, base, multipliers);
        } else {
            hessian.subtract(self.simd, tables, self.state.primal, base, multipliers);
        }
    }

    /// The KKT test of an evaluated point.
    #[inline(always)]
    pub(super) fn examine(&mut self) -> Step<Finding<T>> {
        // While a free row is plainly outside, the finer tests can wait.
        let mut worst = self.most_violated(T::zero())?;
        if let Some((row, excess)) = worst
            && !(self.is_refining() || self.is_relaxed())
            && excess > self.plain_violation()
            && !self.state.working_set.members().has_row(row)
        {
            return Ok(Finding::Violated(row));
        }
        let mut residuals = self.measure(false);
        if self.is_refining() {
            residuals = self.refine_primal();
        }
        if self.out_of_range(residuals.tolerance).is_some() {
            return Ok(Finding::OutOfRange(residuals.tolerance));
        }
        if T::COUNTS_DIGITS {
            let is_free = |(row, _)| !self.state.working_set.members().has_row(row);
            self.verifier.rounding.has_excused = self.is_refining() || worst.is_some_and(is_free);
            self.verifier.rounding.residual = residuals.complementarity;
        }
        if self.is_refining() || worst.is_some_and(|(_, excess)| excess > residuals.tolerance) {
            worst = self.most_violated(residuals.tolerance)?;
            if let Some((row, _)) = worst {
                return Ok(Finding::Violated(row));
            }
        }
        if !T::COUNTS_DIGITS {
            self.note_residuals(worst.map_or(T::zero(), |(_, excess)| excess));
        }
        if self.has_penalties() && !self.state.relaxation.is_trial {
            self.note_excess(&residuals);
        }
        Ok(if self.is_accurate(&residuals)? {
            Finding::Optimal
        } else {
            Finding::Rounded
        })
    }

    /// Keeps the residuals of a measured point, whose free rows are outside by at most `excess`.
    #[inline(always)]
    fn note_residuals(&mut self, excess: T) {
        let set = &self.state.working_set;
        let larger = |one: T, other: T| if other > one { other } else { one };
        let slots = zip(&set.rhs[..set.len()], zip(&*set.multipliers, &*set.sides));
        self.state.residuals = slots.fold(
            [excess, T::zero()],
            |[primal, dual], (&distance, (&multiplier, &side))| {
                [
                    larger(primal, distance.abs()),
                    larger(dual, -side * multiplier),
                ]
            },
        );
    }

    /// An excess that is far beyond rounding.
    #[inline(always)]
    pub(super) fn plain_violation(&self) -> T {
        let set = &self.state.working_set;
        let squares = set.squared_norm(self.simd, set.multipliers);
        T::of(1e2) * T::ROUNDING * (squares.sqrt() + self.fixed_multiplier_sum())
    }

    /// Adds corrections to the trajectory itself. Each is a true trajectory too, so residuals
    /// fall to the rounding of the perturbation, which may be far below that of the multipliers.
    #[cold]
    fn refine_primal(&mut self) -> Residuals<T> {
        const ROUNDS: usize = 5;
        let mut residuals = self.scales();
        for _ in 0..ROUNDS {
            self.state.working_set.correct_multipliers(self.simd);
            let (state, hessian) = (&mut *self.state, &mut self.qp.dual_hessian);
            let correction = (state.working_set.rows(), &*state.working_set.correction);
            hessian.subtract_swept(self.tables, state.spare, state.primal, correction);
            mem::swap(&mut state.primal, &mut state.spare);
            residuals = self.measure(true);
            if residuals.is_complementary() {
                break;
            }
        }
        residuals
    }

    /// Puts the active rows exactly on their limits, and leaves their residuals in the active
    /// set's `rhs`.
    #[inline(always)]
    fn measure(&mut self, corrected: bool) -> Residuals<T> {
        let mut residual = T::zero();
        let primal = mem::take(&mut self.state.primal);
        let rhs = mem::take(&mut self.state.working_set.rhs);
        let set = &self.state.working_set;
        let rows = zip(set.bounds(self.qp.bounds.working()), &mut *rhs);
        let multipliers = zip(&*set.multipliers, &*set.correction);
        for (((row, bound), rhs), (&multiplier, &correction)) in zip(rows, multipliers) {
            let mut distance = mem::replace(&mut primal[row], bound) - bound;
            let mut size = bound.abs();
            if !PLAIN {
                let regularization = self.regularization(row);
                if corrected {
                    distance += *rhs - regularization * correction;
                } else {
                    distance -= regularization * multiplier;
                }
                if self.is_soft(row) {
                    size += (regularization * multiplier).abs();
                }
            }
            *rhs = distance;
            residual += Residuals::of_active_row(distance, size);
        }
        (self.state.primal, self.state.working_set.rhs) = (primal, rhs);
        let mut residuals = self.scales();
        residuals.complementarity = residual;
        residuals
    }

    /// The scales of the test, which follow from the multipliers alone.
    #[inline(always)]
    pub(super) fn scales(&self) -> Residuals<T> {
        let (unconstrained, set) = (&self.qp.unconstrained, &self.state.working_set);
        let (mut sum, mut energy) = (self.fixed_multiplier_sum(), T::zero());
        let bounds = set.bounds(self.qp.bounds.working());
        for ((row, bound), &multiplier) in zip(bounds, &*set.multipliers) {
            sum += multiplier.abs();
            energy +=
                multiplier * (unconstrained[row] - bound - self.regularization(row) * multiplier);
        }
        let mut perturbation = energy.abs().sqrt();
        if self.has_penalties() {
            perturbation = self.perturbation_at_stake(perturbation);
        }
        let range = self.tables.input_range;
        Residuals::new(sum, perturbation, range, self.is_refining())
    }

    /// The row that is furthest outside the box, if by more than `tolerance`.
    #[inline(always)]
    fn most_violated(&self, tolerance: T) -> Step<Option<(usize, T)>> {
        let bounds = self.qp.bounds.working();
        kkt::worst_violation(self.simd, self.state.primal, bounds, tolerance)
    }

    /// Whether rounding leaves the inputs within the promised accuracy. The method's part is to say
    /// how much its active rows magnify an error.
    #[inline(always)]
    fn is_accurate(&mut self, residuals: &Residuals<T>) -> Step<bool> {
        let accuracy = if self.is_relaxed() {
            T::SOFT_ACCURACY
        } else {
            T::ACCURACY
        };
        let (allowed, noise) = (residuals.allowed(accuracy), residuals.noise());
        Ok(if self.is_refining() {
            residuals.is_complementary()
                && residuals.tolerance <= allowed
                && (noise <= allowed || noise * self.first_inputs_freedom(noise)? <= allowed)
        } else {
            // The factor's gain covers the noise in `v` only if some row is hard.
            let factor = &mut self.state.working_set.factor;
            factor.tolerates(self.simd, residuals.complementarity + noise, allowed)
                && (!self.has_penalties() || noise <= allowed)
        })
    }

    /// How far a unit of perturbation can move the first inputs, past the rows whose multipliers
    /// `noise` in the perturbation cannot turn. The other rows are freed. Where limits pin the first
    /// inputs, those are exact whatever the rest of the plan has lost.
    #[cold]
    fn first_inputs_freedom(&mut self, noise: T) -> Step<T> {
        while let Some((slot, is_near_bound)) = self.first_in_doubt(noise)? {
            if is_near_bound {
                self.fix_at_multiplier_bound(slot);
            }
            self.state.working_set.remove(self.simd, slot);
        }
        let mut freedom = T::zero();
        for row in 0..self.tables.sizes.inputs {
            freedom += self.find_direction(row);
            self.charge_row()?;
        }
        Ok(freedom.sqrt())
    }

    /// The first slot whose multiplier `noise` could take to zero, or failing that to its bound.
    fn first_in_doubt(&mut self, noise: T) -> Step<Option<(usize, bool)>> {
        let mut near_bound = None;
        for slot in 0..self.state.working_set.len() {
            // The entries of one slot lie a whole register or more apart.
            self.meter
                .charge::<T>(self.state.working_set.len() * T::PADDING)?;
            let working_set = &self.state.working_set;
            let doubt = T::of(1e1) * noise * working_set.factor.gain_of(slot);
            if working_set.multipliers[slot].abs() <= doubt {
                return self.charge_row().map(|()| Some((slot, false)));
            }
            let is_soft = self
                .multiplier_bound(working_set.rows()[slot] as usize)
                .is_finite();
            if is_soft && self.headroom(slot) <= doubt {
                near_bound.get_or_insert((slot, true));
            }
        }
        Ok(near_bound)
    }
}
