//! The same problem in other units. The controller gets the badly scaled form and the reference
//! the well-scaled one, so the reference stays accurate.

use fastrand::Rng;
use recede_mpc::Signal::{self, Input, InputRate, Output, State};

use super::Matrix;
use super::case::Query;
use super::judge::Reply;
use super::plant::{Interval, PerSignal, Plant};
use super::problem::{Problem, Terminal};

/// What each signal, and the cost, is multiplied by.
pub(crate) struct Units {
    factors: PerSignal<f64>,
    cost: f64,
}

impl Units {
    /// Factors of up to `decades` powers of ten either way. With 0, all are exactly 1.
    pub(crate) fn random(rng: &mut Rng, plant: &Plant, decades: f64) -> Self {
        let mut factor = || 10_f64.powf(decades * (2.0 * rng.f64() - 1.0));
        let mut factors =
            PerSignal::from_fn(|signal| plant.limits[signal].iter().map(|_| factor()).collect());
        let inputs = factors[Input].to_vec();
        factors[InputRate].copy_from_slice(&inputs);
        Self {
            factors,
            cost: factor(),
        }
    }

    pub(crate) fn scale_problem(&self, problem: &Problem) -> Problem {
        let map = |matrix: &Matrix, to: Signal, from: Signal| {
            matrix.map_with_location(|i, j, v| v * self.factors[to][i] / self.factors[from][j])
        };
        let weight = |matrix: &Matrix, signal: Signal| {
            let factors = &self.factors[signal];
            matrix.map_with_location(|i, j, v| v * self.cost / (factors[i] * factors[j]))
        };
        let plant = &problem.plant;
        let limits = PerSignal::from_fn(|signal| {
            let pairs = plant.limits[signal].iter().zip(&self.factors[signal]);
            pairs
                .map(|(limit, f)| Interval {
                    min: limit.min * f,
                    max: limit.max * f,
                })
                .collect()
        });
        Problem {
            plant: Plant {
                a: map(&plant.a, State, State),
                b: map(&plant.b, State, Input),
                c: map(&plant.c, Output, State),
                d: map(&plant.d, Output, Input),
                horizon: plant.horizon,
                limits,
            },
            output_weight: weight(&problem.output_weight, Output),
            input_weight: weight(&problem.input_weight, Input),
            rate_weight: weight(&problem.rate_weight, Input),
            terminal: match &problem.terminal {
                Terminal::Weight(matrix) => Terminal::Weight(weight(matrix, Output)),
                other => other.clone(),
            },
        }
    }

    pub(crate) fn scale_query(&self, query: &Query) -> Query {
        let scale = |values: &[f64], signal: Signal| {
            values
                .iter()
                .zip(&self.factors[signal])
                .map(|(value, f)| value * f)
                .collect()
        };
        Query {
            state: scale(&query.state, State),
            reference: scale(&query.reference, Output),
            previous_input: scale(&query.previous_input, Input),
        }
    }

    pub(crate) fn unscale_reply(&self, mut reply: Reply) -> Reply {
        for input in reply.plan.iter_mut().chain([&mut reply.input]) {
            input
                .iter_mut()
                .zip(&self.factors[Input])
                .for_each(|(value, f)| *value /= f);
        }
        for conflict in &mut reply.conflicts {
            conflict.weight *= self.factors[conflict.signal][conflict.index];
        }
        reply
    }
}
