//! The Riccati recursion in square-root form.
//!
//! A cost is kept as its Cholesky factor, `|S [state; θ]|²`, so it can never turn indefinite, and it
//! bears the square of the condition number that the plain recursion does.

use super::stage::Stage;
use crate::linalg::{CANCELLED, Matrix, joined, row_norms, rows_scaled, stacked, triangle};

/// The best input of one stage, `input = feedback state + feedforward θ + perturbation v`,
/// where a departure `v` adds `v'v` to the cost.
pub(super) struct Law {
    pub(super) feedback: Matrix,
    pub(super) feedforward: Matrix,
    pub(super) perturbation: Matrix,
    /// The inverse map: `v = departure [input; state]`, with `θ` at zero.
    pub(super) departure: Matrix,
    /// How much larger the terms of a unit of perturbation are than their sum.
    pub(super) cancellation: f64,
}

/// Why a recursion has no law.
#[derive(Clone, Copy, Debug)]
pub(super) enum Failure {
    /// This input can change at this stage, along with others, at no cost.
    Undetermined {
        input: usize,
        stage: usize,
    },
    Overflow,
}

/// `next = A state + B input`
#[derive(Clone, Copy)]
pub(super) struct System<'a> {
    pub(super) a: &'a Matrix,
    pub(super) b: &'a Matrix,
}

impl System<'_> {
    pub(super) fn states(self) -> usize {
        self.b.nrows()
    }

    pub(super) fn inputs(self) -> usize {
        self.b.ncols()
    }
}

impl Stage {
    pub(super) fn system(&self) -> System<'_> {
        let Self { a, b, .. } = self;
        System { a, b }
    }
}

/// One step back in time.
pub(super) struct Step {
    /// The triangle of `[input; state; θ]`, as far as the inputs and states reach.
    triangle: Matrix,
    inputs: usize,
    /// Per input, the size of the terms that its column was summed from.
    terms: Vec<f64>,
    /// The first input that can change, along with others, at no cost.
    undetermined: Option<usize>,
}

impl Step {
    /// Adds a stage's `cost` to the cost `later` of the next state.
    pub(super) fn new(system: System, cost: &Matrix, later: &Matrix) -> Self {
        let (states, inputs) = (system.states(), system.inputs());
        let by_state = later.columns(0, states);
        let terms = stacked(&[
            &cost.columns(0, inputs).into(),
            &(by_state.abs() * system.b.abs()),
        ]);
        let terms = row_norms(&terms.transpose());
        let mut whole = stacked(&[cost, &future(system, later)]);
        let mut undetermined = None;
        loop {
            let triangle = triangle(whole.clone(), inputs + states);
            let idle =
                |&i: &usize| terms[i].is_finite() && triangle[(i, i)].abs() <= CANCELLED * terms[i];
            let Some(input) = (0..inputs).find(idle) else {
                return Self {
                    triangle,
                    inputs,
                    terms: terms.data.into(),
                    undetermined,
                };
            };
            // An input that the others can stand in for is fixed at zero, so that the cost to go
            // is still right.
            undetermined = undetermined.or(Some(input));
            whole = whole.insert_row(0, 0.0);
            whole.column_mut(input).fill(0.0);
            whole[(0, input)] = terms[input].max(1.0);
        }
    }

    /// The cost of this stage's state, under the best input.
    pub(super) fn cost_to_go(&self) -> Matrix {
        let inputs = self.inputs;
        self.triangle.view_range(inputs.., inputs..).into()
    }

    pub(super) fn law(&self, stage: usize) -> Result<Law, Failure> {
        let (inputs, both) = (self.inputs, self.triangle.nrows());
        if !self.triangle.iter().all(|entry| entry.is_finite()) {
            return Err(Failure::Overflow);
        }
        if let Some(input) = self.undetermined {
            return Err(Failure::Undetermined { input, stage });
        }
        let pivots = self.triangle.view_range(..inputs, ..inputs);
        let solve = |rhs: Matrix| pivots.solve_upper_triangular(&rhs).ok_or(Failure::Overflow);
        let perturbation = solve(Matrix::identity(inputs, inputs))?;
        Ok(Law {
            cancellation: rows_scaled(&perturbation, &self.terms).amax(),
            feedback: solve(-self.triangle.view_range(..inputs, inputs..both))?,
            feedforward: solve(-self.triangle.view_range(..inputs, both..))?,
            perturbation,
            departure: self.triangle.view_range(..inputs, ..both).into(),
        })
    }
}

/// The cost `later` of the next state, as a function of `[input; state; θ]`.
fn future(System { a, b }: System, later: &Matrix) -> Matrix {
    let (by_state, rest) = later.columns_range_pair(..a.nrows(), a.nrows()..);
    joined(&[&(by_state * b), &(by_state * a), &rest.into()])
}

/// Inside a block the input cannot change, so that stage's feedback law is `u[k] = u[k-1]`. Returns
/// that law and the cost to go.
fn blocked(stage: &Stage, cost: &Matrix, later: &Matrix) -> (Law, Matrix) {
    let (states, inputs) = (stage.states(), stage.inputs());
    let whole = stacked(&[cost, &future(stage.system(), later)]);
    let mut rest: Matrix = whole.columns_range(inputs..).into();
    let mut by_memory = rest.columns_mut(states - inputs, inputs);
    by_memory += whole.columns(0, inputs);
    let law = Law {
        feedback: Matrix::identity(inputs, inputs).insert_columns(0, states - inputs, 0.0),
        feedforward: Matrix::zeros(inputs, rest.ncols() - states),
        perturbation: Matrix::zeros(inputs, inputs),
        departure: Matrix::zeros(inputs, inputs + states),
        cancellation: 1.0,
    };
    (law, triangle(rest, states))
}

/// The laws of all stages, where stage `k` costs `|cost(k) [input; state; θ]|²`.
pub(super) fn laws(
    stage: &Stage,
    horizon: usize,
    cost: impl Fn(usize) -> Matrix,
    terminal: &Matrix,
) -> Result<Vec<Law>, Failure> {
    let (mut laws, mut later) = (Vec::with_capacity(horizon), terminal.clone());
    for index in (0..horizon).rev() {
        if later.ncols() > stage.states() {
            let affine = later.columns(0, stage.states()) * &stage.state_affine;
            stage.parameters.add(&mut later, affine.as_view(), index);
        }
        let law;
        (law, later) = if stage.is_blocked(index) {
            blocked(stage, &cost(index), &later)
        } else {
            let step = Step::new(stage.system(), &cost(index), &later);
            (step.law(index)?, step.cost_to_go())
        };
        laws.push(law);
    }
    laws.reverse();
    Ok(laws)
}
