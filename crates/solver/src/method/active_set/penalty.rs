//! Soft rows.
//!
//! A linear penalty bounds a row's multiplier. Below that bound the row is active at its limit,
//! like a hard one. At the bound the limit is *violated*: the bound becomes a fixed multiplier, and
//! the row's own counts from there. A quadratic penalty lets that multiplier grow while the row
//! *yields*, which adds to `G`'s diagonal. So an active row either keeps its limit, or yields.

use core::iter::zip;

use super::Search;
use crate::linalg::{Real, Simd};
use crate::ocp::Penalty;
use crate::verify::{Step, Verdict};

impl<T: Real, S: Simd, const PLAIN: bool> Search<'_, '_, T, S, PLAIN> {
    #[inline(always)]
    pub(super) fn has_penalties(&self) -> bool {
        !PLAIN && !self.tables.penalties.is_empty()
    }

    #[inline(always)]
    pub(super) fn is_soft(&self, row: usize) -> bool {
        !PLAIN && self.tables.is_soft(row)
    }

    #[inline(always)]
    pub(super) fn any_violated(&self) -> bool {
        !PLAIN && self.qp.bounds.any_violated()
    }

    fn penalty(&self, row: usize) -> Penalty<T> {
        self.tables.penalty(row, self.share())
    }

    /// The factor on the penalties, if hard rows give way.
    fn share(&self) -> Option<T> {
        self.is_relaxed().then_some(self.state.relaxation.share)
    }

    /// Whether the row is past its bound, or has none to pass, so that only its regularization resists.
    fn yields(&self, row: usize) -> bool {
        match self.qp.bounds.violated_side(row) {
            Some(_) => self.progress.returning != Some(row),
            None => !self.penalty(row).is_exact(),
        }
    }

    /// What the row's penalty adds to its diagonal of `G`.
    pub(super) fn penalty_regularization(&self, row: usize) -> T {
        if self.yields(row) {
            self.penalty(row).regularization()
        } else {
            T::zero()
        }
    }

    /// How large the multiplier of an active or entering row may get.
    #[inline(always)]
    pub(super) fn multiplier_bound(&self, row: usize) -> T {
        if !self.has_penalties() || self.yields(row) {
            T::infinity()
        } else {
            self.penalty(row).multiplier_bound()
        }
    }

    /// How far the multiplier in `slot` is below its bound.
    pub(super) fn headroom(&self, slot: usize) -> T {
        let working_set = &self.state.working_set;
        self.multiplier_bound(working_set.rows()[slot] as usize)
            - working_set.sides[slot] * working_set.multipliers[slot]
    }

    /// Along `multipliers - step side dual direction`: the slot that first reaches its bound, and the
    /// step at which it does. A dual direction within `noise` of zero counts as zero.
    pub(super) fn first_to_saturate(&self, side: T, noise: T) -> Option<(usize, T)> {
        let working_set = &self.state.working_set;
        let steps = (0..working_set.len()).filter_map(|slot| {
            let growth = -side * working_set.sides[slot] * working_set.dual_direction[slot];
            (growth > noise).then(|| (slot, self.headroom(slot).max(T::zero()) / growth))
        });
        steps.reduce(|first, other| if other.1 < first.1 { other } else { first })
    }

    /// The slot whose multiplier is furthest above its bound, if by over `tolerance`.
    pub(super) fn most_over_bound(&self, tolerance: T) -> Option<usize> {
        let multipliers = &self.state.working_set.multipliers;
        let overs = (0..self.state.working_set.len()).map(|slot| {
            let rounding = T::epsilon() * multipliers[slot].abs();
            (slot, -self.headroom(slot) - rounding)
        });
        let overs = overs.filter(|&(_, over)| over > tolerance);
        let most = overs.reduce(|most, other| if other.1 > most.1 { other } else { most });
        most.map(|(slot, _)| slot)
    }

    /// Fixes an active row's multiplier at its bound. The caller must free the slot next.
    pub(super) fn fix_at_multiplier_bound(&mut self, slot: usize) {
        let row = self.state.working_set.rows()[slot] as usize;
        let side = self.state.working_set.sides[slot];
        self.state.working_set.multipliers[slot] -= side * self.multiplier_bound(row);
        self.qp.bounds.mark_violated(self.tables, row, side);
    }

