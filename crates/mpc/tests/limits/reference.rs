//! A problem as the manual states it, with a slack variable per soft limit, for clarabel.

use recede_mpc::{Side, Signal};

use crate::Matrix;
use crate::problem::{Problem, Query};
use crate::qp::{Affine, Qp};

/// Inputs, rates, states and outputs, by stage and then by index.
pub(crate) struct Signals([Vec<Vec<Affine>>; 4]);

impl Signals {
    /// `inputs` has those of each stage. `name` may put a variable in place of each state.
    pub(crate) fn new(
        problem: &Problem,
        query: &Query,
        inputs: Vec<Vec<Affine>>,
        mut name: impl FnMut(Affine) -> Affine,
    ) -> Self {
        let [a, b, c, d] = &problem.model;
        let mut states = vec![constants(query.state.as_slice())];
        let mut previous = constants(query.previous.as_slice());
        let (mut rates, mut outputs) = (Vec::new(), Vec::new());
        for (stage, input) in inputs.iter().enumerate() {
            rates.push(difference(input, &previous));
            outputs.push(product([(c, &states[stage]), (d, input)]));
            let next = product([(a, &states[stage]), (b, input)]);
            states.push(next.into_iter().map(&mut name).collect());
            previous.clone_from(input);
        }
        outputs.push(product([(c, &states[problem.horizon]), (d, &[])]));
        Self([inputs, rates, states, outputs])
    }

    pub(crate) fn at(&self, (signal, index): (Signal, usize), stage: usize) -> &Affine {
        &self.0[signal as usize][stage][index]
    }
}

pub(crate) fn constants(values: &[f64]) -> Vec<Affine> {
    values.iter().copied().map(Affine::constant).collect()
}

fn difference(one: &[Affine], other: &[Affine]) -> Vec<Affine> {
    let pairs = one.iter().zip(other);
    pairs
        .map(|(one, other)| one.clone().plus(-1.0, other))
        .collect()
}

fn product(parts: [(&Matrix, &[Affine]); 2]) -> Vec<Affine> {
    let mut sums = vec![Affine::default(); parts[0].0.nrows()];
    for (row, sum) in sums.iter_mut().enumerate() {
        for (matrix, values) in parts {
            for (column, value) in values.iter().enumerate() {
                *sum = sum.clone().plus(matrix[(row, column)], value);
            }
        }
    }
    sums
}

/// Half the cost, within the limits that `counts` accepts.
pub(crate) fn formulate(
    problem: &Problem,
    query: &Query,
    counts: impl Fn((Signal, usize), usize, Side) -> bool,
) -> (Qp, Signals) {
    let mut qp = Qp::default();
    let mut inputs: Vec<Vec<Affine>> = (0..problem.moves)
        .map(|_| query.previous.iter().map(|_| qp.variable()).collect())
        .collect();
    inputs.resize(problem.horizon, inputs[problem.moves - 1].clone());
    let signals = Signals::new(problem, query, inputs, |value| {
        let state = qp.variable();
        qp.equalities.push(value.plus(-1.0, &state));
        state
    });
    let square = |qp: &mut Qp, value: &Affine, weight| {
        qp.add_square_cost(
            std::slice::from_ref(value),
            &Matrix::from_element(1, 1, weight),
        );
    };
    for (which, stage) in problem.rows() {
        let value = signals.at(which, stage);
        let (weight, target) = problem.weight_and_target(query, which);
        square(&mut qp, &Affine::constant(-target).plus(1.0, value), weight);
        let [min, max] = problem.limits_at(query, which, stage);
        for (side, sign, limit) in [(Side::Min, -1.0, min), (Side::Max, 1.0, max)] {
            if limit.is_infinite() || !counts(which, stage, side) {
                continue;
            }
            let mut excess = Affine::constant(-sign * limit).plus(sign, value);
            let [linear, quadratic] = problem.penalties(which);
            if linear + quadratic > 0.0 {
                let slack = qp.variable();
                qp.add_linear_cost(linear / 2.0, &slack);
                square(&mut qp, &slack, quadratic);
                if linear > 0.0 {
                    qp.inequalities.push(Affine::default().plus(-1.0, &slack));
                }
                excess = excess.plus(-1.0, &slack);
            }
            qp.inequalities.push(excess);
        }
    }
    (qp, signals)
}
