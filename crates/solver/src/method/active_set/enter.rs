//! Step 4's move: pushing one violated row back to its limit.

use core::iter::{once, zip};

use super::Search;
use super::working_set::Entering;
use crate::linalg::{Real, Simd, first_to_vanish, magnitude, on};
use crate::verify::{Step, Term, Verdict};

/// What ends a step before the entering row reaches its limit.
#[derive(Clone, Copy)]
enum Stop {
    /// The multiplier in this slot reaches zero.
    Vanishes(usize),
    /// The multiplier in this slot reaches its bound.
    Saturates(usize),
    /// The entering row's own does.
    SaturatesItself,
}

impl<T: Real, S: Simd, const PLAIN: bool> Search<'_, '_, T, S, PLAIN> {
    /// Raises the row's multiplier while the active rows stay at their limits. One whose
    /// multiplier reaches zero or its bound on the way is freed. If nothing can move the row, that
    /// is a ray.
    #[inline(always)]
    pub(super) fn enter(&mut self, row: usize) -> Step {
        let value = self.state.primal[row];
        let side = if value > self.qp.bounds.bound(row, T::one()) {
            T::one()
        } else {
            -T::one()
        };
        self.note_entering(row, side);
        let excess = side * (value - self.qp.bounds.bound(row, side));
        let pivot = self.find_direction(row);
        self.spend()?;
        let entering = Entering {
            row,
            side,
            multiplier: T::zero(),
        };
        self.raise(entering, excess, pivot)
    }

    #[inline(always)]
    pub(super) fn note_entering(&mut self, row: usize, side: T) {
        if !PLAIN {
            self.progress.returning =
                (self.qp.bounds.violated_side(row) == Some(-side)).then_some(row);
        }
    }

    /// The rest of an entry, for a row whose dual direction is known, and that is still `excess` outside.
    #[inline(always)]
    pub(super) fn raise(&mut self, entering: Entering<T>, mut excess: T, mut pivot: T) -> Step {
        let Entering {
            row,
            side,
            mut multiplier,
        } = entering;
        loop {
            let noise = self.pivot_noise();
            let headroom = self.multiplier_bound(row) - side * multiplier;
            let blocking = if pivot > noise {
                self.first_stop(side, T::zero(), pivot / excess, headroom)
            } else {
                let residuals = self.scales();
                let set = &self.state.working_set;
                let size = T::one() + magnitude(&set.dual_direction[..set.len()]);
                // A twin of an active row shows that row's residual. To swap the two would cycle.
                let residual =
                    T::of(if self.is_refining() { 1e2 } else { 1.0 }) * residuals.tolerance;
                if excess <= residual * size
                    && self.is_waivable(row, excess, residuals.perturbation)
                {
                    return self.waive(row, side * excess);
                }
                if !self.is_refining() && excess <= self.plain_violation() * size {
                    return Err(Verdict::Inaccurate);
                }
                let blocking = self.first_stop(side, size * T::NEGLIGIBLE, T::zero(), headroom);
                let can_move = self.is_refining() && pivot > noise * (T::REFINED_PIVOT / T::PIVOT);
                // A ray through rows that may give way proves nothing, and they leave a pivot.
                let may_give = self.is_relaxed() && (can_move || !self.is_refining());
                if blocking.is_none() && !may_give && self.ray_holds(row, side) {
                    self.progress.immovable = Some((row, side));
                    return Err(Verdict::Infeasible);
                }
                if can_move {
                    self.first_stop(side, T::zero(), pivot / excess, headroom)
                } else if blocking.is_some() {
                    pivot = pivot.max(T::zero());
                    blocking
                } else if self.is_refining()
                    && self.is_waivable(row, excess, residuals.perturbation)
                {
                    return self.waive(row, side * excess);
                } else {
                    return Err(Verdict::Inaccurate);
                }
            };

            let step = blocking.map_or(excess / pivot, |(_, step)| step);
            self.state.working_set.step(self.simd, side * step);
            multiplier += side * step;
            let slot = match blocking {
                None => return self.activate(row, side, multiplier, pivot),
                Some((Stop::Vanishes(slot), _)) => slot,
                Some((Stop::Saturates(slot), _)) => {
                    self.fix_at_multiplier_bound(slot);
                    slot
                }
                Some((Stop::SaturatesItself, _)) => {
                    match self.progress.returning {
                        Some(_) => self.qp.bounds.unmark_violated(row),
                        None => self.qp.bounds.mark_violated(self.tables, row, side),
                    }
                    return Ok(());
                }
            };
            excess = (excess - step * pivot).max(T::min_positive_value());
            self.state.working_set.multipliers[slot] = T::zero();
            pivot += self.state.working_set.remove(self.simd, slot);
            // Only whole entries are sure to make progress, so the next tick must finish this one.
            self.charge_row().inspect_err(|_| {
                self.state.working_set.entering = Some(Entering {
                    multiplier,
                    ..entering
                });
            })?;
            if self.is_refining() {
                pivot = self.refine_direction(row);
            }
        }
    }

