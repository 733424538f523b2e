//! A tick's QP written straight from docs/reference/config.md, for clarabel. Its variables are the
//! deviations from the operating point.

use std::collections::HashMap;

use recede_mpc::Side;
use recede_mpc::Signal::{self, Input, InputRate, Output, State};

use crate::problem::{Problem, SIDES, Tick};
use crate::qp::{Affine, Qp};
use crate::{Matrix, Vector, tail};

pub(crate) type Signals = Vec<Affine>;

pub(crate) struct Reference {
    pub(crate) qp: Qp,
    /// How many variables come before the slacks.
    pub(crate) variables: usize,
    /// Each stage's inputs, in absolute units.
    pub(crate) inputs: Vec<Signals>,
    /// By how much each hard limit is broken, by signal, index, stage and side.
    pub(crate) excesses: HashMap<(Signal, usize, usize, Side), Affine>,
}

pub(crate) fn constants(values: &[f64]) -> Signals {
    values.iter().copied().map(Affine::constant).collect()
}

pub(crate) fn minus(left: &[Affine], right: &[Affine]) -> Signals {
    let pairs = left.iter().zip(right);
    pairs
        .map(|(left, right)| left.clone().plus(-1.0, right))
        .collect()
}

/// The sum of the matrices times the signals, and of the constants.
fn mix(matrices: &[Matrix; 3], signals: [&[Affine]; 3], constants: [&[f64]; 2]) -> Signals {
    let row = |i: usize| {
        let mut sum = Affine::constant(constants.iter().filter_map(|it| it.get(i)).sum());
        for (matrix, signal) in matrices.iter().zip(signals) {
            for (j, value) in signal.iter().enumerate() {
                sum = sum.plus(matrix[(i, j)], value);
            }
        }
        sum
    };
    (0..matrices[0].nrows()).map(row).collect()
}

fn deviation(values: &[f64], point: &Vector) -> Signals {
    minus(&constants(values), &constants(point.as_slice()))
}

/// The plant under one tick's data. Time counts from that tick.
pub(crate) struct Plant<'a>(pub(crate) &'a Problem, pub(crate) &'a Tick);

impl Plant<'_> {
    fn previewed(values: &[f64], point: &Vector, time: usize) -> Signals {
        let known = values.chunks(point.len().max(1)).take(time + 1).next_back();
        deviation(known.unwrap_or_default(), point)
    }

    fn disturbance(&self, time: usize) -> Signals {
        Self::previewed(
            &self.1.disturbances,
            &self.0.point[2],
            time.min(self.0.previews[1]),
        )
    }

    pub(crate) fn reference(&self, time: usize) -> Signals {
        Self::previewed(
            &self.1.references,
            &self.0.point[3],
            time.min(self.0.previews[0]),
        )
    }

    pub(crate) fn input_target(&self) -> Signals {
        deviation(&self.1.input_target, &self.0.point[1])
    }

    pub(crate) fn next(&self, state: &[Affine], input: &[Affine], time: usize) -> Signals {
        let constants = [self.0.affine.as_slice(), &self.1.bias[0]];
        mix(
            &self.0.dynamics,
            [state, input, &self.disturbance(time)],
            constants,
        )
    }

    pub(crate) fn output(&self, state: &[Affine], input: &[Affine], time: usize) -> Signals {
        mix(
            &self.0.outputs,
            [state, input, &self.disturbance(time)],
            [&[], &self.1.bias[1]],
        )
    }
}

