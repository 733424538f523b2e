//! ADMM as a method of its own, with step sizes that follow the binding limits.
//!
//! A solve passes through the phases of [`Phase`], one iteration at a time, so it can stop after
//! any and go on in the next tick. `docs/explanation/admm.md` gives the reasons.

mod descent;
mod judge;
mod jump;
mod line_search;
mod ray;
mod start;

use super::iteration::Admm;
use super::newton::{Iterate, Newton};
use crate::linalg::{Arch, Arena, Real};
use crate::method::budget::Meter;
use crate::ocp::{Projection, Qp, Relaxation, StepSizes, Tables};
use crate::verify::{Step, Verdict, Verifier};

/// Each phase ends by itself, so only rounding can make a solve go on for so many iterations.
const MOST_ITERATIONS: u32 = 2000;

/// An update at the largest step size is one setback, and a point that cannot be refined is several.
const MOST_SETBACKS: u8 = 40;
/// The stiffness up to which multipliers are of the size that the scaling of the rows expects.
const MODERATE: f64 = 1e2;

/// What the next iteration does.
#[derive(Clone, Copy, PartialEq)]
enum Phase<T> {
    /// Boley's jump. `best` is the least distance that one has left, and `misses` counts those
    /// since, in a row.
    Jump { best: T, misses: u8, left: u8 },
    /// One step size for all rows, with the factor from set-up.
    Uniform { left: u8 },
    /// A step size per row, and a line search. `steps` were taken since the multipliers' update.
    Descent { steps: u8 },
    /// Turns multipliers that seem to grow without end into an exact ray.
    Ray { left: u8 },
    /// Removes rounding from a point that is all but optimal, and was `distance` off.
    Refine { distance: T, left: u8 },
}

/// How an iteration ends, if not with a verdict against the problem.
enum Next<T> {
    Optimal,
    Phase(Phase<T>),
}

/// The method's memory.
pub(crate) struct Adaptive<'a, T> {
    /// The share of its range within which an optimal first input lies.
    tolerance: T,
    newton: Newton<'a, T>,
    /// The latest projection. After a solve that succeeded, it is the optimum.
    pub(crate) at: Projection<'a, T>,
    /// The descent's iterate, and the multipliers of its augmented Lagrangian.
    current: Iterate<'a, T>,
    centre: &'a mut [T],
    /// The step size of each row while it binds, and once the descent has begun the largest of them.
    step_sizes: &'a mut [T],
    step_size: Option<T>,
    /// The primal residual at the last update of `centre`, and whether jumps are due after it.
    last_residual: T,
    jumps_are_due: bool,
    /// The step size that sorts the binding limits in the present run of jumps.
    sorting: T,
    /// Where the latest step leads.
    trial: Iterate<'a, T>,
    phase: Phase<T>,
    /// Whether the budget ended the solve within a factor, or at all.
    is_factoring: bool,
    is_suspended: bool,
    /// Whether the latest solve, and the one that left the warm start, were for the least violation.
    is_relaxed: bool,
    start_is_relaxed: bool,
    /// How often rounding has kept a point from passing the test.
    setbacks: u8,
    /// Whether the last solve of the horizon ended with a proof, and so with no iterate of use.
    pub(crate) is_refuted: bool,
}

/// One solve.
pub(crate) struct Run<'s, 'a, T> {
    pub(crate) method: &'s mut Adaptive<'a, T>,
    /// With the limits of this tick.
    pub(crate) tables: &'s Tables<'s, T>,
    pub(crate) relaxation: Option<Relaxation<T>>,
    pub(crate) qp: &'s mut Qp<'a, T>,
    pub(crate) verifier: &'s mut Verifier<'a, T>,
    /// The warm start, which gets the optimum or the best iterate.
    pub(crate) start: &'s mut Admm<'a, T>,
    /// The part of `b` that the plant's motion depends on.
    pub(crate) given: &'s [T],
    pub(crate) meter: Meter<'s>,
}

impl<'a, T: Real> Adaptive<'a, T> {
    pub(crate) fn new(
        arch: Arch,
        tables: &Tables<'_, T>,
        tolerance: T,
        arena: &mut Arena<'a, T>,
    ) -> Self {
        let rows = tables.sizes.rows();
        Self {
            tolerance,
            newton: Newton::new(arch, tables, arena),
            at: Projection::new(arch, rows, arena),
            current: Iterate::new(rows, arena),
            centre: arena.reals(rows),
            step_sizes: arena.reals(rows),
            step_size: None,
            last_residual: T::infinity(),
            jumps_are_due: false,
            sorting: T::one(),
            trial: Iterate::new(rows, arena),
            phase: Phase::Uniform { left: 0 },
            is_factoring: false,
            is_suspended: false,
            is_relaxed: false,
            start_is_relaxed: false,
            setbacks: 0,
            is_refuted: false,
        }
    }

