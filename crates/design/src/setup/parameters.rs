//! `θ`: what a tick's problem depends on besides the state and the previous input.
//!
//! One stage sees only a few of its entries, the *local* parameters. They are, in this order, its
//! reference, its disturbance and the next stage's, the two offsets, and the input's target.

use std::ops::Range;

use nalgebra::DMatrixView;
use recede_solver::internal::{Layout, ParameterIndex};

use crate::Problem;
use crate::linalg::{Matrix, joined};

/// Where the parts of `θ` are. A part that would always be zero is empty.
#[derive(Clone, Debug)]
pub(crate) struct Parameters {
    /// Tick after tick, from the present to the last one that is previewed.
    pub(crate) references: Range<usize>,
    pub(crate) disturbances: Range<usize>,
    pub(crate) state_offset: Range<usize>,
    pub(crate) output_offset: Range<usize>,
    pub(crate) input_target: Range<usize>,
    /// For each local parameter, the entries of `θ` that it runs through.
    pub(super) indices: Vec<ParameterIndex>,
}

/// Signals as functions of the local parameters.
pub(super) struct Local {
    pub(super) reference: Matrix,
    /// What is added to the next state, to the output, and to the next stage's output.
    pub(super) state: Matrix,
    pub(super) output: Matrix,
    pub(super) next_output: Matrix,
    pub(super) input_target: Matrix,
}

impl Parameters {
    pub(crate) fn new(problem: &Problem) -> Self {
        let model = &problem.model;
        let (outputs, disturbances) = model.f.shape();
        let mut end = 0;
        let mut next = |len| {
            end += len;
            end - len..end
        };
        let needed = |values: &[f64]| {
            values.len() * usize::from(problem.has_targets() || values.iter().any(|&it| it != 0.0))
        };
        let mut layout = Self {
            references: next(outputs * (1 + problem.reference_preview())),
            disturbances: next(disturbances * (1 + problem.disturbance_preview())),
            state_offset: next(needed(model.state_offset.as_slice())),
            output_offset: next(needed(model.output_offset.as_slice())),
            input_target: next(needed(&model.operating_point.input)),
            indices: Vec::new(),
        };
        let delay = model.input_delay();
        let series = [
            (&layout.references, outputs, delay),
            (&layout.disturbances, disturbances, delay),
            (&layout.disturbances, disturbances, delay + 1),
        ];
        let constants = [
            &layout.state_offset,
            &layout.output_offset,
            &layout.input_target,
        ];
        for (part, step, tick) in series
            .into_iter()
            .chain(constants.map(|it| (it, it.len(), 0)))
        {
            layout.indices.extend((0..step).map(|index| ParameterIndex {
                first: part.start + tick * step + index,
                step,
                last: part.end - step + index,
            }));
        }
        layout
    }

    pub(crate) fn len(&self) -> usize {
        self.input_target.end
    }

    pub(super) fn layout(&self, problem: &Problem) -> Layout {
        let (outputs, disturbances_per_tick) = problem.model.f.shape();
        Layout {
            states: problem.model.states.len(),
            outputs,
            disturbances_per_tick,
            references: self.references.clone(),
            disturbances: self.disturbances.clone(),
            state_offset: self.state_offset.clone(),
            output_offset: self.output_offset.clone(),
            input_target: self.input_target.clone(),
        }
    }

    pub(super) fn local(&self, problem: &Problem) -> Local {
        let model = &problem.model;
        let ((states, inputs), (outputs, disturbances)) = (model.b.shape(), model.f.shape());
        let mut end = 0;
        // Picks the next `len` local parameters. With none, the signal is zero.
        let mut pick = |height, len| {
            let mut picked = Matrix::zeros(height, self.indices.len());
            picked.columns_mut(end, len).fill_diagonal(1.0);
            end += len;
            picked
        };
        let reference = pick(outputs, outputs);
        let [now, next] = [(); 2].map(|()| pick(disturbances, disturbances));
        let state_offset = pick(states, self.state_offset.len());
        let output_offset = pick(outputs, self.output_offset.len());
        Local {
            reference,
            state: &model.e * &now + state_offset,
            output: &model.f * now + &output_offset,
            next_output: &model.f * next + output_offset,
            input_target: pick(inputs, self.input_target.len()),
        }
    }

    /// Replaces the last columns of `matrix`, those of the local parameters, with those of `θ`.
    pub(super) fn at(&self, matrix: &Matrix, stage: usize) -> Matrix {
        let leading = matrix.ncols() - self.indices.len();
        let mut whole = joined(&[
            &matrix.columns(0, leading).into(),
            &Matrix::zeros(matrix.nrows(), self.len()),
        ]);
        self.add(&mut whole, matrix.columns_range(leading..), stage);
        whole
    }

    /// Adds a function of a stage's local parameters to one whose last columns are those of `θ`.
    pub(super) fn add(&self, sum: &mut Matrix, local: DMatrixView<f64>, stage: usize) {
        let leading = sum.ncols() - self.len();
        for (index, column) in self.indices.iter().zip(local.column_iter()) {
            let mut total = sum.column_mut(leading + index.at(stage));
            total += column;
        }
    }
}
