//! One stage of the horizon, in the form that the solver takes.
//!
//! Its state is the plant's, then the previous input if a rate has a weight or a limit, or a
//! stage repeats it.

use recede_solver::Signal;
use recede_solver::internal::{NormRows, Row, Sizes};

use super::parameters::Parameters;
use crate::Problem;
use crate::linalg::{Matrix, cholesky, clean_product, joined, stacked};

#[derive(Clone)]
pub(super) struct Stage {
    /// `next = A state + B input`
    pub(super) a: Matrix,
    pub(super) b: Matrix,
    /// `rows = C state + D input`
    pub(super) c: Matrix,
    pub(super) d: Matrix,
    /// The inputs, limited or not, then every other limited signal, then those of each norm.
    pub(super) rows: Vec<Row>,
    pub(super) norms: Vec<NormRows<f64>>,
    /// The stage costs `|cost [input; state; local parameters]|²`.
    pub(super) cost: Matrix,
    /// What the local parameters add to the next state, and to the rows.
    pub(super) state_affine: Matrix,
    pub(super) row_affine: Matrix,
    pub(super) parameters: Parameters,
    /// Per stage, whether it repeats the input of the one before. Empty if none does.
    pub(super) blocked: Vec<bool>,
}

impl Stage {
    pub(super) fn new(problem: &Problem) -> Self {
        let model = &problem.model;
        let (plant, inputs) = model.b.shape();
        let limited = |signal, index: usize| problem.limits(signal).is_limited(index);
        let (parameters, blocked) = (Parameters::new(problem), problem.blocked_stages());
        let has_memory = !blocked.is_empty()
            || problem.cost.input_rate.iter().any(|&weight| weight != 0.0)
            || (0..inputs).any(|index| limited(Signal::InputRate, index));
        let memory = if has_memory { inputs } else { 0 };
        let states = plant + memory;

        // Each signal as a function of `[input; state; local parameters]`.
        let local = parameters.local(problem);
        let (both, locals) = (inputs + states, local.reference.ncols());
        let widened = |matrix: Matrix| matrix.resize_horizontally(both + locals, 0.0);
        let of_local = |matrix: Matrix| matrix.insert_columns(0, both, 0.0);
        let input = widened(Matrix::identity(inputs, inputs));
        let mut rate = input.clone();
        rate.columns_mut(inputs + plant, memory).fill_diagonal(-1.0);
        let next_state = widened(joined(&[&model.b, &model.a])) + of_local(local.state);
        let output = widened(joined(&[&model.d, &model.c])) + of_local(local.output);
        let next_output = clean_product(&model.c, &next_state) + of_local(local.next_output);

        let (mut rows, mut entries) = (Vec::new(), Vec::new());
        for signal in [
            Signal::Input,
            Signal::InputRate,
            Signal::State,
            Signal::Output,
        ] {
            let limits = problem.limits(signal);
            for index in
                (0..limits.min().len()).filter(|&i| signal == Signal::Input || limited(signal, i))
            {
                let (matrix, lead) = match signal {
                    Signal::Input => (&input, 0),
                    Signal::InputRate => (&rate, 0),
                    Signal::State => (&next_state, 1),
                    _ if model.has_feedthrough(index) => (&output, 0),
                    _ => (&next_output, 1),
                };
                rows.push(Row {
                    signal,
                    index,
                    lead,
                });
                entries.push(matrix.row(index).into_owned());
            }
        }
        let state = widened(Matrix::identity(plant, plant).insert_columns(0, inputs, 0.0));
        let mut norms = Vec::new();
        for (index, norm) in problem.norms().iter().enumerate() {
            let (signal, lead) = (Signal::Norm, norm.first_stage());
            norms.push(NormRows {
                first: rows.len(),
                count: norm.of().len(),
                has_slope: norm.along().is_some(),
                is_of_inputs: norm.is_of_inputs(),
                max: norm.max(),
            });
            let factors = norm.of().iter().map(|_| 1.0).chain([norm.slope()]);
            for ((kind, member), factor) in norm.members().zip(factors) {
                let matrix = match kind {
                    Signal::Input => &input,
                    Signal::State => [&state, &next_state][lead],
                    _ => [&output, &next_output][lead],
                };
                rows.push(Row {
                    signal,
                    index,
                    lead,
                });
                entries.push(matrix.row(member) * factor);
            }
        }
        let signals = Matrix::from_rows(&entries);
        let next = stacked(&[&next_state, &input.rows(0, memory).into()]);
        let error = &output - of_local(local.reference);
        let departure = &input - of_local(local.input_target);
        let weights = &problem.cost;
        let terms = [
            (&weights.output, &error),
            (&weights.input, &departure),
            (&weights.input_rate, &rate),
        ];
        let terms = terms.map(|(weight, signal)| clean_product(&cholesky(weight), signal));
        Self {
            a: next.columns(inputs, states).into(),
            b: next.columns(0, inputs).into(),
            c: signals.columns(inputs, states).into(),
            d: signals.columns(0, inputs).into(),
            rows,
            norms,
            cost: stacked(&terms.each_ref()),
            state_affine: next.columns(both, locals).into(),
            row_affine: signals.columns(both, locals).into(),
            parameters,
            blocked,
        }
    }

    pub(super) fn states(&self) -> usize {
        self.b.nrows()
    }

    pub(super) fn inputs(&self) -> usize {
        self.b.ncols()
    }

    pub(super) fn is_blocked(&self, stage: usize) -> bool {
        self.blocked.get(stage) == Some(&true)
    }

    /// The cost of this stage, as a function of `[input; state; θ]`.
    pub(super) fn cost_at(&self, stage: usize) -> Matrix {
        self.parameters.at(&self.cost, stage)
    }

    pub(super) fn sizes(&self, stages: usize) -> Sizes {
        Sizes {
            stages,
            states: self.states(),
            inputs: self.inputs(),
            rows_per_stage: self.rows.len(),
            references: self.parameters.len(),
        }
    }

    /// The cost with `θ` at zero, as a function of `[input; state]`.
    pub(super) fn regulator_cost(&self) -> Matrix {
        self.cost.columns(0, self.inputs() + self.states()).into()
    }
}
