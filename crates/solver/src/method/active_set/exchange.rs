//! Steps 2 and 3 for a large plant: many rows change places at once.
//!
//! A round frees rows until no multiplier has the wrong sign, and then adds rows that are outside
//! the box. Near the optimum a few rounds do the work of dozens of exact steps. Far from it they
//! may wander, so ADMM comes first there, and rounds go on only while they raise the dual
//! objective. They only choose a working set: the finish and its tests are as for any plant.
//!
//! Meanwhile the method's `spare` holds a guess at the size of each row's multiplier.

use core::iter::zip;

use super::Search;
use super::factor::BLOCK;
use super::warm_start::WarmStart;
use crate::linalg::{Real, Simd, on};
use crate::method::admm::Admm;
use crate::ocp::BoundSet;
use crate::verify::Step;

const MAX_ROUNDS: usize = 40;
/// How far past the first guess that vanishes a step goes, as a share of the whole way. With none,
/// each step would free one row, as in Lawson and Hanson's method.
const OVERSHOOT: f64 = 0.125;

impl<T: Real, S: Simd> Search<'_, '_, T, S> {
    /// Steps 2 to 4, with no penalties.
    #[inline(never)]
    pub(super) fn run_large(
        mut self,
        warm_start: &mut WarmStart<'_>,
        admm: &mut Admm<'_, T>,
    ) -> Step {
        let outcome = self.exchange_and_finish(warm_start, admm);
        self.conclude(outcome, warm_start)
    }

    fn exchange_and_finish(
        &mut self,
        warm_start: &mut WarmStart<'_>,
        admm: &mut Admm<'_, T>,
    ) -> Step {
        self.begin(false);
        self.guess_from_last_tick();
        let mut highest = T::neg_infinity();
        for round in 1.. {
            let is_dual_feasible = self.adopt_and_release(warm_start, round == 1)?;
            let objective = self.evaluate_objective();
            let outside = self.choose_entering(warm_start.edit());
            if !is_dual_feasible || (round == 1 && self.is_far_off(outside)) {
                self.identify(warm_start, admm)?;
                self.guess_from_admm(warm_start.edit(), admm);
            } else if outside > 0 && objective > highest && round < MAX_ROUNDS {
                highest = objective;
                self.spend()?;
            } else {
                break;
            }
        }
        self.finish()
    }

    /// Whether ADMM should replace a warm start that has so many rows wrong.
    fn is_far_off(&self, wrong: usize) -> bool {
        let threshold = self.tables.admm.threshold;
        // A threshold of one asks for ADMM on every tick that has work.
        wrong >= threshold && (threshold == 1 || 3 * wrong >= self.state.working_set.len())
    }

    /// How many rows can be independent.
    fn decisions(&self) -> usize {
        self.tables.sizes.stages * self.tables.sizes.inputs
    }

    /// Takes ADMM's multipliers as guesses. It may hold more rows than can well be independent, and
    /// then those with the smallest multipliers stay out of `target`.
    fn guess_from_admm(&mut self, target: &mut BoundSet<'_>, admm: &Admm<'_, T>) {
        let most = self.decisions() * 4 / 5;
        let (guesses, step_size) = (&mut *self.state.spare, self.tables.admm.step_size);
        zip(&mut *guesses, &*admm.duals).for_each(|(guess, &dual)| *guess = step_size * dual.abs());
        let floor = floor_under(most, guesses.iter().copied());
        for (row, _) in admm.multipliers().filter(|&(row, _)| guesses[row] <= floor) {
            target.unset(row);
        }
    }

    /// The size of a row's multiplier is guessed to be the one it had a stage later, or else its own.
    fn guess_from_last_tick(&mut self) {
        let (set, guesses) = (&self.state.working_set, &mut *self.state.spare);
        guesses.fill(T::zero());
        for shift in [0, self.tables.sizes.rows_per_stage] {
            for (&row, &multiplier) in zip(set.rows(), &*set.multipliers) {
                if let Some(row) = (row as usize).checked_sub(shift) {
                    guesses[row] = multiplier.abs();
                }
            }
        }
    }

    /// Adopts `target`, and frees rows until every multiplier has its side's sign. If it
    /// `may_give_up`, it returns false at once for a `target` that is far off.
    fn adopt_and_release(
        &mut self,
        target: &mut WarmStart<'_>,
        mut may_give_up: bool,
    ) -> Step<bool> {
        let mut overshoot = T::of(OVERSHOOT);
        loop {
            let mut tried = 0;
            if let Err(verdict) = self.update_factor_in_blocks(&target.members, &mut tried) {
                self.suspend_adoption(target, tried);
                return Err(verdict);
            }
            let wrong = self.choose_leaving(target.edit(), overshoot);
            if wrong == 0 || (may_give_up && self.is_far_off(wrong)) {
                return Ok(wrong == 0);
            }
            // Each release is a pass over the factor, so the later ones are bolder.
            (may_give_up, overshoot) = (false, overshoot * T::of(3.0));
            self.spend()?;
        }
    }