    /// Marks as violated the limits that the warm start has so. Their regularization changes with
    /// that, so they leave the factor.
    pub(super) fn adopt_violated(&mut self) -> Step {
        for row in 0..self.tables.penalties.len() {
            let penalty = self.penalty(row);
            let (bounds, working_set) = (&mut self.qp.bounds, &mut self.state.working_set);
            let wanted = [T::one(), -T::one()].into_iter().find(|&side| {
                self.state.violated_start.members.has(row, side)
                    && penalty.is_soft()
                    && penalty.is_exact()
                    && bounds.stated_bound(row, side).is_finite()
            });
            if wanted == bounds.violated_side(row) {
                continue;
            }
            let slot = working_set.slot_of(row);
            if let Some(slot) = slot {
                working_set.remove(self.simd, slot);
            }
            bounds.unmark_violated(row);
            if let Some(side) = wanted {
                bounds.mark_violated(self.tables, row, side);
            }
            if slot.is_some() {
                self.charge_row()?;
            }
        }
        Ok(())
    }

    /// `primal = c - G μ` for the fixed multipliers and the first `slots` multipliers. They may all but
    /// cancel, so they share one sweep, whose result is a true trajectory.
    pub(super) fn evaluate_with_fixed_multipliers(&mut self, slots: usize) {
        let (tables, share) = (self.tables, self.share());
        let (qp, set) = (&mut *self.qp, &self.state.working_set);
        let bound = |row| tables.penalty(row, share).multiplier_bound();
        let fixed = qp.bounds.violated().iter::<T>();
        let fixed = fixed.map(|(row, side)| (row, side * bound(row)));
        let moving = zip(&set.rows()[..slots], &*set.multipliers);
        let multipliers = fixed.chain(moving.map(|(&row, &multiplier)| (row as usize, multiplier)));
        self.progress.swept_perturbation = qp.dual_hessian.perturbation(tables, multipliers).sqrt();
        let (sweep, base) = (&mut qp.dual_hessian.sweep, (&*qp.unconstrained, -T::one()));
        sweep.add_product(tables, &tables.gains, self.state.primal, base);
    }

    /// The sum of the fixed multipliers' magnitudes.
    #[inline(always)]
    pub(super) fn fixed_multiplier_sum(&self) -> T {
        if !self.any_violated() {
            return T::zero();
        }
        let violated = self.qp.bounds.violated().iter::<T>();
        violated.fold(T::zero(), |sum, (row, _)| {
            sum + self.penalty(row).multiplier_bound()
        })
    }

    /// The perturbation that errors are measured against, given that of the multipliers alone. Soft
    /// rows can pull and leave the plan where it was. Then it is the most that one of them would
    /// have moved the plan alone.
    pub(super) fn perturbation_at_stake(&self, perturbation: T) -> T {
        let (unconstrained, bounds) = (&self.qp.unconstrained, &self.qp.bounds);
        let set = &self.state.working_set;
        let fixed = bounds.violated().iter::<T>();
        let fixed = fixed.map(|(row, side)| (row, side, self.penalty(row).multiplier_bound()));
        let moving = zip(zip(set.rows(), &*set.sides), &*set.multipliers);
        let moving =
            moving.map(|((&row, &side), multiplier)| (row as usize, side, multiplier.abs()));
        let alone = fixed.chain(moving).map(|(row, side, multiplier)| {
            multiplier.min((unconstrained[row] - bounds.stated_bound(row, side)).abs())
        });
        let perturbation = if bounds.any_violated() {
            self.progress.swept_perturbation
        } else {
            perturbation
        };
        // This order keeps a NaN in `perturbation`.
        alone.fold(
            perturbation,
            |most, one| if one > most { one } else { most },
        )
    }
}

impl<T: Real, S: Simd> Search<'_, '_, T, S> {
    /// Huge penalties can drown a proof in rounding, though soft rows have no part in it. So where
    /// rounding prevented an answer, this looks for a proof without them.
    #[cold]
    pub(super) fn judge_hard_rows(&mut self) -> Verdict {
        self.start_afresh();
        self.qp.bounds.open_soft_rows(self.tables);
        let outcome = self.restart(true);
        self.qp.bounds.unmark_all();
        outcome.err().unwrap_or(Verdict::Inaccurate)
    }
}
