//! The course of a solve, for those who watch it. No method reads it.

use crate::linalg::{Arena, Real};
use crate::messages::{Algorithm, Convergence, convergence};

/// For how many ADMM iterations the residuals are kept. A chip keeps none.
const KEPT: usize = 256;

pub(crate) struct Course<'a, T> {
    algorithm: Algorithm,
    iterations: u32,
    /// The latest primal and dual residual.
    latest: [T; 2],
    kept: &'a mut [[T; 2]],
    /// Whether the solve of the horizon is over, so that what follows is a fallback's.
    is_closed: bool,
}

impl<'a, T: Real> Course<'a, T> {
    pub(crate) fn new(arena: &mut Arena<'a, T>) -> Self {
        Self {
            algorithm: Algorithm::None,
            iterations: 0,
            latest: [T::nan(); 2],
            kept: arena.pairs(if T::COUNTS_DIGITS { 0 } else { KEPT }),
            is_closed: false,
        }
    }

    #[inline(always)]
    pub(crate) fn begin(&mut self) {
        (self.iterations, self.is_closed) = (0, false);
        self.set(Algorithm::None, [T::nan(); 2]);
    }

    #[inline(always)]
    pub(crate) fn set(&mut self, algorithm: Algorithm, residuals: [T; 2]) {
        (self.algorithm, self.latest) = (algorithm, residuals);
    }

    /// Notes the residuals after an ADMM iteration.
    pub(crate) fn push(&mut self, residuals: [T; 2]) {
        if self.is_closed {
            return;
        }
        if let Some(slot) = self.kept.get_mut(self.iterations as usize) {
            *slot = residuals;
        }
        self.iterations += 1;
        self.set(Algorithm::Admm, residuals);
    }

    /// Replaces those of the last iteration.
    pub(crate) fn amend(&mut self, residuals: [T; 2]) {
        if !self.is_closed && self.iterations > 0 {
            self.iterations -= 1;
            self.push(residuals);
        }
    }

    /// Notes an iteration that left the iterate as it was.
    pub(crate) fn repeat(&mut self) {
        self.push(self.latest);
    }

    /// Notes that active-set steps ran, and ended with these residuals.
    #[inline(always)]
    pub(crate) fn finish(&mut self, residuals: [T; 2]) {
        match self.iterations {
            0 => self.set(Algorithm::ActiveSet, residuals),
            _ => self.set(Algorithm::AdmmThenActiveSet, residuals),
        }
    }

    pub(crate) fn close(&mut self) {
        self.is_closed = true;
    }

    pub(crate) fn convergence(&self) -> Convergence<T> {
        convergence(self.algorithm, self.iterations, self.latest)
    }

    pub(crate) fn residuals(&self) -> &[[T; 2]] {
        &self.kept[..self.kept.len().min(self.iterations as usize)]
    }
}
