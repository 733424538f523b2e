//! A model with its limits and horizon: all that feasibility depends on.

use std::ops::Range;

use recede_mpc::{Config, Signal};

use super::case::Query;
use super::{Matrix, Vector};

pub(crate) const SIGNALS: [Signal; 4] = [
    Signal::Input,
    Signal::InputRate,
    Signal::State,
    Signal::Output,
];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Interval {
    pub(crate) min: f64,
    pub(crate) max: f64,
}

impl Interval {
    pub(crate) const ALL: Self = Self {
        min: f64::NEG_INFINITY,
        max: f64::INFINITY,
    };

    pub(crate) fn within(magnitude: f64) -> Self {
        Self {
            min: -magnitude,
            max: magnitude,
        }
    }

    pub(crate) fn contains(self, value: f64) -> bool {
        self.min <= value && value <= self.max
    }

    /// What an error is measured against: the range, or 1 where there is none.
    pub(crate) fn scale(self) -> f64 {
        let range = self.max - self.min;
        if range.is_normal() { range } else { 1.0 }
    }

    /// How far outside a value lies.
    pub(crate) fn violation(self, value: f64) -> f64 {
        (value - value.clamp(self.min, self.max)).abs()
    }
}

/// One list for each kind of signal.
#[derive(Clone, Debug)]
pub(crate) struct PerSignal<T>([Vec<T>; 4]);

impl<T> PerSignal<T> {
    pub(crate) fn from_fn(list: impl FnMut(Signal) -> Vec<T>) -> Self {
        Self(SIGNALS.map(list))
    }

    fn position(signal: Signal) -> usize {
        SIGNALS
            .iter()
            .position(|&known| known == signal)
            .expect("a known kind of signal")
    }
}

impl<T> std::ops::Index<Signal> for PerSignal<T> {
    type Output = [T];

    fn index(&self, signal: Signal) -> &[T] {
        &self.0[Self::position(signal)]
    }
}

impl<T> std::ops::IndexMut<Signal> for PerSignal<T> {
    fn index_mut(&mut self, signal: Signal) -> &mut [T] {
        &mut self.0[Self::position(signal)]
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Plant {
    pub(crate) a: Matrix,
    pub(crate) b: Matrix,
    pub(crate) c: Matrix,
    pub(crate) d: Matrix,
    pub(crate) horizon: usize,
    pub(crate) limits: PerSignal<Interval>,
}

impl Plant {
    pub(crate) fn unlimited(a: Matrix, b: Matrix, c: Matrix, d: Matrix, horizon: usize) -> Self {
        let limits = PerSignal::from_fn(|signal| match signal {
            Signal::State => vec![Interval::ALL; a.nrows()],
            Signal::Output => vec![Interval::ALL; c.nrows()],
            _ => vec![Interval::ALL; b.ncols()],
        });
        Self {
            a,
            b,
            c,
            d,
            horizon,
            limits,
        }
    }

    /// Reads the discrete model off a config by its response to unit vectors.
    pub(crate) fn of(config: &Config) -> Self {
        let model = config.model();
        let (n, m, p) = (
            model.states().len(),
            model.inputs().len(),
            model.outputs().len(),
        );
        let mut system = Matrix::zeros(n + p, n + m);
        for (index, column) in system.as_mut_slice().chunks_mut(n + p).enumerate() {
            let mut unit = vec![0.0; n + m];
            unit[index] = 1.0;
            model.advance(&unit[..n], &unit[n..], &mut column[..n]);
            model.output(&unit[..n], &unit[n..], &mut column[n..]);
        }
        let block = |start, shape| system.view(start, shape).into_owned();
        Self {
            a: block((0, 0), (n, n)),
            b: block((0, n), (n, m)),
            c: block((n, 0), (p, n)),
            d: block((n, n), (p, m)),
            horizon: config.horizon(),
            limits: PerSignal::from_fn(|signal| {
                let limits = config.limits(signal);
                let pairs = limits.min().iter().zip(limits.max());
                pairs.map(|(&min, &max)| Interval { min, max }).collect()
            }),
        }
    }

    /// The numbers of states, inputs and outputs.
    pub(crate) fn sizes(&self) -> (usize, usize, usize) {
        (self.a.nrows(), self.b.ncols(), self.c.nrows())
    }

    pub(crate) fn has_feedthrough(&self, output: usize) -> bool {
        self.d.row(output).iter().any(|&gain| gain != 0.0)
    }

    /// The stages at which a signal's limits hold.
    pub(crate) fn limited_stages(&self, signal: Signal, index: usize) -> Range<usize> {
        match signal {
            Signal::State => 1..self.horizon + 1,
            Signal::Output if !self.has_feedthrough(index) => 1..self.horizon + 1,
            _ => 0..self.horizon,
        }
    }

    /// Every signal, index and stage that has a limit.
    pub(crate) fn limited(&self) -> impl Iterator<Item = (Signal, usize, usize, Interval)> {
        SIGNALS.into_iter().flat_map(move |signal| {
            let limits = self.limits[signal].iter().copied().enumerate();
            limits
                .filter(|&(_, limit)| limit != Interval::ALL)
                .flat_map(move |(index, limit)| {
                    self.limited_stages(signal, index)
                        .map(move |stage| (signal, index, stage, limit))
                })
        })
    }

    pub(crate) fn advance(&self, state: &[f64], input: &[f64]) -> Vec<f64> {
        (&self.a * column(state) + &self.b * column(input))
            .data
            .into()
    }

    /// Every signal at stages 0 to N, as `[signal][stage][index]`. Inputs past the plan are zero.
    pub(crate) fn simulate(&self, query: &Query, plan: &[Vec<f64>]) -> PerSignal<Vector> {
        let [mut inputs, mut rates, mut states, mut outputs] = [const { Vec::new() }; 4];
        let (mut state, mut previous) = (column(&query.state), column(&query.previous_input));
        for stage in 0..=self.horizon {
            let input = plan
                .get(stage)
                .map_or(Vector::zeros(self.b.ncols()), |u| column(u));
            let next = &self.a * &state + &self.b * &input;
            outputs.push(&self.c * &state + &self.d * &input);
            rates.push(&input - &previous);
            states.push(std::mem::replace(&mut state, next));
            inputs.push(input.clone());
            previous = input;
        }
        PerSignal([inputs, rates, states, outputs])
    }
}

pub(crate) fn column(values: &[f64]) -> Vector {
    Vector::from_column_slice(values)
}
