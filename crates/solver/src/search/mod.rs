//! One solve: from a guess of the flags to a verdict.

mod admm_alone;
mod digits;
mod enter;
mod excess;
mod kkt;
mod penalty;
mod shortlist;
mod suspend;
mod waive;
mod warm_start;

use crate::active_set::ActiveSet;
use crate::admm::Admm;
use crate::arena::Arena;
use crate::budget::Meter;
use crate::guess::Guess;
use crate::limits::Limits;
use crate::proof::Proof;
use crate::real::Real;
use crate::response::Response;
use crate::simd::{Arch, Simd, count_outside, on};
use crate::sweep::Sweep;
use crate::tables::{Sizes, Tables};
use crate::verdict::{Step, Verdict};
use digits::Digits;
use kkt::Finding;

/// The memory of a search, which outlives it so that the next one can update its factor.
pub(crate) struct Workspace<'a, T> {
    pub(crate) arch: Arch,
    /// `c`, which the search may move by a rounding error to waive one.
    pub(crate) free: &'a mut [T],
    pub(crate) point: &'a mut [T],
    spare: &'a mut [T],
    pub(crate) limits: Limits<'a, T>,
    /// Which soft rows the last search left beyond their limits.
    pub(crate) beyond_guess: Guess<'a>,
    /// Per row, unscaled: how far it is beyond a soft limit. Empty without soft rows.
    pub(crate) excess: &'a mut [T],
    /// The factor on the softness of rows that may give way.
    pub(crate) give: T,
    /// The factor on soft rows' penalties while they do.
    pub(crate) share: T,
    /// Whether the search is only for comparison, and so must leave `excess` alone.
    pub(crate) is_trial: bool,
    /// Whether the budget ended the last search. Exact steps keep their progress from tick to tick
    /// and ADMM does not, so the next search goes without it.
    pub(crate) was_cut_short: bool,
    /// Whether that search needed care. Finding that out anew could take the whole budget of every
    /// tick.
    pub(crate) goes_on_carefully: bool,
    /// Whether the search ran ADMM.
    pub(crate) has_iterated: bool,
    pub(crate) active: ActiveSet<'a, T>,
    response: Response<'a, T>,
    pub(crate) admm: Admm<'a, T>,
    pub(crate) proof: Proof<'a, T>,
    pub(crate) digits: Digits<'a, T>,
}

impl<'a, T: Real> Workspace<'a, T> {
    pub(crate) fn new(arch: Arch, tables: &Tables<'_, T>, arena: &mut Arena<'a, T>) -> Self {
        let sizes = tables.sizes;
        let soft_sizes = Sizes {
            stages: tables.penalties.len() / sizes.rows_per_stage,
            ..sizes
        };
        Self {
            arch,
            free: arena.reals(sizes.rows()),
            point: arena.reals(sizes.rows()),
            spare: arena.reals(sizes.rows()),
            limits: Limits::new(tables, arena),
            beyond_guess: Guess::new(soft_sizes, arena),
            excess: arena.reals(soft_sizes.rows()),
            give: T::one(),
            share: T::one(),
            is_trial: false,
            was_cut_short: false,
            goes_on_carefully: false,
            has_iterated: false,
            active: ActiveSet::new(sizes.rows(), tables.capacity(), arena),
            response: Response::new(tables, Sweep::new(arch, sizes, arena)),
            admm: Admm::new(arch, sizes, arena),
            proof: Proof::new(arch, sizes, arena),
            digits: Digits::new(tables, arena),
        }
    }

    /// Frees every row.
    pub(crate) fn start_afresh(&mut self) {
        self.active.clear();
        self.limits.bring_all_back();
    }
}

/// A `PLAIN` search is one that has no penalties, where no row gives way, and that takes no care.
/// Most are, and are compiled without those branches.
pub(crate) struct Search<'s, 'a, T, S, const PLAIN: bool = false> {
    simd: S,
    tables: &'s Tables<'a, T>,
    work: &'s mut Workspace<'a, T>,
    state: &'s [T],
    meter: Meter<'s>,
    /// Whether this is the least-violation problem, where hard state and output limits give way.
    soft: bool,
    /// Whether products go through sweeps and are refined. That costs several times more, and
    /// copes with the square of the condition number that `G` alone can bear.
    careful: bool,
    /// Every exact step raises the dual objective, so only rounding can make a cycle. This ends it.
    steps_left: usize,
    /// The row that ended the search with a proof, and its side.
    immovable: Option<(usize, T)>,
    /// The entering row, if it is on its way back from beyond its limit.
    returning: Option<usize>,
    /// `|v|` at the last evaluation with fixed forces.
    swept_effort: T,
    /// Whether the budget ended before the guess was adopted.
    is_adopting: bool,
}

