//! ADMM: as a method of its own, to find a working set for the active-set method, and for a fallback.

mod adaptive;
mod binding;
mod dense;
mod iteration;
mod newton;
mod staged;

use core::iter::zip;

pub(super) use adaptive::{Adaptive, Run};
pub(super) use iteration::Admm;
pub use iteration::RELAXATION;

use super::budget::{Budget, Meter};
use crate::linalg::Real;
use crate::ocp::{BoundSet, Qp, Sizes, Tables};
use crate::verify::{Farkas, Step, Term, Verdict, kkt};

/// ADMM's tail has no end of its own.
const MAX_ITERATIONS: u32 = 200_000;
/// The tests cost as much as an iteration.
const TEST_INTERVAL: u32 = 10;
/// Raghunathan and Di Cairano's `ε_r` and `ε_a`, from their tests (34).
const STANDSTILL: f64 = 1e-3;
const ALIGNMENT: f64 = 1e-3;
/// Enough for a warm iterate to follow the plant.
const FALLBACK_ITERATIONS: usize = 20;

impl<T: Real> Admm<'_, T> {
    /// Iterates from the stored iterate to a verdict. On success `primal` is the optimum.
    pub(super) fn solve(
        &mut self,
        (tables, given): (&Tables<'_, T>, &[T]),
        (qp, farkas): (&mut Qp<'_, T>, &mut Farkas<'_, T>),
        meter: &mut Meter,
        primal: &mut [T],
    ) -> Step {
        for iteration in 0..MAX_ITERATIONS {
            meter.spend()?;
            let progress = self.iterate(tables, qp);
            self.course.push(progress.residuals);
            if !progress.gap.is_finite() {
                return Err(Verdict::Inaccurate);
            }
            if iteration % TEST_INTERVAL != 0 {
                continue;
            }
            if self.is_optimal(tables, qp, primal) {
                return Ok(());
            }
            let stands_still =
                progress.projection.sqrt() <= T::of(STANDSTILL) * progress.gap.sqrt();
            let tables = &qp.bounds.applied_to(tables);
            // The papers' tests only suggest infeasibility. Farkas' test proves it.
            if stands_still
                && self.duals_diverge(progress.gap)
                && farkas.holds(tables, given, self.ray(tables))
            {
                return Err(Verdict::Infeasible);
            }
        }
        Err(Verdict::Deadline)
    }

    /// Iterates from a point and its multipliers until no row reaches or leaves a bound, and gives
    /// the rows that are then at one.
    pub(super) fn identify(
        &mut self,
        tables: &Tables<'_, T>,
        qp: &mut Qp<'_, T>,
        (primal, multipliers): (&[T], impl Iterator<Item = (usize, T)>),
        meter: &mut Meter,
        active: &mut BoundSet<'_>,
    ) -> Step {
        self.start_at(&qp.bounds.applied_to(tables), primal);
        multipliers.for_each(|(row, it)| self.duals[row] = it / tables.admm.step_size);
        let mut switches = None;
        for _ in 0..tables.admm.iterations {
            // Cut short, its result is dropped. So it leaves the finish as much as it takes.
            if !meter
                .budget
                .allows(meter.done.saturating_add(tables.admm.iterations))
            {
                break;
            }
            meter.spend()?;
            let progress = self.iterate(tables, qp);
            self.course.push(progress.residuals);
            if progress.switches == 0 {
                break;
            }
            if tables.is_large() {
                // The count jumps about, so the last few are averaged.
                let latest = T::counted(progress.switches as usize);
                let mean = switches.map_or(latest, |mean: T| mean + (latest - mean) / T::of(3.0));
                if self.exchanges_are_cheaper(tables.sizes, mean) {
                    break;
                }
                switches = Some(mean);
            }
        }
        active.clear();
        self.multipliers()
            .for_each(|(row, dual)| active.set(row, dual));
        self.is_warm = true;
        Ok(())
    }

    /// Whether the rows that an iteration still switches would take less time to exchange in the
    /// factor, as the last few of a large plant do.
    fn exchanges_are_cheaper(&self, sizes: Sizes, switches: T) -> bool {
        let active = self.duals.iter().filter(|&&dual| dual != T::zero()).count();
        let exchange = active * (active + sizes.states);
        // Each side is half of the products that it stands for.
        let sweep = sizes.stages * (sizes.states + sizes.inputs).pow(2);
        switches * T::counted(exchange) <= T::counted(sweep)
    }

    /// A few iterations for a fallback, while the exact steps take many ticks. Returns whether time
    /// is left.
    #[cold]
    pub(super) fn advance(
        &mut self,
        tables: &Tables<'_, T>,
        qp: &mut Qp<'_, T>,
        budget: &mut dyn Budget,
    ) -> bool {
        (0..FALLBACK_ITERATIONS).all(|_| {
            self.iterate(tables, qp);
            budget.has_time()
        })
    }

    /// Puts the projection to the KKT test, and leaves it in `primal`.
    fn is_optimal(&self, tables: &Tables<'_, T>, qp: &mut Qp<'_, T>, primal: &mut [T]) -> bool {
        let multipliers =
            (self.multipliers()).map(|(row, dual)| (row, tables.admm.step_size * dual));
        let perturbation = qp.dual_hessian.perturbation(tables, multipliers).sqrt();
        (qp.dual_hessian.sweep).add_product(
            tables,
            &tables.gains,
            primal,
            (qp.unconstrained, -T::one()),
        );
        let is_optimal =
            kkt::is_fixed_point(primal, self.projection, perturbation, tables.input_range);
        primal.copy_from_slice(self.projection);
        is_optimal
    }

    /// The papers' angle test: the duals point along the gap between the two iterates.
    fn duals_diverge(&self, gap: T) -> bool {
        let (mut along, mut size) = (T::zero(), T::zero());
        for (&dual, (&outside, &inside)) in
            zip(&*self.duals, zip(&*self.trajectory, &*self.projection))
        {
            along += dual * (outside - inside);
            size += dual * dual;
        }
        along >= T::of(1.0 - ALIGNMENT) * (size * gap).sqrt()
    }

    /// That gap, on the rows at a bound.
    fn ray(&self, tables: &Tables<'_, T>) -> impl Iterator<Item = Term<T>> + Clone {
        let rows = (0..tables.sizes.rows()).filter(|&row| self.duals[row] != T::zero());
        rows.map(|row| {
            let weight = self.trajectory[row] - self.projection[row];
            Term {
                row,
                weight,
                bound: tables.bound(row, weight),
            }
        })
    }
}
