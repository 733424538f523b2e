//! Step 4's move: pushing one violated row back to its limit.

use core::iter::{once, zip};

use super::Search;

use crate::active_set::Entering;
use crate::proof::Term;
use crate::real::{Real, magnitude};
use crate::simd::{Simd, add_scaled, first_to_vanish, on, squared_norm};
use crate::verdict::{Step, Verdict};

/// What ends a step before the entering row reaches its limit.
#[derive(Clone, Copy)]
enum Stop {
    /// The multiplier in this slot reaches zero.
    Vanishes(usize),
    /// The multiplier in this slot reaches its cap.
    Caps(usize),
    /// The entering row's own does.
    OwnCap,
}

impl<T: Real, S: Simd, const PLAIN: bool> Search<'_, '_, T, S, PLAIN> {
    /// Raises the row's multiplier while the active rows stay at their limits. One whose
    /// multiplier reaches zero or its cap on the way is freed. If nothing can move the row, that
    /// is a ray.
    #[inline(always)]
    pub(super) fn enter(&mut self, row: usize) -> Step {
        let value = self.work.point[row];
        let side = if value > self.work.limits.bound(row, T::one()) {
            T::one()
        } else {
            -T::one()
        };
        self.note_entering(row, side);
        let excess = side * (value - self.work.limits.bound(row, side));
        let pivot = self.couple(row);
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
            self.returning = (self.work.limits.side_beyond(row) == Some(-side)).then_some(row);
        }
    }

    /// The rest of an entry, for a row that is coupled and still `excess` outside.
    #[inline(always)]
    pub(super) fn raise(&mut self, entering: Entering<T>, mut excess: T, mut pivot: T) -> Step {
        let Entering {
            row,
            side,
            mut multiplier,
        } = entering;
        loop {
            let noise = self.pivot_noise();
            let headroom = self.cap(row) - side * multiplier;
            let blocking = if pivot > noise {
                self.first_stop(side, T::zero(), pivot / excess, headroom)
            } else {
                let measures = self.sizes_of_forces();
                let size =
                    T::one() + magnitude(&self.work.active.coupling[..self.work.active.len()]);
                // A twin of an active row shows that row's residual. To swap the two would cycle.
                let residual = if self.is_careful() {
                    T::of(1e2)
                } else {
                    T::one()
                } * measures.tolerance;
                if excess <= residual * size && self.is_waivable(row, excess, measures.effort) {
                    return self.waive(row, side * excess);
                }
                if !self.is_careful() && excess <= self.plain_violation() * size {
                    return Err(Verdict::Inaccurate);
                }
                let blocking = self.first_stop(side, size * T::NEGLIGIBLE, T::zero(), headroom);
                let can_move = self.is_careful() && pivot > noise * (T::CAREFUL_PIVOT / T::PIVOT);
                // A ray through rows that may give way proves nothing, and they leave a pivot.
                let may_give = self.gives_way() && (can_move || !self.is_careful());
                if blocking.is_none() && !may_give && self.ray_holds(row, side) {
                    self.immovable = Some((row, side));
                    return Err(Verdict::Infeasible);
                }
                if can_move {
                    self.first_stop(side, T::zero(), pivot / excess, headroom)
                } else if blocking.is_some() {
                    pivot = pivot.max(T::zero());
                    blocking
                } else if self.is_careful() && self.is_waivable(row, excess, measures.effort) {
                    return self.waive(row, side * excess);
                } else {
                    return Err(Verdict::Inaccurate);
                }
            };

            let step = blocking.map_or(excess / pivot, |(_, step)| step);
            self.work.active.step(self.simd, side * step);
            multiplier += side * step;
            let slot = match blocking {
                None => return self.hold(row, side, multiplier, pivot),
                Some((Stop::Vanishes(slot), _)) => slot,
                Some((Stop::Caps(slot), _)) => {
                    self.pass_cap(slot);
                    slot
                }
                Some((Stop::OwnCap, _)) => {
                    match self.returning {
                        Some(_) => self.work.limits.bring_back(row),
                        None => self.work.limits.let_beyond(self.tables, row, side),
                    }
                    return Ok(());
                }
            };
            excess = (excess - step * pivot).max(T::min_positive_value());
            self.work.active.multipliers[slot] = T::zero();
            pivot += self.work.active.remove(self.simd, slot);
            // Only whole entries are sure to make progress, so the next tick must finish this one.
            self.charge_row().inspect_err(|_| {
                self.work.active.entering = Some(Entering {
                    multiplier,
                    ..entering
                });
            })?;
            if self.is_careful() {
                pivot = self.refine_coupling(row);
            }
        }
    }

    /// Makes the entering row active. One that came back from beyond takes over its fixed force.
    #[inline(always)]
    fn hold(&mut self, row: usize, mut side: T, mut multiplier: T, pivot: T) -> Step {
        if self.work.active.is_full() {
            return Err(Verdict::Inaccurate);
        }
        if !PLAIN && self.returning.is_some() {
            side = -side;
            multiplier += side * self.cap(row);
            self.work.limits.bring_back(row);
        }
        self.work
            .active
            .push(self.simd, row, side, multiplier, pivot);
        Ok(())
    }

    /// Finds a row's coupling to the active rows, and returns its pivot.
    #[inline(always)]
    pub(super) fn couple(&mut self, row: usize) -> T {
        let diagonal = T::one() + self.softness(row);
        let active = &mut self.work.active;
        let (rows, rhs) = active.rows_and_rhs();
        self.work.response.gather(self.tables, rows, row, rhs);
        let explained = active.factor.solve(self.simd, active.rhs, active.coupling);
        if self.is_careful() {
            self.refine_coupling(row)
        } else {
            diagonal - explained
        }
    }

    /// The pivot that rounding alone could have produced.
    #[inline(always)]
    pub(super) fn pivot_noise(&self) -> T {
        let active = &self.work.active;
        let height = T::padded(active.len());
        T::PIVOT
            * (T::one()
                + on!(
                    self.simd,
                    squared_norm(self.simd, (active.coupling, height), height, 1)
                ))
    }

    /// Orthogonalises again, as stable Gram-Schmidt does, and measures the pivot as a sum of
    /// squares, in which nothing cancels.
    #[cold]
    fn refine_coupling(&mut self, row: usize) -> T {
        const ROUNDS: usize = 2;
        let len = self.work.active.len();
        for _ in 0..ROUNDS {
            self.coupling_effort(row);
            let (rows, rhs) = self.work.active.rows_and_rhs();
            self.work.response.gather_swept(self.tables, rows, rhs);
            for slot in 0..len {
                let give = self.softness(self.work.active.rows()[slot] as usize)
                    * self.work.active.coupling[slot];
                self.work.active.rhs[slot] -= give;
            }
            let active = &mut self.work.active;
            active
                .factor
                .solve(self.simd, active.rhs, active.correction);
            let height = T::padded(len);
            on!(
                self.simd,
                add_scaled(
                    self.simd,
                    &mut active.coupling[..height],
                    T::one(),
                    &active.correction[..height]
                )
            );
        }
        let pivot = self.coupling_effort(row) + self.softness(row);
        let slots = zip(self.work.active.rows(), &*self.work.active.coupling);
        slots.fold(pivot, |sum, (&row, &weight)| {
            sum + self.softness(row as usize) * weight * weight
        })
    }

    fn coupling_effort(&mut self, row: usize) -> T {
        let active = &self.work.active;
        let forces =
            zip(active.rows(), &*active.coupling).map(|(&row, &weight)| (row as usize, -weight));
        self.work
            .response
            .effort(self.tables, forces.chain(once((row, T::one()))))
    }

    /// The first stop and its step, if that is below `1 / rate`. `headroom` is the entering row's.
    #[inline(always)]
    fn first_stop(&self, side: T, noise: T, rate: T, headroom: T) -> Option<(Stop, T)> {
        let vanishing = self.first_to_vanish(side, noise, rate);
        let vanishing = vanishing.map(|(slot, step)| (Stop::Vanishes(slot), step));
        if !self.has_penalties() {
            return vanishing;
        }
        let capping = self.first_to_cap(side, noise);
        let capping = capping.map(|(slot, step)| (Stop::Caps(slot), step));
        let caps = once((Stop::OwnCap, headroom.max(T::zero()))).chain(capping);
        caps.filter(|&(_, step)| step.is_finite() && step * rate < T::one())
            .chain(vanishing)
            .reduce(|first, other| if other.1 < first.1 { other } else { first })
    }

    #[inline(always)]
    fn first_to_vanish(&self, side: T, noise: T, rate: T) -> Option<(usize, T)> {
        let active = &self.work.active;
        let height = T::padded(active.len());
        let vectors = [
            &active.multipliers[..height],
            &active.sides[..height],
            &active.coupling[..height],
        ];
        let blocking = on!(
            self.simd,
            first_to_vanish(self.simd, vectors, side, noise, rate)
        );
        blocking.filter(|&(slot, _)| slot < active.len())
    }

    /// Whether the entering row and its coupling prove infeasibility, with hard rows alone.
    #[cold]
    fn ray_holds(&mut self, row: usize, side: T) -> bool {
        let (tables, active) = (&self.work.limits.applied_to(self.tables), &self.work.active);
        let others = zip(active.rows(), &*active.coupling)
            .map(|(&row, &weight)| (row as usize, -side * weight));
        let ray = others.chain(once((row, side)));
        let ray = ray.filter(|&(row, _)| !tables.is_soft(row));
        let ray = ray.map(|(row, weight)| Term {
            row,
            weight,
            bound: tables.bound(row, weight),
        });
        self.work.proof.holds(tables, self.state, ray)
    }
}