impl Reference {
    /// `None` if the terminal cost is too badly conditioned for a reference.
    pub(crate) fn new(problem: &Problem, tick: &Tick) -> Option<Self> {
        let (plant, mut qp) = (Plant(problem, tick), Qp::default());
        let [state_point, input_point, _, output_point] = &problem.point;
        let [output_weight, input_weight, rate_weight] = &problem.weights;
        let mut state = deviation(&tick.state, state_point);
        for (time, input) in tick.pending.chunks(input_point.len()).enumerate() {
            state = plant.next(&state, &deviation(input, input_point), time);
        }
        let absolute =
            |values: &[Affine], point: &Vector| minus(values, &constants((-point).as_slice()));
        let starts: Vec<usize> = (0..problem.blocks.len())
            .map(|i| problem.blocks[..i].iter().sum())
            .collect();
        let mut input = deviation(&tick.previous_input, input_point);
        let mut signals = HashMap::new();
        for stage in 0..problem.horizon {
            let (time, previous) = (problem.delay + stage, input.clone());
            if starts.contains(&stage) {
                input.fill_with(|| qp.variable());
            }
            let (output, rate) = (plant.output(&state, &input, time), minus(&input, &previous));
            qp.add_square_cost(&minus(&output, &plant.reference(time)), output_weight);
            qp.add_square_cost(&minus(&input, &plant.input_target()), input_weight);
            qp.add_square_cost(&rate, rate_weight);
            let next = plant.next(&state, &input, time);
            state.fill_with(|| qp.variable());
            qp.equalities.extend(minus(&state, &next));
            signals.insert((Input, stage), absolute(&input, input_point));
            signals.insert((InputRate, stage), rate);
            signals.insert((Output, stage), absolute(&output, output_point));
            signals.insert((State, stage + 1), absolute(&state, state_point));
        }
        let end = problem.delay + problem.horizon;
        let output = plant.output(&state, &[], end);
        signals.insert((Output, problem.horizon), absolute(&output, output_point));
        if problem.riccati {
            let error = minus(&[state, input].concat(), &tail::steady_state(&plant, end)?);
            qp.add_square_cost(&error, &tail::weight(problem)?);
        } else {
            let counts = |output| f64::from(!problem.has_feedthrough(output));
            let weight = output_weight.map_with_location(|i, j, it| it * counts(i) * counts(j));
            qp.add_square_cost(&minus(&output, &plant.reference(end)), &weight);
        }
        let mut reference = Self {
            qp,
            variables: starts.len() * input_point.len() + problem.horizon * state_point.len(),
            inputs: (0..problem.horizon)
                .map(|stage| signals[&(Input, stage)].clone())
                .collect(),
            excesses: HashMap::new(),
        };
        reference.add_limits(&plant, &signals);
        Some(reference)
    }

    fn add_limits(
        &mut self,
        Plant(problem, tick): &Plant,
        signals: &HashMap<(Signal, usize), Signals>,
    ) {
        for limited in &problem.limits {
            let signal = limited.signal;
            let sent = tick.sent.as_ref().filter(|(kind, _)| *kind == signal);
            for index in 0..limited.plain[0].len() {
                let lead = signal == State || (signal == Output && !problem.has_feedthrough(index));
                let penalties = limited.penalties.as_ref();
                let [linear, quadratic] =
                    penalties.map_or([0.0; 2], |it| it.each_ref().map(|it| it[index]));
                for stage in (0..problem.horizon).map(|stage| stage + usize::from(lead)) {
                    let staged = limited
                        .staged
                        .as_ref()
                        .filter(|(range, _)| range.contains(&stage));
                    let all = [
                        Some(&limited.plain),
                        sent.map(|it| &it.1),
                        staged.map(|it| &it.1),
                    ];
                    let slack = (linear + quadratic > 0.0).then(|| self.slack(linear, quadratic));
                    for (side, sign) in [(0, -1.0), (1, 1.0)] {
                        let bounds = all
                            .iter()
                            .flatten()
                            .map(|bounds| sign * bounds[side][index]);
                        let excess = Affine::constant(-bounds.fold(f64::INFINITY, f64::min))
                            .plus(sign, &signals[&(signal, stage)][index]);
                        match &slack {
                            Some(slack) => self.qp.inequalities.push(excess.plus(-1.0, slack)),
                            None => {
                                self.qp.inequalities.push(excess.clone());
                                self.excesses
                                    .insert((signal, index, stage, SIDES[side]), excess);
                            }
                        }
                    }
                }
            }
        }
    }

    /// The QP's cost is half the documented one.
    fn slack(&mut self, linear: f64, quadratic: f64) -> Affine {
        let slack = [self.qp.variable()];
        self.qp.add_linear_cost(linear / 2.0, &slack[0]);
        self.qp
            .add_square_cost(&slack, &Matrix::from_element(1, 1, quadratic));
        if linear > 0.0 {
            self.qp
                .inequalities
                .push(Affine::default().plus(-1.0, &slack[0]));
        }
        slack[0].clone()
    }
}
