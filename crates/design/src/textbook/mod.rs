//! A tick by the papers' ADMM, for study and comparison. Their tests can be wrong, so the exact
//! method judges them.

mod form;
mod iteration;
mod terminal;
#[cfg(test)]
mod tests;
mod tick_problem;

use recede_qp::textbook::Progress;
use recede_solver::internal::{LIMITS_REFUSED, Regulator, TickBudget, convergence};
use recede_solver::{Algorithm, Command, Convergence, Measurement, Phase, Signal, Status};

use crate::heap::{Core, HeapKernel};
use crate::linalg::Matrix;
use crate::setup::CROSS_CHECKS;
use crate::{Analysis, Problem, ProblemError};
use iteration::Iteration;
pub use tick_problem::TickProblem;

const DEFAULT_BUDGET: u32 = 100_000;
/// The share of its size by which an input may differ from the verified one.
const ACCURACY: f64 = 5e-7;
/// The least size that an input with a range, and one without, is taken to have.
const LEAST_SIZES: (f64, f64) = (1.0, 1e-5);

/// The papers' iteration on a problem's horizon.
pub struct Textbook {
    method: Iteration,
    /// For the iteration, its judge and a fallback together.
    budget: u32,
    ranges: Vec<f64>,
    convergence: Convergence,
}

fn nothing_solved() -> Convergence {
    convergence(Algorithm::None, 0, [f64::NAN; 2])
}

impl Textbook {
    /// The method, whichever the problem names, and the kernel that judges it.
    pub fn new(problem: &Problem) -> Result<(Self, HeapKernel), ProblemError> {
        let mut exact = problem.clone();
        exact.solver.finish = true;
        if exact.norms().is_empty() {
            exact.solver.method = crate::spec::SolverMethod::Exact;
        }
        let (kernel, limits) = (HeapKernel::new(&exact)?, problem.limits(Signal::Input));
        let ranges = limits.max().iter().zip(limits.min());
        let textbook = Self {
            method: Iteration::new(problem, problem.solver.textbook)?,
            budget: problem.solver.max_iterations.unwrap_or(DEFAULT_BUDGET),
            ranges: ranges.map(|(max, min)| max - min).collect(),
            convergence: nothing_solved(),
        };
        Ok((textbook, kernel))
    }

    /// Makes room for each tick's [`Textbook::trace`].
    pub fn keep_traces(&mut self) {
        self.method.reserve_trace(self.budget);
    }

    /// The latest tick's iterations, up to a million.
    pub fn trace(&self) -> &[Progress] {
        self.method.trace()
    }

    /// How the latest tick's iteration ended.
    pub fn convergence(&self) -> Convergence {
        self.convergence
    }

    /// Puts this iteration's figures in place of those of the exact method's ADMM.
    pub fn amend(&self, analysis: Analysis) -> Analysis {
        self.method.amend(analysis)
    }

    /// The kernel's tick, with this method in place of its solve.
    pub fn tick<'k>(
        &mut self,
        kernel: &'k mut Core,
        measurement: &Measurement,
        has_time: &mut dyn FnMut() -> bool,
        ended: &mut dyn FnMut(Phase),
    ) -> Command<'k> {
        let budget = &mut kernel.regulator.budget(has_time);
        let mut observed = kernel.estimate(measurement, budget);
        if !measurement.limits.is_empty() {
            observed = observed.and(Err(LIMITS_REFUSED));
        }
        ended(Phase::Estimate);
        let exact = &mut kernel.regulator;
        let rebuilt = exact.rebuild(observed, &measurement.limits, budget);
        ended(Phase::Update);
        let status = rebuilt
            .inspect_err(|_| self.skip())
            .err()
            .unwrap_or_else(|| {
                self.method.begin(measurement, exact.input);
                self.iterate_until_judged(exact, budget)
            });
        if status != Status::Optimal {
            self.method.cool();
        }
        ended(Phase::Solve);
        let mut outcome = exact.answer(status, budget, ended);
        outcome.iterations += self.method.iterations();
        kernel.conclude(outcome)
    }

    /// Drops the warm start, after a tick that this method did not see.
    pub fn skip(&mut self) {
        self.method.reset();
        self.convergence = nothing_solved();
    }

    fn iterate_until_judged(
        &mut self,
        exact: &mut Regulator<f64, CROSS_CHECKS>,
        budget: &mut TickBudget,
    ) -> Status {
        use recede_qp::Status as Suggestion;

        let (mut left, mut is_solved) = (self.budget, false);
        self.convergence = convergence(Algorithm::Textbook, 0, [f64::NAN; 2]);
        while left > 0 && budget.has_time_after(self.budget - left) {
            left -= 1;
            let progress = self.method.iterate();
            let residuals = [progress.gap, progress.step_size * progress.delta_w];
            self.convergence =
                convergence(Algorithm::Textbook, self.method.iterations(), residuals);
            let Some(suggestion) = progress.suggestion else {
                continue;
            };
            budget.iterations = self.budget - self.method.iterations();
            if !is_solved {
                match exact.solve(budget) {
                    Status::Optimal => is_solved = true,
                    failed => return failed,
                }
                left = left.saturating_sub(exact.solver.iterations());
            }
            match suggestion {
                Suggestion::Optimal if self.is_near_optimum(exact.wanted) => {
                    exact.wanted.copy_from_slice(self.method.first_input());
                    return Status::Optimal;
                }
                Suggestion::Inaccurate => return Status::Inaccurate,
                _ => {}
            }
        }
        if !is_solved {
            exact.solver.skip();
        }
        Status::Deadline
    }

    /// Compares the iterate's first input with the verified one.
    fn is_near_optimum(&self, verified: &[f64]) -> bool {
        let mut inputs = self
            .method
            .first_input()
            .iter()
            .zip(verified)
            .zip(&self.ranges);
        inputs.all(|((found, exact), range)| {
            let least = if range.is_finite() {
                LEAST_SIZES.0
            } else {
                LEAST_SIZES.1
            };
            let size = range.min(exact.abs().max(least));
            (found - exact).abs() <= ACCURACY * size + 4.0 * f64::EPSILON * exact.abs()
        })
    }
}
