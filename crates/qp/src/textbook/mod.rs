//! ADMM as Raghunathan and Di Cairano print it, for study and comparison.
//!
//! Equation numbers are those of their *Infeasibility detection in alternating direction method
//! of multipliers for convex quadratic programs*. `docs/explanation/papers.md` has the results.

mod admm;
mod options;
mod progress;
mod rate;
mod slacks;
mod subspace;

use crate::program::Program;
use crate::scaling::Scaling;
use crate::verify::Verifier;
use crate::{Error, Problem, Solution, Status, Vector};

pub use options::Options;
pub use progress::Progress;
// For `recede-design`, which pins this crate's version, and for the tests. They may change.
#[doc(hidden)]
pub use {
    admm::Admm,
    rate::{Analysis, rate_bound},
};

const MAX_ITERATIONS: u32 = 1_000_000;
/// The share of their terms by which an optimum's constraints and objective may be off.
const ACCURACY: f64 = 1e-6;

/// Iterates from zero, by default at most a million times, and shows `observe` each iteration.
///
/// The papers' tests only suggest a verdict, so the exact method's verified answer judges it.
/// Where they disagree, the iteration goes on. The papers have no test for an unbounded problem,
/// so that verdict comes with no iteration.
pub fn solve(
    problem: &Problem,
    options: Options,
    max_iterations: Option<u32>,
    mut observe: impl FnMut(&Progress),
) -> Result<Solution, Error> {
    let mut admm = Admm::new(problem, options)?;
    let truth = problem.solve(None);
    if truth.status == Status::Unbounded {
        return Ok(Solution::without_optimum(truth.status, 0));
    }
    let program = Program::of(problem);
    let verifier = Verifier {
        program: &program,
        units: &Scaling::of(&program).variables,
    };
    let limit = max_iterations.unwrap_or(MAX_ITERATIONS);
    for iteration in 1..=limit {
        let progress = admm.iterate();
        observe(&progress);
        match (progress.suggestion, &truth.x) {
            (Some(Status::Optimal), Some(optimum)) => {
                let x = Vector::from_column_slice(&admm.w()[..optimum.len()]);
                if is_near(&verifier, &x, &Vector::from_column_slice(optimum)) {
                    return Ok(Solution::optimal(&x, program.objective(&x), iteration));
                }
            }
            (Some(Status::Inaccurate), Some(_)) => {
                return Ok(Solution::without_optimum(Status::Inaccurate, iteration));
            }
            (Some(_), None) => return Ok(Solution::without_optimum(truth.status, iteration)),
            _ => {}
        }
    }
    Ok(Solution::without_optimum(Status::Deadline, limit))
}

/// Whether `x` is as good as `optimum`, which need not be the only one.
fn is_near(verifier: &Verifier, x: &Vector, optimum: &Vector) -> bool {
    let (program, sizes) = (verifier.program, verifier.sizes(optimum));
    let terms = (program.hessian.abs() * &sizes / 2.0 + program.linear.abs()).dot(&sizes);
    let error = program.objective(x) - program.objective(optimum);
    // An optimum of zero has no terms to compare with.
    let both_vanish = optimum.amax() == 0.0 && x.iter().all(|x| x.abs() <= ACCURACY * ACCURACY);
    both_vanish || (error.abs() <= ACCURACY * terms && verifier.is_feasible(x, ACCURACY))
}
