//! ADMM as a method of its own, with step sizes that follow the binding limits.
//!
//! A solve passes through the phases of [`Phase`], one iteration at a time, so it can stop after
//! any and go on in the next tick. `docs/explanation/admm.md` gives the reasons.

mod descent;
mod judge;
mod jump;
mod start;

use super::iteration::Admm;
use super::newton::{Iterate, Newton};
use crate::linalg::{Arch, Arena, Real};
use crate::method::budget::Meter;
use crate::ocp::{Projection, Qp, Relaxation, Tables};
use crate::verify::{Step, Verdict, Verifier};

/// Each phase ends by itself, so only rounding can make a solve go on for so many iterations.
const MOST_ITERATIONS: u32 = 2000;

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
    /// The step size of the rows that bind, once the descent has begun.
    step_size: Option<T>,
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
            step_size: None,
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
            self.meter.spend()?;
            let next = match self.method.phase {
                Phase::Jump { best, misses, left } => self.jump(best, misses, left),
                Phase::Uniform { left } => self.uniform(left),
                Phase::Descent { steps } => self.descend(steps),
                Phase::Refine { distance, left } => self.refine(distance, left),
            };
            match next? {
                Next::Optimal => return Ok(()),
                Next::Phase(phase) => self.method.phase = phase,
            }
        }
        Err(Verdict::Inaccurate)
    }

    /// A Newton step from the latest projection, into `trial`. Each direction's step size is at
    /// most `1 / least`, and the descent's multipliers are its centre if it `is_centred`.
    fn step(&mut self, least: T, is_centred: bool, is_fresh: bool) -> Step {
        let Adaptive {
            newton, at, trial, ..
        } = self.method;
        if !core::mem::replace(&mut self.method.is_factoring, true) {
            newton.begin(self.tables, at, least, is_fresh.then_some(&mut *trial));
        }
        newton.factor(self.tables, &mut self.meter)?;
        self.method.is_factoring = false;
        let centre = is_centred.then_some(&*self.method.centre);
        newton.take((self.tables, self.qp), (at, centre), trial, is_fresh);
        Ok(())
    }
}

/// One over the largest step size. Less would let rounding decide the multipliers of dependent rows.
fn least_regularization<T: Real>() -> T {
    T::of(if T::COUNTS_DIGITS { 1e-6 } else { 1e-12 })
}