    /// Gives up a solve that the budget stopped.
    #[inline]
    pub(crate) fn forget(&mut self) {
        self.is_suspended = false;
    }
}

impl<T: Real> Run<'_, '_, T> {
    /// Iterates to a verdict.
    pub(crate) fn solve(&mut self) -> Step {
        let is_relaxed = self.relaxation.is_some();
        match self.method.is_suspended && self.method.is_relaxed == is_relaxed {
            true => self.resume(),
            false => self.begin(),
        }
        let outcome = self.iterate();
        self.method.is_suspended = outcome == Err(Verdict::Deadline);
        self.method.is_refuted = is_relaxed || outcome == Err(Verdict::Infeasible);
        match outcome {
            Ok(()) => self.keep_as_start(false),
            Err(Verdict::Deadline) => self.offer_iterate(),
            Err(Verdict::Infeasible) => {}
            Err(_) => self.start.is_warm = false,
        }
        outcome
    }

    fn iterate(&mut self) -> Step {
        for _ in 0..MOST_ITERATIONS {
            // A refinement belongs to the jump before it, as its point does not outlast the tick.
            if !matches!(self.method.phase, Phase::Refine { .. }) {
                self.meter.spend()?;
            }
            let next = match self.method.phase {
                Phase::Jump { best, misses, left } => self.jump(best, misses, left),
                Phase::Uniform { left } => self.uniform(left),
                Phase::Descent { steps } => self.descend(steps),
                Phase::Ray { left } => self.sharpen_ray(left),
                Phase::Refine { distance, left } => self.refine(distance, left),
            };
            match next? {
                Next::Optimal => return Ok(()),
                Next::Phase(phase) => self.method.phase = phase,
            }
        }
        Err(Verdict::Inaccurate)
    }

    /// A Newton step from the latest projection, into `trial`: the descent's, or else a jump.
    fn step(&mut self, is_descent: bool, is_fresh: bool) -> Step {
        let Adaptive {
            newton,
            at,
            trial,
            step_sizes,
            centre,
            ..
        } = self.method;
        // The least-violation problem has huge multipliers by design, and no limits that conflict.
        let (centre, step_sizes) = match (is_descent, self.relaxation) {
            (true, _) => (Some(&**centre), StepSizes::Each(step_sizes)),
            (_, Some(_)) => (
                None,
                StepSizes::Same(jump_step_size::<T>() * self.method.sorting),
            ),
            (_, None) => (None, StepSizes::Same(jump_step_size())),
        };
        if !core::mem::replace(&mut self.method.is_factoring, true) {
            newton.begin(self.tables, at, step_sizes, is_fresh.then_some(&mut *trial));
        }
        newton.factor(self.tables, &mut self.meter)?;
        self.method.is_factoring = false;
        newton.take(
            (self.tables, self.qp),
            (at, centre, step_sizes),
            trial,
            is_fresh,
        );
        Ok(())
    }

    /// Projects a point and its multipliers in `centre`, for a run of jumps. Their step size is 1
    /// unless the multipliers dwarf the rows.
    fn sort_limits(&mut self, is_current: bool) {
        let Adaptive {
            at,
            current,
            centre,
            sorting,
            ..
        } = self.method;
        let parts: [&[T]; 2] = [
            if is_current {
                current.primal
            } else {
                self.start.projection
            },
            centre,
        ];
        *sorting = (stiffness(self.tables, parts) / T::of(MODERATE)).max(T::one());
        at.project(
            (self.tables, self.relaxation),
            parts,
            StepSizes::Same(*sorting),
        );
    }
}

/// The largest multiplier per unit of the largest row, but at least 1.
fn stiffness<T: Real>(tables: &Tables<'_, T>, parts: [&[T]; 2]) -> T {
    let larger = |most: T, it: &T| if it.abs() > most { it.abs() } else { most };
    let [rows, multipliers] = parts.map(|values| values.iter().fold(T::zero(), larger));
    (multipliers / rows.max(tables.input_range.min(T::one()))).max(T::one())
}

/// More would let rounding decide the multipliers of dependent rows.
fn jump_step_size<T: Real>() -> T {
    T::of(if T::COUNTS_DIGITS { 1e6 } else { 1e12 })
}
