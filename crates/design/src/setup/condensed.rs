//! The condensed QP. `K` and the dual Hessian `G` say how the rows follow the right-hand side and their multipliers.
//!
//! Both come from the closed loop of the Riccati laws, never from powers of `A`, which overflow
//! or cancel on an unstable plant. With the rows `z = c + M v`, `G = M M'` is their covariance
//! under white noise `v`, so it follows from a covariance recursion in square-root form.

use nalgebra::DVector;

use super::halves::{Link, halves};
use super::riccati::Law;
use super::stage::Stage;
use crate::linalg::{CANCELLED, Matrix, joined, row_norms, rows_scaled, triangle};

/// The rows of all stages.
pub(super) struct Condensed {
    /// What gives each row a unit diagonal in `G`.
    pub(super) scale: Vec<f64>,
    /// Whether any input can move the row, or it is a norm's.
    pub(super) reachable: Vec<bool>,
    /// `K`, scaled.
    pub(super) unconstrained: Matrix,
    /// The leading columns of `G`, scaled.
    pub(super) columns: Matrix,
    /// The halves of `G`'s entries, with a column for each leading row.
    pub(super) halves: Matrix,
    /// How much larger the terms of a row of `M` are than their sum, at most.
    pub(super) cancellation: f64,
}

/// For how many leading stages each form of `G` is stored.
#[derive(Clone, Copy)]
pub(super) struct Stored {
    pub(super) columns: usize,
    pub(super) halves: usize,
}

impl Condensed {
    pub(super) fn new(stage: &Stage, laws: &[Law], stored: Stored) -> Self {
        let (states, count) = (stage.states(), stage.rows.len());
        let (height, references) = (laws.len() * count, laws[0].feedforward.ncols());
        let mut condensed = Self {
            scale: Vec::new(),
            reachable: Vec::new(),
            cancellation: 1.0,
            unconstrained: Matrix::zeros(height, states + references),
            columns: Matrix::zeros(height, stored.columns * count),
            halves: Matrix::zeros(1, 0),
        };
        // The state as a function of the right-hand side, a factor of its covariance, and its
        // covariance with the stored rows so far.
        let mut unconstrained_state = Matrix::identity(states, states + references);
        let mut spread = Matrix::zeros(states, 0);
        let mut memory = Matrix::zeros(states, 0);
        let mut links = Vec::new();
        for (index, law) in laws.iter().enumerate() {
            let first = index * count;
            let (a, c) = (
                &stage.a + &stage.b * &law.feedback,
                &stage.c + &stage.d * &law.feedback,
            );
            let rows = joined(&[&(&c * &spread), &(&stage.d * &law.perturbation)]);
            // A blocked input is a function of the state, so it has no reach of its own.
            let is_blocked = stage.is_blocked(index);
            condensed.add_scales(stage, &rows, &spread, is_blocked.then_some(law));
            let scale = &condensed.scale[first..];

            let mut input = &law.feedback * &unconstrained_state;
            let mut by_reference = input.columns_range_mut(states..);
            by_reference += &law.feedforward;
            let mut unconstrained = &stage.c * &unconstrained_state + &stage.d * &input;
            (stage.parameters).add(&mut unconstrained, stage.row_affine.as_view(), index);
            let unconstrained = rows_scaled(&unconstrained, scale);
            condensed
                .unconstrained
                .rows_mut(first, count)
                .copy_from(&unconstrained);
            unconstrained_state = &stage.a * unconstrained_state + &stage.b * input;
            (stage.parameters).add(
                &mut unconstrained_state,
                stage.state_affine.as_view(),
                index,
            );

            let earlier = rows_scaled(&c, scale) * &memory;
            condensed
                .columns
                .view_mut((first, 0), earlier.shape())
                .copy_from(&earlier);
            memory = &a * memory;
            let next = next_spread(stage, (law, is_blocked), &a, &spread);
            if index < stored.halves {
                let rows = rows_scaled(&rows, scale);
                links.push(Link {
                    transition: a,
                    gain: rows_scaled(&c, scale),
                    onward: &next * rows.transpose(),
                    own: &rows * rows.transpose(),
                });
            }
            if index < stored.columns {
                let rows = rows_scaled(&rows, scale);
                let own = joined(&[&earlier, &(&rows * rows.transpose())]);
                condensed
                    .columns
                    .view_mut((0, first), (first + count, count))
                    .tr_copy_from(&own);
                memory = joined(&[&memory, &(&next * rows.transpose())]);
            }
            spread = triangle(next.transpose(), next.ncols().min(states)).transpose();
        }
        condensed.halves = halves(stage.sizes(laws.len()), &links);
        condensed
    }

    /// `rows` are a stage's rows of `M`, up to a rotation.
    fn add_scales(&mut self, stage: &Stage, rows: &Matrix, spread: &Matrix, blocked: Option<&Law>) {
        let terms = terms([&stage.c, &stage.d], spread, blocked);
        for (row, (&norm, &terms)) in row_norms(rows).iter().zip(&terms).enumerate() {
            let direct = blocked.is_none() && stage.d.row(row).iter().any(|&entry| entry != 0.0);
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
        // A norm stays one under a scale that its rows share. That of the furthest reach serves.
        let first = self.scale.len() - stage.rows.len();
        let (scale, reachable) = (&mut self.scale[first..], &mut self.reachable[first..]);
        for norm in &stage.norms {
            let moves = reachable[norm.places()].contains(&true);
            let leading = norm.places().filter(|&place| reachable[place] == moves);
            let shared = leading.map(|place| scale[place]).fold(f64::MAX, f64::min);
            scale[norm.places()].fill(shared);
            reachable[norm.places()].fill(true);
        }
    }
}

/// The size of the terms through which earlier perturbations reach some signals of a stage.
fn terms(
    [by_state, by_input]: [&Matrix; 2],
    spread: &Matrix,
    blocked: Option<&Law>,
) -> DVector<f64> {
    let mut gains = by_state.abs();
    if let Some(law) = blocked {
        gains += by_input.abs() * &law.feedback;
    }
    gains * row_norms(spread)
}

/// A factor of the next state's covariance. What cancels becomes an exact zero, or else the stage
/// after would take its rounding for an input's reach.
fn next_spread(
    stage: &Stage,
    (law, is_blocked): (&Law, bool),
    closed_loop: &Matrix,
    spread: &Matrix,
) -> Matrix {
    let mut next = joined(&[&(closed_loop * spread), &(&stage.b * &law.perturbation)]);
    let terms = terms([&stage.a, &stage.b], spread, is_blocked.then_some(law));
    for (state, mut row) in next.row_iter_mut().enumerate() {
        if (is_blocked || stage.b.row(state).iter().all(|&entry| entry == 0.0))
            && row.norm() <= CANCELLED * terms[state]
        {
            row.fill(0.0);
        }
    }
    next
}
