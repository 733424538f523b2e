//! ADMM's step size, its laws, and its share of a tick.

use recede_solver::Real;
use recede_solver::internal::{RELAXATION, Sizes};

use super::riccati::{self, Failure, Law};
use super::spectrum::largest_eigenvalue;
use super::stage::Stage;
use crate::linalg::{Matrix, joined, rows_scaled, stacked};

/// The most iterations ahead of the finish. With fewer the active set is too rough to help.
const ITERATIONS: u32 = 40;
const LARGE_ITERATIONS: u32 = 80;
/// Which rows are active depends on `G_aa`, whose eigenvalues lie round its unit diagonal. The largest
/// of `G` belong to rows that are mostly free, and ask for a step that is ten times too short.
const LARGE_STEP_SIZE: f64 = 0.9;
/// A warm start that is wrong in one of this many inputs and stages is far from the optimum.
const LARGE_DECISIONS_PER_ROW: usize = 8;

pub(super) struct Admm {
    /// The laws for the cost plus `step_size z'z`.
    pub(super) laws: Vec<Law>,
    pub(super) step_size: f64,
    /// The ratio of `G`'s extreme non-zero eigenvalues.
    pub(super) condition: f64,
    /// The step size, over the one that balances those two.
    lengthening: f64,
    /// ADMM runs ahead of the finish when at least this many rows are outside the box.
    pub(super) threshold: usize,
    pub(super) iterations: u32,
}

impl Admm {
    pub(super) fn new<T: Real>(
        stage: &Stage,
        laws: &[Law],
        terminal: &Matrix,
        scale: &[f64],
        is_large: bool,
    ) -> Result<Self, Failure> {
        let (horizon, states) = (laws.len(), stage.states());
        let signals = joined(&[&stage.d, &stage.c]);
        let rows: Vec<Matrix> = scale
            .chunks(stage.rows.len())
            .map(|scale| rows_scaled(&signals, scale))
            .collect();
        let largest = largest_eigenvalue(stage, laws, &rows);
        // With the roles of cost and rows swapped, the largest eigenvalue is one over the smallest.
        let swapped = riccati::laws(
            stage,
            horizon,
            |index| rows[index].clone(),
            &Matrix::zeros(1, states),
        );
        let departures: Vec<Matrix> = laws.iter().map(|law| law.departure.clone()).collect();
        let smallest = swapped.map_or(0.0, |swapped| {
            largest_eigenvalue(stage, &swapped, &departures).recip()
        });
        let smallest = smallest.max(f64::EPSILON * largest);

        let (balanced, sizes) = ((largest * smallest).sqrt().recip(), stage.sizes(horizon));
        let (step_size, threshold, iterations) = if is_large {
            let threshold = (horizon * sizes.inputs).div_ceil(LARGE_DECISIONS_PER_ROW);
            (balanced.max(LARGE_STEP_SIZE), threshold, LARGE_ITERATIONS)
        } else {
            (balanced, break_even::<T>(sizes), ITERATIONS)
        };
        let cost = stage.regulator_cost();
        let penalised = |index: usize| stacked(&[&cost, &(&rows[index] * step_size.sqrt())]);
        Ok(Self {
            laws: riccati::laws(
                stage,
                horizon,
                penalised,
                &terminal.columns(0, states).into(),
            )?,
            step_size,
            condition: (largest / smallest).max(1.0),
            lengthening: step_size / balanced,
            threshold,
            iterations,
        })
    }

    /// The share of the error that an iteration may leave (Ghadimi et al., with relaxation).
    pub(super) fn convergence_factor(&self) -> f64 {
        1.0 - RELAXATION / (1.0 + self.lengthening * self.condition.sqrt())
    }
}

/// How many rows must be outside the box before entering them one by one costs more than ADMM.
///
/// About half of them end up active, and each entry sums the columns of `G` so far. The factor
/// costs the same either way. Costs are in SIMD products, and ADMM spares about half the entries.
fn break_even<T: Real>(sizes: Sizes) -> usize {
    let column = T::padded(sizes.rows()) / T::PADDING;
    // The active set mostly stands still well before the last iteration.
    let admm = ITERATIONS as usize / 4 * sizes.sweep_cost::<T>();
    2 * (4 * admm / column).isqrt()
}
