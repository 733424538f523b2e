//! The dual active-set method of Goldfarb and Idnani: from a warm start to a verdict.

mod adopt;
mod enter;
mod examine;
mod excess;
mod exchange;
mod factor;
mod penalty;
mod rounding;
mod shortlist;
mod suspend;
mod waive;
mod warm_start;
mod working_set;

use core::iter::zip;

use super::admm::Admm;
use super::budget::Meter;
use crate::linalg::{Arena, Real, Simd, count_outside, on};
use crate::ocp::{Qp, Relaxation, Sizes, Tables};
use crate::verify::{Step, Verdict, Verifier};
use examine::Finding;
pub(super) use warm_start::WarmStart;
use working_set::WorkingSet;

/// The method's memory. It outlives a search, so that the next one can update its factor.
pub(super) struct ActiveSet<'a, T> {
    pub(super) working_set: WorkingSet<'a, T>,
    /// `z`, under the working set's multipliers.
    pub(super) primal: &'a mut [T],
    pub(super) spare: &'a mut [T],
    /// Which soft limits the last search left violated.
    pub(super) violated_start: WarmStart<'a>,
    /// Per row, unscaled: by how much it violates a soft limit. Empty without soft rows.
    pub(super) excess: &'a mut [T],
    pub(super) relaxation: Relaxation<T>,
    /// The primal and dual residual of the last point that passed the KKT test.
    pub(super) residuals: [T; 2],
    /// Whether the budget ended the last search. Exact steps keep their progress from tick to tick
    /// and ADMM does not, so the next search goes without it.
    was_cut_short: bool,
    /// Whether that search was refining. Finding that out anew could take the whole budget of every
    /// tick.
    was_refining: bool,
}

impl<'a, T: Real> ActiveSet<'a, T> {
    /// With room for `capacity` active rows.
    pub(super) fn new(tables: &Tables<'_, T>, capacity: usize, arena: &mut Arena<'a, T>) -> Self {
        let sizes = tables.sizes;
        let stages = tables.penalties.len() / sizes.rows_per_stage;
        let soft_sizes = Sizes { stages, ..sizes };
        Self {
            primal: arena.reals(sizes.rows()),
            spare: arena.reals(sizes.rows()),
            violated_start: WarmStart::new(soft_sizes, arena),
            excess: arena.reals(soft_sizes.rows()),
            working_set: WorkingSet::new(tables, capacity, arena),
            relaxation: Relaxation {
                scale: T::one(),
                share: T::one(),
                is_trial: false,
            },
            residuals: [T::zero(); 2],
            was_cut_short: false,
            was_refining: false,
        }
    }

    pub(super) fn reset(&mut self) {
        self.violated_start.clear();
        self.working_set.clear();
        (self.was_cut_short, self.was_refining) = (false, false);
    }
}

/// One solve. A `PLAIN` one has no penalties, is not relaxed and does not refine. Most are, and are
/// compiled without those branches.
pub(super) struct Search<'s, 'a, T, S, const PLAIN: bool = false> {
    simd: S,
    tables: &'s Tables<'a, T>,
    qp: &'s mut Qp<'a, T>,
    verifier: &'s mut Verifier<'a, T>,
    state: &'s mut ActiveSet<'a, T>,
    /// The part of `b` that the plant's motion depends on.
    given: &'s [T],
    meter: Meter<'s>,
    progress: Progress<T>,
}

#[derive(Clone, Copy)]
struct Progress<T> {
    /// Whether this is the least-violation problem, where hard state and output limits are relaxed.
    is_relaxed: bool,
    /// Whether products go through sweeps, with iterative refinement. That costs several times
    /// more, and copes with the square of the condition number that `G` alone can bear.
    refines: bool,
    /// Every exact step raises the dual objective, so only rounding can make a cycle. This ends it.
    steps_left: usize,
    /// The row that ended the search with a certificate, and its side.
    immovable: Option<(usize, T)>,
    /// The entering row, if it is on its way back from violating a soft limit.
    returning: Option<usize>,
    /// `|v|` at the last evaluation with fixed multipliers.
    swept_perturbation: T,
    /// Whether the budget ended before the warm start was adopted.
    is_adopting: bool,
}

