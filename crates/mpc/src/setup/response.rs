//! `K` and `G`: how the rows follow the right-hand side and their multipliers.
//!
//! Both come from the closed loop of the Riccati laws, never from powers of `A`, which overflow
//! or cancel on an unstable plant. With the rows `z = c + M v`, `G = M M'` is their covariance
//! under white noise `v`, so it follows from a covariance recursion in square-root form.

use nalgebra::DVector;

use super::algebra::{CANCELLED, Matrix, joined, row_norms, rows_scaled, triangle};
use super::riccati::Law;
use super::stage::Stage;

/// The rows of all stages.
pub(super) struct Response {
    /// What gives each row a unit diagonal in `G`.
    pub(super) scale: Vec<f64>,
    /// Whether any input can move the row.
    pub(super) reachable: Vec<bool>,
    /// `K`, scaled.
    pub(super) free: Matrix,
    /// The leading columns of `G`, scaled.
    pub(super) columns: Matrix,
    /// How much larger the terms of a row's response are than their sum, at most.
    pub(super) cancellation: f64,
}

impl Response {
    /// Stores the columns of the first `stored` stages.
    pub(super) fn new(stage: &Stage, laws: &[Law], stored: usize) -> Self {
        let (states, count) = (stage.states(), stage.rows.len());
        let (height, references) = (laws.len() * count, laws[0].feedforward.ncols());
        let mut response = Self {
            scale: Vec::new(),
            reachable: Vec::new(),
            cancellation: 1.0,
            free: Matrix::zeros(height, states + references),
            columns: Matrix::zeros(height, stored * count),
        };
        // The state as a function of the right-hand side, a root of its covariance, and its
        // covariance with the stored rows so far.
        let mut free_state = Matrix::identity(states, states + references);
        let mut spread = Matrix::zeros(states, 0);
        let mut memory = Matrix::zeros(states, 0);
        for (index, law) in laws.iter().enumerate() {
            let first = index * count;
            let (a, c) = (
                &stage.a + &stage.b * &law.feedback,
                &stage.c + &stage.d * &law.feedback,
            );
            let rows = joined(&[&(&c * &spread), &(&stage.d * &law.effort)]);
            // A held input is a function of the state, so it has no reach of its own.
            let is_held = stage.is_held(index);
            response.add_scales(stage, &rows, &spread, is_held.then_some(law));
            let scale = &response.scale[first..];

            let mut input = &law.feedback * &free_state;
            let mut by_reference = input.columns_range_mut(states..);
            by_reference += &law.feedforward;
            let mut free = &stage.c * &free_state + &stage.d * &input;
            (stage.parameters).add(&mut free, stage.row_drift.as_view(), index);
            let free = rows_scaled(&free, scale);
            response.free.rows_mut(first, count).copy_from(&free);
            free_state = &stage.a * free_state + &stage.b * input;
            (stage.parameters).add(&mut free_state, stage.state_drift.as_view(), index);

            let earlier = rows_scaled(&c, scale) * &memory;
            response
                .columns
                .view_mut((first, 0), earlier.shape())
                .copy_from(&earlier);
            memory = &a * memory;
            let next = next_spread(stage, (law, is_held), &a, &spread);
            if index < stored {
                let rows = rows_scaled(&rows, scale);
                let own = joined(&[&earlier, &(&rows * rows.transpose())]);
                response
                    .columns
                    .view_mut((0, first), (first + count, count))
                    .tr_copy_from(&own);
                memory = joined(&[&memory, &(&next * rows.transpose())]);
            }
            spread = triangle(next.transpose(), next.ncols().min(states)).transpose();
        }
        response
    }

    /// `rows` are a stage's rows of `M`, up to a rotation.
    fn add_scales(&mut self, stage: &Stage, rows: &Matrix, spread: &Matrix, held: Option<&Law>) {
        let terms = terms([&stage.c, &stage.d], spread, held);
        for (row, (&norm, &terms)) in row_norms(rows).iter().zip(&terms).enumerate() {
            let direct = held.is_none() && stage.d.row(row).iter().any(|&entry| entry != 0.0);
            let reachable = norm.recip().is_finite() && (direct || norm > CANCELLED * terms);
            let size = if reachable { norm } else { terms };
            self.reachable.push(reachable);
            if reachable {
                self.cancellation = self.cancellation.max(terms / norm);
            }
            self.scale.push(if size.recip().is_finite() {
                size.recip()
            } else {
                1.0
            });
        }
    }
}

/// The size of the terms through which earlier efforts reach some signals of a stage.
fn terms([by_state, by_input]: [&Matrix; 2], spread: &Matrix, held: Option<&Law>) -> DVector<f64> {
    let mut gains = by_state.abs();
    if let Some(law) = held {
        gains += by_input.abs() * &law.feedback;
    }
    gains * row_norms(spread)
}

/// A root of the next state's covariance. What cancels becomes an exact zero, or else the stage
/// after would take its rounding for an input's reach.
fn next_spread(
    stage: &Stage,
    (law, is_held): (&Law, bool),
    closed_loop: &Matrix,
    spread: &Matrix,
) -> Matrix {
    let mut next = joined(&[&(closed_loop * spread), &(&stage.b * &law.effort)]);
    let terms = terms([&stage.a, &stage.b], spread, is_held.then_some(law));
    for (state, mut row) in next.row_iter_mut().enumerate() {
        if (is_held || stage.b.row(state).iter().all(|&entry| entry == 0.0))
            && row.norm() <= CANCELLED * terms[state]
        {
            row.fill(0.0);
        }
    }
    next
}