impl<'s, 'a, T: Real, S: Simd> Search<'s, 'a, T, S> {
    #[inline(always)]
    pub(crate) fn new(
        simd: S,
        tables: &'s Tables<'a, T>,
        work: &'s mut Workspace<'a, T>,
        state: &'s [T],
        meter: Meter<'s>,
        soft: bool,
    ) -> Self {
        Self {
            simd,
            tables,
            work,
            state,
            meter,
            soft,
            careful: false,
            steps_left: 0,
            immovable: None,
            returning: None,
            swept_effort: T::zero(),
            is_adopting: false,
        }
    }

    /// Steps 2 to 4 of a tick. On success `point` is the optimum. `guess` gets the last flags.
    #[inline(always)]
    pub(crate) fn run(self, guess: &mut Guess<'_>) -> Step {
        let has_work_to_keep =
            self.work.was_cut_short || self.has_large_factor_of_least_violation();
        if self.soft || self.has_penalties() || has_work_to_keep {
            return self.run_in_general(guess);
        }
        let mut plain = self.compiled_as::<true>();
        plain.begin(false);
        let is_finished = on!(plain.simd, plain.finish_unless_admm_pays(guess));
        let mut search = plain.compiled_as::<false>();
        let outcome = match is_finished {
            Ok(true) => Ok(()),
            Ok(false) => search.run_after_admm(guess),
            Err(verdict) => Err(verdict),
        };
        search.conclude(outcome, guess)
    }

    /// Solves again after `free` has moved, with the factor as it stands.
    pub(crate) fn resume(&mut self, guess: &mut Guess<'_>) -> Step {
        let outcome = self.restart(false);
        self.conclude(outcome, guess)
    }

    #[inline(never)]
    fn run_in_general(mut self, guess: &mut Guess<'_>) -> Step {
        if self.is_spared_by_last_proof() {
            return Err(Verdict::Infeasible);
        }
        let careful = self.work.goes_on_carefully && self.work.active.soft == self.soft;
        let outcome = self.restart_from(guess, careful);
        self.conclude(outcome, guess)
    }

    #[inline(never)]
    fn run_after_admm(&mut self, guess: &mut Guess<'_>) -> Step {
        self.settle_flags(guess)?;
        self.restart_from(guess, false)
    }

    #[inline(never)]
    fn restart_from(&mut self, guess: &mut Guess<'_>, careful: bool) -> Step {
        self.careful = careful;
        on!(self.simd, self.adopt(guess))?;
        self.restart(careful)
    }

    /// Where rounding stopped the search, goes on with care, and failing that starts afresh.
    #[inline(always)]
    fn conclude(&mut self, mut outcome: Step, guess: &mut Guess<'_>) -> Step {
        if outcome == Err(Verdict::Inaccurate) {
            outcome = self.restart(true);
        }
        if outcome == Err(Verdict::Inaccurate) {
            self.work.start_afresh();
            outcome = self.restart(true);
        }
        if outcome == Err(Verdict::Inaccurate) && self.has_penalties() && !self.gives_way() {
            outcome = Err(self.judge_hard_rows());
        }
        if outcome.is_ok() && !self.gives_way() {
            outcome = self.require_enough_digits(true);
        }
        self.record(guess, outcome);
        outcome
    }

    #[inline(never)]
    fn restart(&mut self, careful: bool) -> Step {
        self.begin(careful);
        on!(self.simd, {
            if self.work.active.entering.is_some() {
                self.resume_entry()?;
            } else {
                self.solve_flags()?;
            }
            self.evaluate();
            self.finish()
        })
    }

    /// A few iterations for a fallback, while the exact steps take many ticks. Returns whether time
    /// is left.
    #[cold]
    pub(crate) fn advance_iterate(&mut self) -> bool {
        const ITERATIONS: usize = 20;
        let work = &mut *self.work;
        let tables = &work.limits.applied_to(self.tables);
        (0..ITERATIONS).all(|_| {
            work.admm
                .iterate(tables, work.free, &mut work.response.sweep);
            self.meter.budget.has_time()
        })
    }