impl<'s, 'a, T: Real, S: Simd> Search<'s, 'a, T, S> {
    #[inline(always)]
    pub(super) fn new(
        simd: S,
        (tables, given): (&'s Tables<'a, T>, &'s [T]),
        (qp, verifier): (&'s mut Qp<'a, T>, &'s mut Verifier<'a, T>),
        state: &'s mut ActiveSet<'a, T>,
        meter: Meter<'s>,
    ) -> Self {
        let progress = Progress {
            is_relaxed: false,
            refines: false,
            steps_left: 0,
            immovable: None,
            returning: None,
            swept_perturbation: T::zero(),
            is_adopting: false,
        };
        Self {
            simd,
            tables,
            qp,
            verifier,
            state,
            given,
            meter,
            progress,
        }
    }

    /// The search for the least violation instead.
    #[inline(always)]
    pub(super) fn relaxed(mut self) -> Self {
        self.progress.is_relaxed = true;
        self
    }

    /// Steps 2 to 4 of a tick. On success `primal` is the optimum. `warm_start` gets the last working
    /// set.
    #[inline(always)]
    pub(super) fn run(self, warm_start: &mut WarmStart<'_>, admm: &mut Admm<'_, T>) -> Step {
        let has_work_to_keep =
            self.state.was_cut_short || self.has_large_factor_of_least_violation();
        if self.has_penalties() || has_work_to_keep {
            return self.run_in_general(warm_start);
        }
        if const { T::PADDING > 1 } && self.tables.is_large() {
            return self.run_large(warm_start, admm);
        }
        let mut plain = self.compiled_as::<true>();
        plain.begin(false);
        let is_finished = on!(plain.simd, plain.finish_unless_admm_pays(warm_start));
        let mut search = plain.compiled_as::<false>();
        let outcome = match is_finished {
            Ok(true) => Ok(()),
            Ok(false) => search.run_after_admm(warm_start, admm),
            Err(verdict) => Err(verdict),
        };
        search.conclude(outcome, warm_start)
    }

    /// Solves again after `unconstrained` has moved, with the factor as it stands.
    pub(super) fn resume(&mut self, warm_start: &mut WarmStart<'_>) -> Step {
        let outcome = self.restart(false);
        self.conclude(outcome, warm_start)
    }

    #[inline(never)]
    pub(super) fn run_in_general(mut self, warm_start: &mut WarmStart<'_>) -> Step {
        if self.last_certificate_holds() {
            return Err(Verdict::Infeasible);
        }
        let refines = self.state.was_refining
            && self.state.working_set.is_relaxed == self.progress.is_relaxed;
        let outcome = self.restart_from(warm_start, refines);
        self.conclude(outcome, warm_start)
    }

    #[inline(never)]
    fn run_after_admm(&mut self, warm_start: &mut WarmStart<'_>, admm: &mut Admm<'_, T>) -> Step {
        self.identify(warm_start, admm)?;
        self.restart_from(warm_start, false)
    }

    /// Step 3: ADMM goes on from the current point and multipliers, and finds a better working set.
    #[inline(always)]
    fn identify(&mut self, warm_start: &mut WarmStart<'_>, admm: &mut Admm<'_, T>) -> Step {
        let working_set = &self.state.working_set;
        let multipliers = zip(working_set.rows(), &*working_set.multipliers);
        let start = (
            &*self.state.primal,
            multipliers.map(|(&row, &it)| (row as usize, it)),
        );
        admm.identify(
            self.tables,
            self.qp,
            start,
            &mut self.meter,
            warm_start.edit(),
        )
    }

    #[inline(never)]
    fn restart_from(&mut self, warm_start: &mut WarmStart<'_>, refines: bool) -> Step {
        self.progress.refines = refines;
        on!(self.simd, self.adopt(warm_start))?;
        self.restart(refines)
    }

    /// Where rounding stopped the search, goes on with refinement, and failing that starts afresh.
    #[inline(always)]
    fn conclude(&mut self, mut outcome: Step, warm_start: &mut WarmStart<'_>) -> Step {
        if outcome == Err(Verdict::Inaccurate) {
            outcome = self.restart(true);
        }
        if outcome == Err(Verdict::Inaccurate) {
            self.start_afresh();
            outcome = self.restart(true);
        }
        if outcome == Err(Verdict::Inaccurate) && self.has_penalties() && !self.is_relaxed() {
            outcome = Err(self.judge_hard_rows());
        }
        if outcome.is_ok() && !self.is_relaxed() {
            outcome = self.require_enough_digits(true);
        }
        self.record(warm_start, outcome);
        outcome
    }

    #[inline(never)]
    fn restart(&mut self, refines: bool) -> Step {
        self.begin(refines);
        on!(self.simd, {
            if self.state.working_set.entering.is_some() {
                self.resume_entry()?;
            } else {
                self.solve_working_set()?;
            }
            self.evaluate();
            self.finish()
        })
    }

    /// Frees every row.
    fn start_afresh(&mut self) {
        self.state.working_set.clear();
        self.qp.bounds.unmark_all();
    }
}

impl<'s, 'a, T: Real, S: Simd, const PLAIN: bool> Search<'s, 'a, T, S, PLAIN> {
    #[inline(always)]
    fn compiled_as<const OTHER: bool>(self) -> Search<'s, 'a, T, S, OTHER> {
        Search {
            simd: self.simd,
            tables: self.tables,
            qp: self.qp,
            verifier: self.verifier,
            state: self.state,
            given: self.given,
            meter: self.meter,
            progress: self.progress,
        }
    }