    /// Makes `target` the working set less the rows that should leave, and returns how many
    /// multipliers have the wrong sign.
    ///
    /// A few rows that do not belong can turn the signs of many that do. So the guesses move
    /// towards the multipliers, and only the rows whose guesses vanish early leave.
    #[inline(never)]
    fn choose_leaving(&mut self, target: &mut BoundSet<'_>, overshoot: T) -> usize {
        let (set, guesses) = (&self.state.working_set, &mut *self.state.spare);
        let slots = zip(set.rows(), zip(&*set.sides, &*set.multipliers));
        let sizes = slots.map(|(&row, (&side, &multiplier))| (row as usize, side * multiplier));
        // The maximum turns a guess that is not a number into zero.
        let vanishes_at = |guess: T, size: T| (guess / (guess - size)).max(T::zero());
        let (mut wrong, mut first) = (0, T::one());
        for (row, size) in sizes.clone().filter(|&(_, size)| size < T::zero()) {
            wrong += 1;
            first = first.min(vanishes_at(guesses[row], size));
        }
        // Rows that have just entered leave first, since that costs the objective nothing.
        let step = if first > T::zero() {
            (first + overshoot).min(T::one())
        } else {
            first
        };
        target.copy_from(set.members());
        for (row, size) in sizes {
            let guess = guesses[row];
            if size < T::zero() && vanishes_at(guess, size) <= step {
                target.unset(row);
            }
            guesses[row] = (guess + step * (size - guess)).max(T::zero());
        }
        wrong
    }

    /// Evaluates the point, and returns twice its dual objective.
    #[inline(never)]
    fn evaluate_objective(&mut self) -> T {
        on!(self.simd, self.evaluate());
        let set = &self.state.working_set;
        let slots = zip(&set.multipliers[..set.len()], &*set.rhs);
        slots.fold(T::zero(), |sum, (&multiplier, &rhs)| sum + multiplier * rhs)
    }

    /// Adds to `target` the rows that should enter, and returns how many are outside the box.
    ///
    /// A signal that is outside for several stages is mostly brought back by its worst one, and to
    /// hold all would make the working set nearly dependent. So would more rows than half of the
    /// freedom that is left.
    #[inline(never)]
    fn choose_entering(&mut self, target: &mut BoundSet<'_>) -> usize {
        let (sizes, members) = (self.tables.sizes, self.state.working_set.members());
        let (rows, stage) = (sizes.rows(), sizes.rows_per_stage);
        let [lower, upper] = self.qp.bounds.working().map(|side| &side[..rows]);
        let (primal, tolerance) = (&self.state.primal[..rows], self.plain_violation());
        let excess = |row: usize| (primal[row] - upper[row]).max(lower[row] - primal[row]);
        let (mut outside, mut peaks) = (0, 0);
        let room = self
            .decisions()
            .saturating_sub(self.state.working_set.len());
        let most = room / 2 + 1;
        let is_outside = |row: usize| {
            (primal[row] > upper[row] || primal[row] < lower[row])
                && !members.has_row(row)
                && excess(row) > tolerance + T::ROUNDING * primal[row].abs()
        };
        for row in (0..rows).filter(|&row| is_outside(row)) {
            outside += 1;
            let neighbours = [row.wrapping_sub(stage), row + stage];
            if (neighbours.iter()).all(|&it| it >= rows || excess(it) <= excess(row)) {
                peaks += 1;
                target.set(row, primal[row] - upper[row]);
                self.state.spare[row] = T::zero();
            }
        }
        if peaks > most {
            let is_entering = |target: &BoundSet<'_>, row| target.has_row(row) && is_outside(row);
            let entering = (0..rows).filter(|&row| is_entering(target, row));
            let floor = floor_under(most, entering.map(excess));
            for row in 0..rows {
                if is_entering(target, row) && excess(row) <= floor {
                    target.unset(row);
                }
            }
        }
        outside
    }

