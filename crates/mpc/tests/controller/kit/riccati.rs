//! The terminal cost `"riccati"`, straight from its definition.

use super::Matrix;
use super::problem::Problem;

/// The cost is `|(x[N], u[N-1]) - steady_state * reference|²` in `weight`.
pub(super) struct InfiniteHorizon {
    pub(super) weight: Matrix,
    pub(super) steady_state: Matrix,
}

impl InfiniteHorizon {
    /// `None` if the problem is too badly conditioned for these plain methods to be a reference.
    pub(super) fn of(problem: &Problem) -> Option<Self> {
        Some(Self {
            weight: cost_to_go(problem)?,
            steady_state: steady_state(problem)?,
        })
    }
}

fn beside(blocks: &[&Matrix]) -> Matrix {
    let columns: Vec<_> = blocks
        .iter()
        .flat_map(|block| block.column_iter())
        .collect();
    Matrix::from_columns(&columns)
}

/// Value iteration from zero, with each signal a linear map of `(x, previous input, input)`.
fn cost_to_go(problem: &Problem) -> Option<Matrix> {
    let plant = &problem.plant;
    let (n, m, _) = plant.sizes();
    let all = Matrix::identity(n + 2 * m, n + 2 * m);
    let (state, previous, input) = (all.rows(0, n), all.rows(n, m), all.rows(n + m, m));
    let output = &plant.c * state + &plant.d * input;
    let rate = input - previous;
    let next = (&plant.a * state + &plant.b * input).transpose();
    let next = beside(&[&next, &input.transpose()]).transpose();
    let stage = output.transpose() * &problem.output_weight * &output
        + input.transpose() * &problem.input_weight * input
        + rate.transpose() * &problem.rate_weight * &rate;

    // The first step may leave an input undetermined, so it starts from the state's cost alone
    // where no output has feedthrough. That is a lower bound, as zero is.
    let mut cost = Matrix::zeros(n + m, n + m);
    if plant.d.amax() == 0.0 {
        cost.view_mut((0, 0), (n, n))
            .copy_from(&stage.view((0, 0), (n, n)));
    }
    for _ in 0..3000 {
        let total = &stage + next.transpose() * &cost * &next;
        let cross = total.view((n + m, 0), (m, n + m));
        let gain = total
            .view((n + m, n + m), (m, m))
            .into_owned()
            .cholesky()?
            .solve(&cross);
        let longer = total.view((0, 0), (n + m, n + m)) - cross.transpose() * gain;
        let longer = (&longer + longer.transpose()) / 2.0;
        let change = (&longer - &cost).amax();
        cost = longer;
        if cost.amax() > 1e4 {
            return None;
        }
        if change <= 1e-14 * cost.amax() {
            return Some(cost);
        }
    }
    None
}

/// Among the `(x, u)` at rest, those nearest the reference; among those, the least input cost.
/// Whatever freedom is left costs nothing for ever, so the terminal cost does not depend on it.
fn steady_state(problem: &Problem) -> Option<Matrix> {
    let plant = &problem.plant;
    let (n, m, _) = plant.sizes();
    let drift = beside(&[&(&plant.a - Matrix::identity(n, n)), &plant.b]);
    let (_, at_rest) = inverse_and_null_projector(&(drift.transpose() * &drift))?;

    let output = beside(&[&plant.c, &plant.d]) * &at_rest;
    let pull = output.transpose() * &problem.output_weight;
    let (inverse, unseen) = inverse_and_null_projector(&(&pull * &output))?;
    let nearest = &at_rest * inverse * pull;

    let free = at_rest * unseen;
    let pull = free.rows(n, m).transpose() * &problem.input_weight;
    let (inverse, _) = inverse_and_null_projector(&(&pull * free.rows(n, m)))?;
    Some(&nearest - free * inverse * pull * nearest.rows(n, m))
}

/// For a semidefinite matrix of size about 1. `None` if its rank is in doubt.
fn inverse_and_null_projector(matrix: &Matrix) -> Option<(Matrix, Matrix)> {
    const ZERO: f64 = 1e-13;
    let eigen = matrix.clone().symmetric_eigen();
    let with_spectrum = |map: fn(f64) -> f64| {
        let vectors = &eigen.eigenvectors;
        vectors * Matrix::from_diagonal(&eigen.eigenvalues.map(map)) * vectors.transpose()
    };
    let clear = eigen
        .eigenvalues
        .iter()
        .all(|&value| value.abs() < ZERO || value > 1e-3);
    let accurate = (with_spectrum(|value| value) - matrix).amax() < 1e-12;
    (clear && accurate).then(|| {
        let inverse = with_spectrum(|value| if value < ZERO { 0.0 } else { 1.0 / value });
        (
            inverse,
            with_spectrum(|value| if value < ZERO { 1.0 } else { 0.0 }),
        )
    })
}
