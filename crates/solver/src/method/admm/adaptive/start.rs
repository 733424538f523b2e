//! Where a solve starts, and what it leaves for the next.

use core::iter::zip;

use super::{Adaptive, MODERATE, Phase, Run};
use crate::linalg::Real;
use crate::ocp::StepSizes;

impl<T: Real> Run<'_, '_, T> {
    pub(super) fn begin(&mut self) {
        let method = &mut *self.method;
        (method.step_size, method.setbacks, method.is_factoring) = (None, 0, false);
        (method.is_relaxed, method.last_residual) = (self.relaxation.is_some(), T::infinity());
        self.method.phase = if self.start.is_warm {
            self.project_start();
            Phase::jump()
        } else {
            self.start_uniform()
        };
    }

    /// Goes on from where the budget stopped the last solve. `c` has moved since, and a step size is
    /// of no use once it turns that move into more than the multipliers.
    pub(super) fn resume(&mut self) {
        let (method, rows) = (&mut *self.method, self.tables.sizes.rows());
        if let Phase::Refine { .. } = method.phase {
            (method.phase, method.is_factoring) = (Phase::jump(), false);
        }
        let Some(step_size) = method.step_size else {
            return;
        };
        method.trial.primal.copy_from_slice(method.current.primal);
        (method.newton).evaluate(self.tables, self.qp, &mut method.current);
        let moves = zip(&method.trial.primal[..rows], &*method.current.primal);
        let moved = moves.fold(T::zero(), |most, (&old, &new)| most.max((old - new).abs()));
        let largest = (method.centre.iter()).fold(T::zero(), |most, it| most.max(it.abs()));
        let useful = (T::of(1e1) * largest / moved).max(T::of(super::descent::FIRST_STEP_SIZE));
        if useful < step_size {
            method
                .step_sizes
                .iter_mut()
                .for_each(|it| *it = it.min(useful));
            (method.step_size, method.is_factoring) = (Some(useful), false);
        }
        if matches!(method.phase, Phase::Descent { .. }) && !method.is_factoring {
            self.project_current();
        }
    }

    /// The first of the iterations with one step size. Huge multipliers go straight to the descent,
    /// unless they are the least violation's, which say nothing of the optimum.
    pub(super) fn start_uniform(&mut self) -> Phase<T> {
        if self.start.is_warm && (self.method.is_relaxed || !self.method.start_is_relaxed) {
            self.project_start();
            if self.method.sorting > T::of(MODERATE) {
                return Phase::Descent { steps: 0 };
            }
        } else {
            self.method.sorting = T::one();
            let Adaptive { at, centre, .. } = self.method;
            centre.fill(T::zero());
            let limits = (self.tables, self.relaxation);
            at.project(
                limits,
                [self.qp.unconstrained, centre],
                StepSizes::Same(T::one()),
            );
            at.multipliers.fill(T::zero());
        }
        // A factor takes as long as about one of these per state.
        let left = (self.tables.sizes.states / 2).clamp(5, 40) as u8;
        Phase::Uniform { left }
    }

    /// Projects the warm start anew, as the limits may have changed.
    fn project_start(&mut self) {
        let (multipliers, step_size) = (&mut *self.method.centre, self.tables.admm.step_size);
        zip(&mut *multipliers, &*self.start.duals).for_each(|(to, &dual)| *to = dual * step_size);
        self.sort_limits(false);
    }

    /// Keeps the latest projection, with its own multipliers or with the descent's `centre`.
    pub(super) fn keep_as_start(&mut self, with_centre: bool) {
        let Adaptive { at, centre, .. } = self.method;
        let multipliers: &[T] = if with_centre { centre } else { at.multipliers };
        let inverse = self.tables.admm.step_size.recip();
        zip(&mut *self.start.duals, multipliers).for_each(|(to, &from)| *to = from * inverse);
        self.start.projection.copy_from_slice(at.point);
        self.start.is_warm = true;
        self.method.start_is_relaxed = self.method.is_relaxed;
    }

    /// Leaves the best iterate for the fallbacks. After a jump that missed, that is an earlier one.
    pub(super) fn offer_iterate(&mut self) {
        match self.method.phase {
            Phase::Jump { misses: 1.., .. } | Phase::Ray { .. } => {}
            Phase::Descent { .. } => self.keep_as_start(true),
            _ => self.keep_as_start(false),
        }
    }
}