    /// As `update_factor`, and solves for the multipliers.
    #[inline(never)]
    fn update_factor_in_blocks(&mut self, target: &BoundSet<'_>, tried: &mut usize) -> Step {
        let set = &mut self.state.working_set;
        // A new factor is triangular, and so takes a sixth of the time for each row.
        if set.is_relaxed || 6 * set.members().count_not_in(target) > set.len() {
            set.clear();
            set.is_relaxed = false;
        }
        self.remove_all_but(target)?;
        let covered = self.tables.rows_with_halves();
        let needs_sweeps = target.iter::<T>().any(|(row, _)| row >= covered);
        loop {
            let (mut block, mut count) = ([(0, T::zero()); BLOCK], 0);
            let (members, bounds) = (self.state.working_set.members(), &self.qp.bounds);
            let most = if needs_sweeps { 1 } else { self.block_size() };
            while count < most
                && let Some((row, side)) = target.next_not_in(members, tried)
            {
                // Both sides of a row are neighbours in the set.
                let is_listed = count > 0 && block[count - 1].0 == row;
                if bounds.bound(row, side).is_finite() && !members.has_row(row) && !is_listed {
                    block[count] = (row, side);
                    count += 1;
                }
            }
            if count == 0 {
                on!(self.simd, self.solve_multipliers());
                return Ok(());
            }
            self.add_block(&block[..count])?;
        }
    }

    /// The clock is read between blocks, so those of a huge factor are smaller.
    fn block_size(&self) -> usize {
        /// A few milliseconds.
        const ENTRIES: usize = 10_000_000;
        (ENTRIES / (self.state.working_set.len() + 1).pow(2)).clamp(2, BLOCK)
    }

    /// Frees the rows that `target` lacks, or moves them to the limit at which it has them.
    fn remove_all_but(&mut self, target: &BoundSet<'_>) -> Step {
        let (mut block, mut count) = ([0; BLOCK], 0);
        let most = self.block_size();
        for slot in (0..self.state.working_set.len()).rev() {
            let set = &mut self.state.working_set;
            let (row, side) = (set.rows()[slot] as usize, set.sides[slot]);
            let may_flip = target.has(row, -side) && self.qp.bounds.bound(row, -side).is_finite();
            match (target.has(row, side), may_flip) {
                (true, _) => {}
                (false, true) => set.flip(slot),
                (false, false) => {
                    block[count] = slot;
                    count += 1;
                }
            }
            if count == most || (count > 0 && slot == 0) {
                set.remove_block(self.simd, &block[..count]);
                count = 0;
                self.charge_row()?;
            }
        }
        Ok(())
    }

    /// Adds those of the rows, each with its side, that do not depend on others.
    #[inline(never)]
    fn add_block(&mut self, block: &[(usize, T)]) -> Step {
        let mut rows = [0; BLOCK];
        zip(&mut rows, block).for_each(|(out, &(row, _))| *out = row as u32);
        let (simd, tables, rows) = (self.simd, self.tables, &rows[..block.len()]);
        let mut among = [T::zero(); BLOCK * BLOCK];
        let (members, columns) = self.state.working_set.rows_and_block();
        let hessian = &mut self.qp.dual_hessian;
        hessian.gather_block(tables, members, rows, columns);
        if rows.len() > 1 {
            hessian.gather_block(tables, rows, rows, (&mut among, BLOCK));
        }
        on!(simd, {
            let prepared = self
                .state
                .working_set
                .factor
                .prepare_block(simd, rows.len());
            let (mut added, mut count) = ([0; BLOCK], 0);
            for (index, &(row, side)) in block.iter().enumerate() {
                let set = &mut self.state.working_set;
                let latest = added[..count].iter().map(|it| among[index * BLOCK + it]);
                let explained = (set.factor).solve_in_block(
                    simd,
                    (&prepared, index),
                    latest,
                    set.dual_direction,
                );
                let pivot = T::one() - explained;
                let is_independent = pivot > self.pivot_noise() * T::of(1e2);
                if is_independent && !self.state.working_set.is_full() {
                    self.state
                        .working_set
                        .push(simd, row, side, T::zero(), pivot);
                    added[count] = index;
                    count += 1;
                }
            }
        });
        self.charge_row()
    }
}

/// About the lowest floor, from zero up, that at most `most` of the values exceed.
fn floor_under<T: Real>(most: usize, values: impl Iterator<Item = T> + Clone) -> T {
    const BISECTIONS: usize = 12;
    let is_enough = |floor: T| values.clone().filter(|&value| value > floor).count() <= most;
    if is_enough(T::zero()) {
        return T::zero();
    }
    let (mut low, mut high) = (T::zero(), values.clone().fold(T::zero(), T::max));
    for _ in 0..BISECTIONS {
        let middle = (low + high) / T::of(2.0);
        *(if is_enough(middle) {
            &mut high
        } else {
            &mut low
        }) = middle;
    }
    high
}
