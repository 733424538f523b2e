//! The steady state that a reference asks for.

use super::parameters::Local;
use crate::linalg::{Matrix, cholesky, clean_product, columns_scaled, joined, rows_scaled, split};
use crate::{Model, Problem};

/// The equations of rest, `[A - I, B] [x; u] = 0`, scaled to terms near 1.
pub(super) struct Balance {
    equations: Matrix,
    by_row: Vec<f64>,
    /// One scaled unit of each state and input.
    pub(super) units: Vec<f64>,
    /// Orthonormal bases of the directions that upset the balance, and of those that keep it.
    balancing: Matrix,
    pub(super) free: Matrix,
}

impl Balance {
    pub(super) fn new(model: &Model) -> Self {
        let identity = Matrix::identity(model.a.nrows(), model.a.nrows());
        let (by_row, units) = equilibrate(joined(&[&(model.a.abs() + &identity), &model.b.abs()]));
        let equations = rows_scaled(
            &columns_scaled(&joined(&[&(&model.a - identity), &model.b]), &units),
            &by_row,
        );
        let (balancing, free) = split(&equations);
        Self {
            equations,
            by_row,
            units,
            balancing,
            free,
        }
    }
}

/// The map from the local parameters to an `[x; u]` at rest: the outputs nearest the reference in
/// the output weight, and then the least input cost. Any freedom left costs nothing. An affine term that
/// no state or input can balance is left out.
pub(super) fn steady_state(problem: &Problem, local: &Local) -> Matrix {
    let model = &problem.model;
    let (states, inputs) = model.b.shape();
    let Balance {
        equations,
        by_row,
        units,
        balancing,
        mut free,
    } = Balance::new(model);
    let mut steady = Matrix::zeros(states + inputs, local.state.ncols());
    approach(
        &mut steady,
        &equations,
        &balancing,
        -rows_scaled(&local.state, &by_row),
    );

    let output_factor = cholesky(&problem.cost.output);
    let input_factor = cholesky(&problem.cost.input);
    let input_target = &input_factor * &local.input_target;
    let goals = [
        (
            clean_product(&output_factor, &joined(&[&model.c, &model.d])),
            output_factor * (&local.reference - &local.output),
        ),
        (input_factor.insert_columns(0, states, 0.0), input_target),
    ];
    for (effect, target) in goals {
        let effect = columns_scaled(&effect, &units);
        let (useful, idle) = by_effect(&effect, &free);
        approach(&mut steady, &effect, &useful, target);
        free = idle;
    }
    rows_scaled(&steady, &units)
}

/// Splits the `free` directions into those that have an `effect` and those that have none. That is
/// judged row by row, as weights may be far apart.
pub(super) fn by_effect(effect: &Matrix, free: &Matrix) -> (Matrix, Matrix) {
    let sizes: Vec<f64> = effect.row_iter().map(|row| inverse(row.norm())).collect();
    let (useful, idle) = split(&(rows_scaled(effect, &sizes) * free));
    (free * useful, free * idle)
}

/// Moves `steady` along the `directions` until its `effect` is nearest the `target`.
fn approach(steady: &mut Matrix, effect: &Matrix, directions: &Matrix, target: Matrix) {
    if !directions.is_empty() {
        let (q, r) = (effect * directions).qr().unpack();
        let miss = q.tr_mul(&(target - effect * &*steady));
        *steady += directions * r.solve_upper_triangular_unchecked(&miss);
    }
}

fn inverse(size: f64) -> f64 {
    if size > 0.0 { size.recip() } else { 1.0 }
}

/// Ruiz's factors for the rows and columns, which bring the largest entry of each to 1.
fn equilibrate(mut sizes: Matrix) -> (Vec<f64>, Vec<f64>) {
    const ROUNDS: usize = 30;
    let (mut by_row, mut by_column) = (vec![1.0; sizes.nrows()], vec![1.0; sizes.ncols()]);
    for _ in 0..ROUNDS {
        let rows: Vec<f64> = sizes
            .row_iter()
            .map(|row| inverse(row.max().sqrt()))
            .collect();
        let columns: Vec<f64> = sizes
            .column_iter()
            .map(|column| inverse(column.max().sqrt()))
            .collect();
        sizes = rows_scaled(&columns_scaled(&sizes, &columns), &rows);
        by_row
            .iter_mut()
            .zip(rows)
            .for_each(|(total, factor)| *total *= factor);
        by_column
            .iter_mut()
            .zip(columns)
            .for_each(|(total, factor)| *total *= factor);
    }
    (by_row, by_column)
}
