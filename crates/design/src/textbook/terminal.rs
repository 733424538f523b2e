//! The `"riccati"` cost, from the plain formulas, as a function of the state and the last input.

use super::Matrix;
use super::form::square_root;
use crate::Problem;

/// The share of a matrix's largest entry that is taken for rounding.
const ROUNDING: f64 = 1e-12;
const MAX_DOUBLINGS: usize = 40;

/// The weight, and the map from a reference to the steady state that it is centred on.
pub(super) fn riccati(problem: &Problem) -> Option<(Matrix, Matrix)> {
    let (model, cost) = (&problem.model, &problem.cost);
    let (states, inputs) = model.b.shape();
    let size = states + inputs;
    // Each signal as a function of `[state; last input; input]`.
    let all = Matrix::identity(size + inputs, size + inputs);
    let (state, last, input) = (
        all.rows(0, states),
        all.rows(states, inputs),
        all.rows(size, inputs),
    );
    let output = &model.c * state + &model.d * input;
    let mut next = (&model.a * state + &model.b * input).resize_vertically(size, 0.0);
    next.rows_mut(states, inputs).copy_from(&input);
    let square = |weight: &Matrix, signal: Matrix| signal.transpose() * weight * signal;
    let stage = square(&cost.output, output.clone())
        + square(&cost.input, input.into())
        + square(&cost.input_rate, input - last);

    // At rest, the input is the last one.
    let mut rest = Matrix::identity(size + inputs, size);
    rest.view_mut((size, states), (inputs, inputs))
        .fill_diagonal(1.0);
    let (to_output, to_input) = (square_root(&cost.output), square_root(&cost.input));
    let goals = [
        ((&next - all.rows(0, size)) * &rest, None),
        (&to_output * output * &rest, Some(to_output)),
        (to_input * input * &rest, None),
    ];
    Some((
        infinite_horizon(&stage, &next)?,
        steady_state(goals, model.c.nrows())?,
    ))
}

/// The doubling algorithm, from the first cost of the recursion that determines the input.
fn infinite_horizon(stage: &Matrix, next: &Matrix) -> Option<Matrix> {
    let size = next.nrows();
    let (a, b) = (next.columns(0, size), next.columns_range(size..));
    let (mut start, mut steps) = (Matrix::zeros(size, size), 0);
    let (mut transition, mut reach, mut gain) = loop {
        let total = stage + next.transpose() * &start * next;
        let (inverse, is_regular) = inverted(total.view_range(size.., size..).into(), 0.0)?;
        let law = -&inverse * total.view_range(size.., ..size);
        let cost = total.view_range(..size, ..size) + total.view_range(..size, size..) * &law;
        if is_regular || steps > size {
            break (a + b * law, b * inverse * b.transpose(), cost - &start);
        }
        (start, steps) = (cost, steps + 1);
    };
    for _ in 0..MAX_DOUBLINGS {
        let damping = (Matrix::identity(size, size) + &reach * &gain).try_inverse()?;
        let change = transition.transpose() * &gain * &damping * &transition;
        reach += &transition * &damping * &reach * transition.transpose();
        transition = &transition * damping * &transition;
        gain += &change;
        if gain.norm().is_finite() && change.norm() <= ROUNDING * (&start + &gain).norm() {
            return Some(start + gain);
        }
    }
    None
}

/// Brings each `effect` as near to its target, or to zero, as the earlier ones allow.
fn steady_state(goals: [(Matrix, Option<Matrix>); 3], references: usize) -> Option<Matrix> {
    let size = goals[0].0.ncols();
    let (mut steady, mut free) = (
        Matrix::zeros(size, references),
        Matrix::identity(size, size),
    );
    for (effect, target) in goals {
        let target = target.unwrap_or_else(|| Matrix::zeros(effect.nrows(), references));
        let (inverse, _) = inverted(&effect * &free, effect.amax())?;
        steady += &inverse * (target - &effect * &steady);
        free -= inverse * effect * &free;
    }
    Some(steady)
}

/// The pseudo-inverse, and whether the rank is full. `terms` is the size of what was summed.
fn inverted(matrix: Matrix, terms: f64) -> Option<(Matrix, bool)> {
    let least = ROUNDING * matrix.amax().max(terms);
    let svd = matrix.try_svd(true, true, 5.0 * f64::EPSILON, 10_000)?;
    let is_regular = svd.singular_values.min() > least;
    Some((svd.pseudo_inverse(least).ok()?, is_regular))
}
