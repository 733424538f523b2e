//! A horizon in the papers' form: minimise `y'Qy/2` with `Ay = b` and `y` in a box.
//!
//! `y` has a block for each stage from 0 to `N`, and then the reference. A block holds the state,
//! the input that led to it, and that input's limited rates and outputs.

use std::ops::Range;

use super::{Matrix, TickProblem, terminal};
use crate::Problem;
use crate::problem::Terminal;
use recede_solver::Signal;

pub(super) struct Layout {
    states: usize,
    inputs: usize,
    outputs: usize,
    horizon: usize,
    limited: Vec<(Signal, usize)>,
}

impl Layout {
    pub(super) fn of(problem: &Problem) -> Self {
        let limited = [Signal::InputRate, Signal::Output]
            .into_iter()
            .flat_map(|signal| {
                let (min, max) = (problem.limits(signal).min(), problem.limits(signal).max());
                let indices = (0..min.len()).filter(|&i| min[i].is_finite() || max[i].is_finite());
                indices.map(move |index| (signal, index))
            });
        Self {
            states: problem.model.b.nrows(),
            inputs: problem.model.b.ncols(),
            outputs: problem.model.c.nrows(),
            horizon: problem.horizon,
            limited: limited.collect(),
        }
    }

    pub(super) fn state(&self, block: usize) -> Range<usize> {
        let start = block * (self.states + self.inputs + self.limited.len());
        start..start + self.states
    }

    pub(super) fn input(&self, block: usize) -> Range<usize> {
        self.state(block).end..self.state(block).end + self.inputs
    }

    fn others(&self, block: usize) -> Range<usize> {
        self.input(block).end..self.state(block + 1).start
    }

    pub(super) fn reference(&self) -> Range<usize> {
        let start = self.state(self.horizon + 1).start;
        start..start + self.outputs
    }

    /// The variables that a measurement gives, in the order of `A`'s first rows.
    pub(super) fn given(&self) -> impl Iterator<Item = usize> {
        (0..self.input(0).end).chain(self.reference())
    }

    /// The matrix that picks these variables out of `y`.
    fn pick(&self, variables: impl Iterator<Item = usize>) -> Matrix {
        let variables: Vec<usize> = variables.collect();
        Matrix::from_fn(variables.len(), self.reference().end, |i, j| {
            f64::from(variables[i] == j)
        })
    }

    /// The problem for `b = 0`.
    pub(super) fn qp(&self, problem: &Problem) -> Result<recede_qp::Problem, String> {
        let TickProblem {
            p,
            a,
            b,
            lower,
            upper,
            ..
        } = self.matrices(problem)?;
        recede_qp::Problem::new(&p, &vec![0.0; p.len()])
            .and_then(|qp| qp.with_equalities(&a, &b))
            .and_then(|qp| qp.with_bounds(&lower, &upper))
            .map_err(|_| {
                "a number in it is beyond ±1e100: choose other units, or use \"exact\"".into()
            })
    }

