//! A tick as a least-squares problem in stages, in double-double arithmetic (32 digits).
//!
//! A stage's variables are `[u; x; previous u; 1]`, and every signal is a row that multiplies them.

use std::iter::zip;

use qd::Quad;
use recede_mpc::Signal::{self, Input, InputRate, Output, State};

use super::Matrix;
use super::case::Query;
use super::plant::column;
use super::problem::{Problem, Terminal};
use super::riccati::InfiniteHorizon;

pub(super) type Row = Vec<Quad>;

pub(super) struct Stages {
    pub(super) inputs: usize,
    pub(super) horizon: usize,
    /// Each must be at most zero at its stage.
    pub(super) limits: Vec<(usize, Row)>,
    /// `[x; previous u]` at stage 0.
    pub(super) start: Row,
    /// Gives the next `[x; previous u]`.
    dynamics: Vec<Row>,
    /// The cost is half the sum of these rows' squares.
    running: Vec<Row>,
    terminal: Vec<Row>,
}

impl Stages {
    pub(super) fn new(problem: &Problem, query: &Query) -> Self {
        let plant = &problem.plant;
        let (n, m, _) = plant.sizes();
        let all = Matrix::identity(n + 2 * m + 1, n + 2 * m + 1);
        let (input, state) = (all.rows(0, m), all.rows(m, n));
        let (previous, one) = (all.rows(m + n, m), all.rows(n + 2 * m, 1));
        let signal = |signal: Signal| match signal {
            Input => input.into_owned(),
            InputRate => input - previous,
            State => state.into_owned(),
            _ => &plant.c * state + &plant.d * input,
        };
        let reference = column(&query.reference);
        let error = signal(Output) - &reference * one;
        let on_outputs = |weight: &Matrix| {
            let counts = |output| f64::from(!plant.has_feedthrough(output));
            let weight = weight.map_with_location(|i, j, value| value * counts(i) * counts(j));
            weighted(&weight, &error)
        };
        let terminal = match &problem.terminal {
            Terminal::Stage => on_outputs(&problem.output_weight),
            Terminal::Weight(weight) => on_outputs(weight),
            Terminal::Riccati => {
                let tail = InfiniteHorizon::of(problem).expect("the generator tried it");
                let offset = all.rows(m, n + m) - tail.steady_state * &reference * one;
                weighted(&tail.weight, &offset)
            }
        };
        let mut limits = Vec::new();
        for (kind, index, stage, limit) in plant.limited() {
            for (sign, bound) in [(-1.0, limit.min), (1.0, limit.max)] {
                if bound.is_finite() {
                    let excess = (signal(kind).rows(index, 1) - one * bound) * sign;
                    limits.push((stage, widened(excess.as_slice())));
                }
            }
        }
        let next = &plant.a * state + &plant.b * input;
        Self {
            inputs: m,
            horizon: plant.horizon,
            limits,
            start: widened(&[&query.state[..], &query.previous_input].concat()),
            dynamics: [rows(&next), rows(&signal(Input))].concat(),
            running: [
                weighted(&problem.output_weight, &error),
                weighted(&problem.input_weight, &signal(Input)),
                weighted(&problem.rate_weight, &signal(InputRate)),
            ]
            .concat(),
            terminal,
        }
    }

    /// All variables zero.
    pub(super) fn origin(&self) -> Vec<Row> {
        let mut variables = vec![Quad::ZERO; self.inputs + self.start.len()];
        variables.push(Quad::ONE);
        vec![variables; self.horizon + 1]
    }

