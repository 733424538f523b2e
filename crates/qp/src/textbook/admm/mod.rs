//! The iteration (10).

use std::ops::Range;

use super::progress::{Progress, Sums};
use super::subspace::Subspace;
use super::{Analysis, Options, slacks};
use crate::problem::clamp;
use crate::{Error, Problem, Vector};

/// Balancing changes the step size by `FACTOR` when one residual is `IMBALANCE` times the other.
const IMBALANCE: f64 = 10.0;
const FACTOR: f64 = 2.0;
/// It lets the iteration answer a change, and it ends, since the proof of convergence needs that.
const BALANCE_INTERVAL: u32 = 25;
const MAX_CHANGES: u32 = 20;
/// Over many solves it stays within this factor of the first step size.
const MAX_DRIFT: f64 = 1e6;
/// No step size closes an infeasible problem's gap, and a huge one keeps `w` from settling. So
/// while the multipliers seem to diverge, it rises less far.
const MAX_ALIGNED_DRIFT: f64 = 1e2;

/// The iterates of ADMM on one problem. Only [`Admm::new`] allocates.
///
/// Each row of `G` adds a variable, `Gx`, after the problem's own.
#[derive(Clone, Debug)]
pub struct Admm {
    subspace: Subspace,
    bounds: [Vector; 2],
    equalities: usize,
    options: Options,
    step_size: f64,
    y: Vector,
    w: Vector,
    lambda: Vector,
    /// The last change in `v = w - λ`.
    delta_v: Vector,
    next_y: Vector,
    /// Since the last new `b`: iterations, and changes of the step size.
    iterations: u32,
    changes: u32,
}

impl Admm {
    /// Sets up the matrices, and starts at zero.
    pub fn new(problem: &Problem, options: Options) -> Result<Self, Error> {
        let lifted = slacks::papers_form(problem)?;
        let zero = Vector::zeros(lifted.q.len());
        let mut admm = Self {
            subspace: Subspace::new(&lifted)?,
            bounds: [lifted.lower, lifted.upper],
            equalities: problem.b.len(),
            options,
            step_size: 0.0,
            y: zero.clone(),
            w: zero.clone(),
            lambda: zero.clone(),
            delta_v: zero.clone(),
            next_y: zero,
            iterations: 0,
            changes: 0,
        };
        admm.reset();
        Ok(admm)
    }

    /// One iteration.
    pub fn iterate(&mut self) -> Progress {
        let progress = self.advance(|v, [lower, upper]| clamp(v, lower, upper));
        self.iterations = self.iterations.wrapping_add(1);
        if self.options.balancing && self.iterations.is_multiple_of(BALANCE_INTERVAL) {
            self.balance(&progress);
        }
        progress
    }

    fn advance(&mut self, project: impl Fn(f64, [f64; 2]) -> f64) -> Progress {
        self.w.add_to(&self.lambda, &mut self.next_y);
        self.subspace
            .minimise_near(&mut self.next_y, self.step_size); // (10a)
        let (alpha, mut sums) = (self.options.relaxation, Sums::default());
        for (i, &y) in self.next_y.iter().enumerate() {
            let v = alpha * y + (1.0 - alpha) * self.w[i] - self.lambda[i];
            let w = project(v, [self.bounds[0][i], self.bounds[1][i]]); // (10b)
            let lambda = w - v; // (10c)

            let delta_v = v - (self.w[i] - self.lambda[i]);
            sums.delta_y += square(y - self.y[i]);
            sums.delta_w += square(w - self.w[i]);
            sums.delta_lambda += square(lambda - self.lambda[i]);
            sums.lambda += square(lambda);
            sums.gap += square(w - y);
            sums.v += square(v);
            sums.bend += square(delta_v - self.delta_v[i]);
            sums.alignment += lambda * (w - y);
            sums.signs_differ |= lambda * (w - y) < 0.0;
            (self.y[i], self.w[i], self.lambda[i], self.delta_v[i]) = (y, w, lambda, delta_v);
        }
        sums.judge(self.step_size)
    }

    fn balance(&mut self, progress: &Progress) {
        let (primal, dual) = (progress.gap, self.step_size * progress.delta_w);
        let factor = if primal > IMBALANCE * dual {
            FACTOR
        } else if dual > IMBALANCE * primal {
            1.0 / FACTOR
        } else {
            return;
        };
        let drift = factor * self.step_size / self.first_step_size();
        let most = if progress.is_aligned() {
            MAX_ALIGNED_DRIFT
        } else {
            MAX_DRIFT
        };
        let is_allowed = if factor > 1.0 {
            drift <= most
        } else {
            drift >= 1.0 / MAX_DRIFT
        };
        if self.changes < MAX_CHANGES && is_allowed {
            self.changes += 1;
            self.step_size *= factor;
            // The multipliers themselves, `β λ`, stay as they are.
            self.lambda /= factor;
        }
    }

    fn first_step_size(&self) -> f64 {
        (self.options.step_size).unwrap_or_else(|| self.subspace.step_size())
    }

    /// Replaces `b`, and keeps the iterates as a warm start. Entries that `b` lacks are zero.
    ///
    /// # Panics
    ///
    /// If `b` has more entries than `A` has rows.
    pub fn set_rhs(&mut self, b: &[f64]) {
        assert!(b.len() <= self.equalities, "b is longer than A");
        self.subspace.set_rhs(b);
        (self.iterations, self.changes) = (0, 0);
    }

    /// Copies the iterates' entries in `from` to the front, as a receding horizon needs.
    ///
    /// # Panics
    ///
    /// If `from` reaches beyond the variables.
    pub fn shift(&mut self, from: Range<usize>) {
        for iterate in [&mut self.y, &mut self.w, &mut self.lambda] {
            iterate.as_mut_slice().copy_within(from.clone(), 0);
        }
    }

    /// What the theory predicts.
    pub fn analysis(&self) -> Analysis {
        let (step_size, half) = (self.first_step_size(), self.options.relaxation / 2.0);
        let [smallest, largest] = self.subspace.extreme_curvatures();
        let numbers = self.subspace.numbers() + 7 * self.y.len();
        Analysis {
            condition: largest / smallest,
            step_size,
            convergence_factor: 1.0 - half + half * self.subspace.reflection_norm(step_size),
            memory_bytes: numbers * size_of::<f64>(),
        }
    }

    /// Goes back to zero, and to the first step size.
    pub fn reset(&mut self) {
        for iterate in [
            &mut self.y,
            &mut self.w,
            &mut self.lambda,
            &mut self.delta_v,
        ] {
            iterate.fill(0.0);
        }
        self.step_size = self.first_step_size();
        (self.iterations, self.changes) = (0, 0);
    }

    /// The iterate that meets the equalities.
    pub fn y(&self) -> &[f64] {
        self.y.as_slice()
    }

    /// The iterate inside the box.
    pub fn w(&self) -> &[f64] {
        self.w.as_slice()
    }

    /// The multipliers over the step size: positive at a lower bound, negative at an upper one.
    pub fn lambda(&self) -> &[f64] {
        self.lambda.as_slice()
    }
}

fn square(value: f64) -> f64 {
    value * value
}

#[cfg(test)]
mod tests;
