//! The discrete algebraic Riccati equation, for a terminal cost and for the Kalman filter.

use super::riccati::{Failure, Law, Step, System};
use crate::linalg::{Matrix, cholesky_above, stacked, triangle};

/// The change of the factor that is lost in the rounding of its square.
const SETTLED: f64 = 1e-8;
/// Rounding gives unweighted integrators a weight, which can take over before that. This much
/// still leaves the cost right to 1e-10.
const NEARLY_SETTLED: f64 = 1e-5;
/// A cost that still grows after 2⁴⁰ ticks has no limit that `f64` could resolve.
const MAX_DOUBLINGS: usize = 40;
/// Each squares the error.
const NEWTON_STEPS: usize = 2;

/// The limit of the recursion from a cost of zero, where each tick costs `|cost [input; state]|²`.
pub(super) fn infinite_horizon(system: System, cost: &Matrix) -> Result<Matrix, Failure> {
    // An input with no weight of its own may take as many ticks to show as there are states.
    let mut start = Matrix::zeros(1, system.states());
    let mut step = Step::new(system, cost, &start);
    for _ in 0..=system.states() {
        if step.law(0).is_ok() {
            break;
        }
        start = step.cost_to_go();
        step = Step::new(system, cost, &start);
    }
    let (law, next) = (step.law(0)?, step.cost_to_go());
    let next = next.tr_mul(&next);
    let gain = cholesky_above(&(&next - start.tr_mul(&start)), &next.diagonal());
    let known = stacked(&[
        &start,
        &cost.columns(system.inputs(), system.states()).into(),
    ]);
    let reach = (system.b * &law.perturbation).transpose();
    let sum = |settled| {
        doubled(
            system,
            &law,
            (gain.clone(), reach.clone()),
            (&known, settled),
        )
    };
    let rest = sum(SETTLED)
        .or_else(|| sum(NEARLY_SETTLED))
        .ok_or(Failure::Overflow)?;
    let rough = triangle(stacked(&[&start, &rest]), system.states());
    Ok((0..NEWTON_STEPS).fold(rough, |factor, _| {
        polished(system, cost, &factor).unwrap_or(factor)
    }))
}

/// Hewer's step: the cost of the law that `factor` gives. The doubling loses digits while an
/// unstable mode with a light weight grows. Under this law no weighted mode grows.
fn polished(system: System, cost: &Matrix, factor: &Matrix) -> Option<Matrix> {
    let states = system.states();
    let law = Step::new(system, cost, factor).law(0).ok()?;
    let gain = cost * stacked(&[&law.feedback, &Matrix::identity(states, states)]);
    let sum = doubled(
        system,
        &law,
        (gain, Matrix::zeros(1, states)),
        (factor, SETTLED),
    )?;
    Some(triangle(sum, states))
}

/// The factor of what all ticks add to a cost whose first step has this `law`, and adds the factor
/// `gain`. Inputs may depart from the law in the directions of `reach`. The columns of `known` give
/// the sizes against which a change counts as `settled`.
///
/// Fast sampling puts poles near 1, where the recursion needs millions of steps. Each round of
/// the doubling algorithm covers twice as many as the last. It works on factors, or else rounding
/// would give a weight to modes that the cost does not see, and that never decay.
fn doubled(
    system: System,
    law: &Law,
    (mut gain, mut reach): (Matrix, Matrix),
    (known, settled): (&Matrix, f64),
) -> Option<Matrix> {
    let states = system.states();
    let mut transition = system.a + system.b * &law.feedback;
    // `T'⁻¹ matrix`, where `T'T = I + link' link`.
    let damped = |link: &Matrix, matrix: &Matrix| {
        let size = link.ncols();
        let factor = triangle(stacked(&[link, &Matrix::identity(size, size)]), size);
        factor.tr_solve_upper_triangular(matrix)
    };
    for _ in 0..MAX_DOUBLINGS {
        gain = triangle(gain, states);
        reach = triangle(reach, states);
        let link = &gain * reach.transpose();
        let change = damped(&link.transpose(), &(&gain * &transition))?;
        let pushed = damped(&link, &(&reach * transition.transpose()))?;
        let pulled = damped(&link, &(link.transpose() * &gain * &transition))?;
        transition = &transition * &transition - pushed.transpose() * pulled;
        reach = stacked(&[&reach, &pushed]);
        gain = stacked(&[&gain, &change]);
        if !gain.norm().is_finite() {
            return None;
        }
        let size = |state| gain.column(state).norm() + known.column(state).norm();
        if (0..states).all(|state| change.column(state).norm() <= settled * size(state)) {
            return Some(gain);
        }
    }
    None
}