    /// The change of `point` that obeys the dynamics from `start`, and minimises the cost plus the
    /// squares of the `extra` rows. Those act on the change, and its constant is 1.
    pub(super) fn step(&self, point: &[Row], start: &[Quad], extra: Vec<Vec<Row>>) -> Vec<Row> {
        let (m, last) = (self.inputs, self.inputs + self.start.len());
        let mut laws = Vec::new();
        let mut later: Vec<Row> = Vec::new();
        for (stage, mut rows) in extra.into_iter().enumerate().rev() {
            let is_end = stage == self.horizon;
            let cost = if is_end {
                &self.terminal
            } else {
                &self.running
            };
            rows.extend(cost.iter().map(|row| {
                let mut moved = row.clone();
                moved[last] = dot(row, &point[stage]);
                moved
            }));
            rows.extend(later.iter().map(|row| {
                let mut earlier = combination(&row[m..last], &self.dynamics);
                earlier[last] = row[last];
                earlier
            }));
            let mut triangle = triangle(rows, last);
            later = triangle.split_off(m);
            laws.push(triangle);
        }
        let mut change = self.origin();
        let mut state = start.to_vec();
        for (stage, (variables, law)) in zip(&mut change, laws.iter().rev()).enumerate() {
            variables[m..last].copy_from_slice(&state);
            for input in (0..m).rev().filter(|_| stage < self.horizon) {
                variables[input] = -dot(&law[input], variables) / law[input][input];
            }
            state = self
                .dynamics
                .iter()
                .map(|row| dot(row, variables))
                .collect();
            variables[last] = Quad::ZERO;
        }
        change
    }
}

pub(super) fn dot(left: &[Quad], right: &[Quad]) -> Quad {
    zip(left, right)
        .filter(|(left, _)| left.0 != 0.0)
        .fold(Quad::ZERO, |sum, (&left, &right)| sum + left * right)
}

pub(super) fn add_scaled(sum: &mut [Quad], factor: Quad, row: &[Quad]) {
    if factor.0 != 0.0 {
        zip(sum, row).for_each(|(sum, &value)| *sum += factor * value);
    }
}

fn combination(factors: &[Quad], rows: &[Row]) -> Row {
    let mut sum = vec![Quad::ZERO; rows[0].len()];
    zip(factors, rows).for_each(|(&factor, row)| add_scaled(&mut sum, factor, row));
    sum
}

/// `size` rows of a triangle with the same sum of squares up to a constant, by Gram-Schmidt.
fn triangle(mut rows: Vec<Row>, size: usize) -> Vec<Row> {
    let mut triangle = vec![vec![Quad::ZERO; size + 1]; size];
    for (j, top) in triangle.iter_mut().enumerate() {
        for row in &rows {
            add_scaled(&mut top[j..], row[j], &row[j..]);
        }
        if top[j].0 < 1e-200 {
            top.fill(Quad::ZERO);
            continue;
        }
        let inverse = Quad::ONE / top[j].sqrt();
        top.iter_mut().for_each(|value| *value *= inverse);
        for row in &mut rows {
            let share = row[j] * inverse;
            add_scaled(&mut row[j..], -share, &top[j..]);
        }
    }
    triangle
}

/// A root of `weight` times the signals. The root is Cholesky's, with pivoting.
fn weighted(weight: &Matrix, signals: &Matrix) -> Vec<Row> {
    let is_diagonal = *weight == Matrix::from_diagonal(&weight.diagonal());
    let noise = if is_diagonal {
        0.0
    } else {
        1e-14 * weight.amax()
    };
    let (mut rest, signals, mut result) = (weight.clone(), rows(signals), Vec::new());
    loop {
        let (index, pivot) = rest.diagonal().argmax();
        if pivot <= noise {
            return result;
        }
        let root = rest.column(index) / pivot.sqrt();
        rest -= &root * root.transpose();
        rest[(index, index)] = 0.0;
        result.push(combination(&widened(root.as_slice()), &signals));
    }
}

fn rows(matrix: &Matrix) -> Vec<Row> {
    let rows = matrix.row_iter();
    rows.map(|row| widened(row.transpose().as_slice()))
        .collect()
}

fn widened(values: &[f64]) -> Row {
    values.iter().copied().map(Quad::from_f64).collect()
}