    /// Makes the entering row active. One that was violated takes over its fixed multiplier.
    #[inline(always)]
    fn activate(&mut self, row: usize, mut side: T, mut multiplier: T, pivot: T) -> Step {
        if self.state.working_set.is_full() {
            return Err(Verdict::Inaccurate);
        }
        if !PLAIN && self.progress.returning.is_some() {
            side = -side;
            multiplier += side * self.multiplier_bound(row);
            self.qp.bounds.unmark_violated(row);
        }
        self.state
            .working_set
            .push(self.simd, row, side, multiplier, pivot);
        Ok(())
    }

    /// Finds a row's dual direction to the active rows, and returns its pivot.
    #[inline(always)]
    pub(super) fn find_direction(&mut self, row: usize) -> T {
        let diagonal = T::one() + self.regularization(row);
        let set = &mut self.state.working_set;
        let (rows, rhs) = set.rows_and_rhs();
        self.qp.dual_hessian.gather(self.tables, rows, row, rhs);
        let explained = set.factor.solve(self.simd, set.rhs, set.dual_direction);
        if self.is_refining() {
            self.refine_direction(row)
        } else {
            diagonal - explained
        }
    }

    /// The pivot that rounding alone could have produced.
    #[inline(always)]
    pub(super) fn pivot_noise(&self) -> T {
        let set = &self.state.working_set;
        T::PIVOT * (T::one() + set.squared_norm(self.simd, set.dual_direction))
    }

    /// Orthogonalises again, as stable Gram-Schmidt does, and measures the pivot as a sum of
    /// squares, in which nothing cancels.
    #[cold]
    fn refine_direction(&mut self, row: usize) -> T {
        const ROUNDS: usize = 2;
        let len = self.state.working_set.len();
        for _ in 0..ROUNDS {
            self.direction_perturbation(row);
            let (rows, rhs) = self.state.working_set.rows_and_rhs();
            self.qp.dual_hessian.gather_swept(self.tables, rows, rhs);
            for slot in 0..len {
                let regularized = self.regularization(self.state.working_set.rows()[slot] as usize)
                    * self.state.working_set.dual_direction[slot];
                self.state.working_set.rhs[slot] -= regularized;
            }
            self.state.working_set.correct_direction(self.simd);
        }
        let pivot = self.direction_perturbation(row) + self.regularization(row);
        let set = &self.state.working_set;
        let slots = zip(set.rows(), &*set.dual_direction);
        slots.fold(pivot, |sum, (&row, &weight)| {
            sum + self.regularization(row as usize) * weight * weight
        })
    }

    fn direction_perturbation(&mut self, row: usize) -> T {
        let working_set = &self.state.working_set;
        let multipliers = zip(working_set.rows(), &*working_set.dual_direction)
            .map(|(&row, &weight)| (row as usize, -weight));
        self.qp
            .dual_hessian
            .perturbation(self.tables, multipliers.chain(once((row, T::one()))))
    }

    /// The first stop and its step, if that is below `1 / rate`. `headroom` is the entering row's.
    #[inline(always)]
    fn first_stop(&self, side: T, noise: T, rate: T, headroom: T) -> Option<(Stop, T)> {
        let vanishing = self.first_to_vanish(side, noise, rate);
        let vanishing = vanishing.map(|(slot, step)| (Stop::Vanishes(slot), step));
        if !self.has_penalties() {
            return vanishing;
        }
        let saturating = self.first_to_saturate(side, noise);
        let saturating = saturating.map(|(slot, step)| (Stop::Saturates(slot), step));
        let saturations = once((Stop::SaturatesItself, headroom.max(T::zero()))).chain(saturating);
        saturations
            .filter(|&(_, step)| step.is_finite() && step * rate < T::one())
            .chain(vanishing)
            .reduce(|first, other| if other.1 < first.1 { other } else { first })
    }

    #[inline(always)]
    fn first_to_vanish(&self, side: T, noise: T, rate: T) -> Option<(usize, T)> {
        let working_set = &self.state.working_set;
        let height = T::padded(working_set.len());
        let vectors = [
            &working_set.multipliers[..height],
            &working_set.sides[..height],
            &working_set.dual_direction[..height],
        ];
        let blocking = on!(
            self.simd,
            first_to_vanish(self.simd, vectors, side, noise, rate)
        );
        blocking.filter(|&(slot, _)| slot < working_set.len())
    }

    /// Whether the entering row and its dual direction prove infeasibility, with hard rows alone.
    #[cold]
    fn ray_holds(&mut self, row: usize, side: T) -> bool {
        let tables = &self.qp.bounds.applied_to(self.tables);
        let working_set = &self.state.working_set;
        let others = zip(working_set.rows(), &*working_set.dual_direction)
            .map(|(&row, &weight)| (row as usize, -side * weight));
        let ray = others.chain(once((row, side)));
        let ray = ray.filter(|&(row, _)| !tables.is_soft(row));
        let ray = ray.map(|(row, weight)| Term {
            row,
            weight,
            bound: tables.bound(row, weight),
        });
        self.verifier.farkas.holds(tables, self.given, ray)
    }
}