    #[inline(always)]
    fn is_relaxed(&self) -> bool {
        !PLAIN && self.progress.is_relaxed
    }

    #[inline(always)]
    fn is_refining(&self) -> bool {
        !PLAIN && self.progress.refines
    }

    #[inline(always)]
    fn begin(&mut self, refines: bool) {
        self.progress.refines = refines;
        // A soft row has five states where a hard one has three, and visits them more often.
        self.progress.steps_left =
            3 * (self.tables.sizes.rows() + 3 * self.tables.penalties.len() + 10);
    }

    /// Step 2, and then step 4 unless step 3 should come first. Returns whether it finished.
    #[inline(always)]
    fn finish_unless_admm_pays(&mut self, warm_start: &mut WarmStart<'_>) -> Step<bool> {
        self.adopt(warm_start)?;
        self.solve_working_set()?;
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
                    Finding::Rounded if refinements < 2 && !self.progress.refines => {
                        refinements += 1;
                        self.state.working_set.correct_multipliers(self.simd);
                    }
                    Finding::Rounded => return Err(Verdict::Inaccurate),
                }
                self.evaluate();
            }
        })
    }

    #[inline(always)]
    fn admm_pays(&self) -> bool {
        let (simd, threshold) = (self.simd, self.tables.admm.threshold);
        let (primal, bounds) = (&*self.state.primal, self.qp.bounds.working());
        threshold <= self.tables.sizes.rows()
            && threshold
                <= on!(
                    simd,
                    count_outside(simd, primal, bounds, self.plain_violation())
                )
    }

    /// Pays for one active-set step.
    #[inline(always)]
    fn spend(&mut self) -> Step {
        let left = self.progress.steps_left.checked_sub(1);
        self.progress.steps_left = left.ok_or(Verdict::Inaccurate)?;
        self.meter.spend()
    }

    /// What this search adds to a row's diagonal of `G`.
    #[inline(always)]
    fn regularization(&self, row: usize) -> T {
        if self.is_soft(row) {
            self.penalty_regularization(row)
        } else if self.is_relaxed() {
            self.tables.regularization[row] * self.state.relaxation.scale
        } else {
            T::zero()
        }
    }
}