    /// Step 3: ADMM from the current point and multipliers, until its flags stand still.
    fn settle_flags(&mut self, guess: &mut Guess<'_>) -> Step {
        let Workspace {
            free,
            point,
            active,
            response,
            admm,
            limits,
            ..
        } = &mut *self.work;
        let tables = &limits.applied_to(self.tables);
        admm.start_at(tables, point);
        for (&row, &multiplier) in active.rows().iter().zip(&*active.multipliers) {
            admm.duals[row as usize] = multiplier / self.tables.admm.step_size;
        }
        for _ in 0..self.tables.admm.iterations {
            // Cut short, ADMM's flags are dropped. So it leaves the finish as much as it takes.
            if !self
                .meter
                .budget
                .allows(self.meter.done.saturating_add(self.tables.admm.iterations))
            {
                break;
            }
            self.meter.spend()?;
            if admm.iterate(tables, free, &mut response.sweep).flags == 0 {
                break;
            }
        }
        let flags = guess.edit();
        flags.clear();
        admm.forces().for_each(|(row, dual)| flags.set(row, dual));
        self.work.has_iterated = true;
        Ok(())
    }
}

impl<'s, 'a, T: Real, S: Simd, const PLAIN: bool> Search<'s, 'a, T, S, PLAIN> {
    #[inline(always)]
    fn compiled_as<const OTHER: bool>(self) -> Search<'s, 'a, T, S, OTHER> {
        Search {
            simd: self.simd,
            tables: self.tables,
            work: self.work,
            state: self.state,
            meter: self.meter,
            soft: self.soft,
            careful: self.careful,
            steps_left: self.steps_left,
            immovable: self.immovable,
            returning: self.returning,
            swept_effort: self.swept_effort,
            is_adopting: self.is_adopting,
        }
    }

    #[inline(always)]
    fn gives_way(&self) -> bool {
        !PLAIN && self.soft
    }

    #[inline(always)]
    fn is_careful(&self) -> bool {
        !PLAIN && self.careful
    }

    #[inline(always)]
    fn begin(&mut self, careful: bool) {
        self.careful = careful;
        // A soft row has five states where a hard one has three, and visits them more often.
        self.steps_left = 3 * (self.tables.sizes.rows() + 3 * self.tables.penalties.len() + 10);
    }

    /// Step 2, and then step 4 unless step 3 should come first. Returns whether it finished.
    #[inline(always)]
    fn finish_unless_admm_pays(&mut self, guess: &mut Guess<'_>) -> Step<bool> {
        self.adopt(guess)?;
        self.solve_flags()?;
        self.evaluate();
        if self.admm_pays() {
            return Ok(false);
        }
        self.finish().map(|()| true)
    }

    /// Dual active-set steps (Goldfarb and Idnani), until the point passes the KKT test.
    #[inline(always)]
    fn finish(&mut self) -> Step {
        on!(self.simd, {
            let mut refinements = 0;
            loop {
                match self.examine()? {
                    Finding::Violated(row) if const { T::PADDING == 1 } => {
                        self.enter_several(row)?
                    }
                    Finding::Violated(row) => self.enter(row)?,
                    Finding::OutOfRange(tolerance) => self.release_out_of_range(tolerance)?,
                    Finding::Optimal => return Ok(()),
                    Finding::Rounded if refinements < 2 && !self.careful => {
                        refinements += 1;
                        self.correct_multipliers();
                    }
                    Finding::Rounded => return Err(Verdict::Inaccurate),
                }
                self.evaluate();
            }
        })
    }

    #[inline(always)]
    fn admm_pays(&self) -> bool {
        let (tables, point) = (self.tables, &*self.work.point);
        tables.admm.threshold <= tables.sizes.rows()
            && on!(
                self.simd,
                count_outside(
                    self.simd,
                    point,
                    self.work.limits.sought(),
                    self.plain_violation()
                )
            ) >= tables.admm.threshold
    }

    /// Pays for one active-set step.
    #[inline(always)]
    fn spend(&mut self) -> Step {
        self.steps_left = self.steps_left.checked_sub(1).ok_or(Verdict::Inaccurate)?;
        self.meter.spend()
    }

    /// What this search adds to a row's diagonal of `G`.
    #[inline(always)]
    fn softness(&self, row: usize) -> T {
        if self.is_soft(row) {
            self.penalty_softness(row)
        } else if self.gives_way() {
            self.tables.softness[row] * self.work.give
        } else {
            T::zero()
        }
    }
}