    /// The matrices for `b = 0`.
    pub(super) fn matrices(&self, problem: &Problem) -> Result<TickProblem, String> {
        let (model, cost, size) = (&problem.model, &problem.cost, self.reference().end);
        if let Some(feature) = beyond_the_form(problem) {
            return Err(format!(
                "it has {feature}, which the papers' form has no place for"
            ));
        }
        if size > recede_qp::Problem::MAX_VARIABLES {
            return Err(format!(
                "it has {size} variables, but the limit is {}: shorten the horizon, or use \"exact\"",
                recede_qp::Problem::MAX_VARIABLES
            ));
        }
        let reference = self.pick(self.reference());
        let weights = [&cost.output, &cost.input, &cost.input_rate].map(square_root);
        let mut hessian = Matrix::zeros(size, size);
        let mut add_square = |term: Matrix| hessian.gemm(2.0, &term.transpose(), &term, 1.0);
        let mut equalities = rows(&self.pick(self.given().chain(self.others(0))));
        let (mut lower, mut upper) = (vec![f64::NEG_INFINITY; size], vec![f64::INFINITY; size]);

        for block in 1..=self.horizon {
            let [state, next] = [block - 1, block].map(|block| self.pick(self.state(block)));
            let [previous, input] = [block - 1, block].map(|block| self.pick(self.input(block)));
            let (rate, output) = (&input - previous, &model.c * &state + &model.d * &input);
            for (weight, signal) in weights.iter().zip([&(&output - &reference), &input, &rate]) {
                add_square(weight * signal);
            }
            equalities.extend(rows(&(&model.a * state + &model.b * &input - &next)));
            for (variable, &(signal, index)) in self.others(block).zip(&self.limited) {
                let value = match signal {
                    Signal::InputRate => rate.row(index).into(),
                    _ if model.has_feedthrough(index) => output.row(index).into(),
                    _ => model.c.row(index) * &next,
                };
                let mut row: Vec<f64> = value.iter().copied().collect();
                row[variable] = -1.0;
                equalities.push(row);
            }
            let signals = (0..self.states)
                .map(|index| (Signal::State, index))
                .chain((0..self.inputs).map(|index| (Signal::Input, index)))
                .chain(self.limited.iter().copied());
            for (variable, (signal, index)) in (self.state(block).start..).zip(signals) {
                let limits = problem.limits(signal);
                (lower[variable], upper[variable]) = (limits.min()[index], limits.max()[index]);
            }
        }
        add_square(self.terminal_term(problem, &reference)?);
        Ok(TickProblem {
            p: rows(&hessian),
            b: vec![0.0; equalities.len()],
            a: equalities,
            lower,
            upper,
            first_input: self.input(1),
        })
    }

    /// The terminal cost is this term's square.
    fn terminal_term(&self, problem: &Problem, reference: &Matrix) -> Result<Matrix, String> {
        let (model, last) = (&problem.model, self.state(self.horizon));
        Ok(match &problem.cost.terminal {
            Terminal::Weight(weight) => {
                let counts = |output| f64::from(!model.has_feedthrough(output));
                let weight = weight.map_with_location(|i, j, entry| entry * counts(i) * counts(j));
                square_root(&weight) * (&model.c * self.pick(last) - reference)
            }
            Terminal::Riccati => {
                let (cost, steady) = terminal::riccati(problem)
                    .ok_or("its \"riccati\" cost is lost in rounding: use \"exact\"")?;
                square_root(&cost)
                    * (self.pick(last.chain(self.input(self.horizon))) - steady * reference)
            }
        })
    }
}

/// The first feature of a problem that this form has no place for.
fn beyond_the_form(problem: &Problem) -> Option<&'static str> {
    let model = &problem.model;
    let has_target = model.operating_point.input.iter().any(|&it| it != 0.0);
    let features = [
        (!problem.norms().is_empty(), "norm limits"),
        (!model.disturbances.is_empty(), "measured disturbances"),
        (
            !model.is_linear() || has_target,
            "an operating point or an affine term",
        ),
        (model.input_delay > 0, "an input delay"),
        (
            !problem.has_plain_limits(),
            "soft limits or limits by stage",
        ),
        (problem.reference_preview() > 0, "a preview"),
        (!problem.blocks().is_empty(), "a control horizon or blocks"),
        (problem.estimator().is_some(), "an estimator"),
    ];
    features
        .into_iter()
        .find_map(|(is_used, name)| is_used.then_some(name))
}

/// An `S` with `S'S = weight`. A sum of such squares is semidefinite whatever the rounding.
pub(super) fn square_root(weight: &Matrix) -> Matrix {
    let eigen = weight.clone().symmetric_eigen();
    Matrix::from_diagonal(&eigen.eigenvalues.map(|value| value.max(0.0).sqrt()))
        * eigen.eigenvectors.transpose()
}

fn rows(matrix: &Matrix) -> Vec<Vec<f64>> {
    let rows = matrix.row_iter();
    rows.map(|row| row.iter().copied().collect()).collect()
}
