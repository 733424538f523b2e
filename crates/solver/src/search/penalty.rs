//! Soft rows.
//!
//! A linear penalty caps a row's multiplier. Below its cap the row is *held* like a hard one. At
//! the cap it goes *beyond* its limit: the cap becomes a fixed force, and the row's multiplier
//! counts from there. A quadratic penalty lets that multiplier grow while the row *yields*, which
//! is softness on `G`'s diagonal. So an active row is either held and not beyond, or yields.

use core::iter::zip;

use super::{Search, Workspace};
use crate::real::Real;
use crate::simd::Simd;
use crate::tables::{Penalty, Tables};
use crate::verdict::{Step, Verdict};

fn penalty_of<T: Real>(tables: &Tables<'_, T>, row: usize, share: Option<T>) -> Penalty<T> {
    let [whole, cut] = tables.penalties[row];
    share.map_or(whole, |share| Penalty {
        cap: cut.cap * share,
        softness: cut.softness / share,
    })
}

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
    pub(super) fn any_beyond(&self) -> bool {
        !PLAIN && self.work.limits.any_beyond()
    }

    fn penalty(&self, row: usize) -> Penalty<T> {
        penalty_of(self.tables, row, self.share())
    }

    /// The factor on the penalties, if hard rows give way.
    fn share(&self) -> Option<T> {
        self.gives_way().then_some(self.work.share)
    }

    /// Whether the row is past its cap, or has none to pass, so that only its softness resists.
    fn yields(&self, row: usize) -> bool {
        match self.work.limits.side_beyond(row) {
            Some(_) => self.returning != Some(row),
            None => !self.penalty(row).holds(),
        }
    }

    /// What the row's penalty adds to its diagonal of `G`.
    pub(super) fn penalty_softness(&self, row: usize) -> T {
        if self.yields(row) {
            self.penalty(row).softness
        } else {
            T::zero()
        }
    }

    /// How large the multiplier of an active or entering row may get.
    #[inline(always)]
    pub(super) fn cap(&self, row: usize) -> T {
        if !self.has_penalties() || self.yields(row) {
            T::infinity()
        } else {
            self.penalty(row).cap
        }
    }

    /// How far the multiplier in `slot` is below its cap.
    pub(super) fn headroom(&self, slot: usize) -> T {
        let active = &self.work.active;
        self.cap(active.rows()[slot] as usize) - active.sides[slot] * active.multipliers[slot]
    }

    /// Along `multipliers - step side coupling`: the slot that first reaches its cap, and the
    /// step at which it does. A coupling within `noise` of zero counts as zero.
    pub(super) fn first_to_cap(&self, side: T, noise: T) -> Option<(usize, T)> {
        let active = &self.work.active;
        let steps = (0..active.len()).filter_map(|slot| {
            let growth = -side * active.sides[slot] * active.coupling[slot];
            (growth > noise).then(|| (slot, self.headroom(slot).max(T::zero()) / growth))
        });
        steps.reduce(|first, other| if other.1 < first.1 { other } else { first })
    }

    /// The slot whose multiplier is furthest above its cap, if by over `tolerance`.
    pub(super) fn most_over_cap(&self, tolerance: T) -> Option<usize> {
        let multipliers = &self.work.active.multipliers;
        let overs = (0..self.work.active.len()).map(|slot| {
            let rounding = T::epsilon() * multipliers[slot].abs();
            (slot, -self.headroom(slot) - rounding)
        });
        let overs = overs.filter(|&(_, over)| over > tolerance);
        let most = overs.reduce(|most, other| if other.1 > most.1 { other } else { most });
        most.map(|(slot, _)| slot)
    }

    /// Turns the cap of a held row into a fixed force. The caller must free the slot next.
    pub(super) fn pass_cap(&mut self, slot: usize) {
        let row = self.work.active.rows()[slot] as usize;
        let (side, cap) = (self.work.active.sides[slot], self.cap(row));
        self.work.active.multipliers[slot] -= side * cap;
        self.work.limits.let_beyond(self.tables, row, side);
    }

    /// Puts the rows beyond their limits that the guess has there. Their softness changes with
    /// that, so they leave the factor.
    pub(super) fn adopt_beyond(&mut self) -> Step {
        for row in 0..self.tables.penalties.len() {
            let penalty = self.penalty(row);
            let Workspace {
                limits,
                active,
                beyond_guess,
                ..
            } = &mut *self.work;
            let wanted = [T::one(), -T::one()].into_iter().find(|&side| {
                beyond_guess.flags.has(row, side)
                    && penalty.is_soft()
                    && penalty.holds()
                    && limits.stated_bound(row, side).is_finite()
            });
            if wanted == limits.side_beyond(row) {
                continue;
            }
            let slot = active.slot_of(row);
            if let Some(slot) = slot {
                active.remove(self.simd, slot);
            }
            limits.bring_back(row);
            if let Some(side) = wanted {
                limits.let_beyond(self.tables, row, side);
            }
            if slot.is_some() {
                self.charge_row()?;
            }
        }
        Ok(())
    }

    /// `point = c - G μ` for the fixed forces and the first `slots` multipliers. They may all but
    /// cancel, so they share one sweep, whose result is a true trajectory.
    pub(super) fn evaluate_with_fixed_forces(&mut self, slots: usize) {
        let (tables, share) = (self.tables, self.share());
        let Workspace {
            free,
            point,
            limits,
            active,
            response,
            ..
        } = &mut *self.work;
        let fixed = limits.beyond().iter::<T>();
        let fixed = fixed.map(|(row, side)| (row, side * penalty_of(tables, row, share).cap));
        let moving = zip(&active.rows()[..slots], &*active.multipliers);
        let forces = fixed.chain(moving.map(|(&row, &force)| (row as usize, force)));
        self.swept_effort = response.effort(tables, forces).sqrt();
        (response.sweep).add_response(tables, &tables.gains, point, (free, -T::one()));
    }

    /// The sum of the fixed forces' magnitudes.
    #[inline(always)]
    pub(super) fn fixed_force(&self) -> T {
        if !self.any_beyond() {
            return T::zero();
        }
        let beyond = self.work.limits.beyond().iter::<T>();
        beyond.fold(T::zero(), |sum, (row, _)| sum + self.penalty(row).cap)
    }

    /// The effort that errors are measured against, given that of the multipliers alone. Soft
    /// rows can pull and leave the plan where it was. Then it is the most that one of them would
    /// have moved the plan alone.
    pub(super) fn effort_at_stake(&self, effort: T) -> T {
        let Workspace {
            free,
            limits,
            active,
            ..
        } = &*self.work;
        let fixed = limits.beyond().iter::<T>();
        let fixed = fixed.map(|(row, side)| (row, side, self.penalty(row).cap));
        let moving = zip(zip(active.rows(), &*active.sides), &*active.multipliers);
        let moving = moving.map(|((&row, &side), force)| (row as usize, side, force.abs()));
        let alone = fixed.chain(moving).map(|(row, side, force)| {
            force.min((free[row] - limits.stated_bound(row, side)).abs())
        });
        let effort = if limits.any_beyond() {
            self.swept_effort
        } else {
            effort
        };
        // This order keeps a NaN in `effort`.
        alone.fold(effort, |most, one| if one > most { one } else { most })
    }
}

impl<T: Real, S: Simd> Search<'_, '_, T, S> {
    /// Huge penalties can drown a proof in rounding, though soft rows have no part in it. So where
    /// rounding prevented an answer, this looks for a proof without them.
    #[cold]
    pub(super) fn judge_hard_rows(&mut self) -> Verdict {
        self.work.start_afresh();
        self.work.limits.open_soft_rows(self.tables);
        let outcome = self.restart(true);
        self.work.limits.bring_all_back();
        outcome.err().unwrap_or(Verdict::Inaccurate)
    }
}
