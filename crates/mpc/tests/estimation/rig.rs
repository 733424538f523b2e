//! A plant in a loop with its controller.

use std::collections::VecDeque;

use nalgebra::DMatrix;
use recede_mpc::{Config, Controller, Measurement, Model, Signal, Status};

pub(crate) const SATELLITE: &str = include_str!("../../../../configs/satellite-sensors.toml");
pub(crate) const TANKS: &str = include_str!("../../../../configs/tanks-offset-free.toml");

pub(crate) fn parse(text: &str) -> Config {
    Config::parse(text, "test").unwrap_or_else(|error| panic!("{error}\n{text}"))
}

pub(crate) fn edited(text: &str, from: &str, to: &str) -> String {
    assert!(text.contains(from), "{from}");
    text.replacen(from, to, 1)
}

/// `text` with another `[estimator]`, and no scenario.
pub(crate) fn with_estimator(text: &str, keys: &str) -> String {
    let (before, _) = text.split_once("[estimator]").unwrap();
    format!("{before}[estimator]\n{keys}")
}

pub(crate) fn distance(left: &[f64], right: &[f64]) -> f64 {
    assert_eq!(left.len(), right.len());
    let gaps = left.iter().zip(right).map(|(left, right)| left - right);
    gaps.map(|gap| gap * gap).sum::<f64>().sqrt()
}

pub(crate) fn random(rng: &mut fastrand::Rng, rows: usize, columns: usize) -> DMatrix<f64> {
    DMatrix::from_fn(rows, columns, |_, _| 2.0 * rng.f64() - 1.0)
}

pub(crate) fn toml(matrix: &DMatrix<f64>) -> String {
    let rows = matrix.row_iter().map(|row| row.iter().copied().collect());
    format!("{:?}", rows.collect::<Vec<Vec<_>>>())
}

pub(crate) struct Rig {
    pub(crate) controller: Controller,
    plant: Model,
    sensors: Vec<(Signal, usize)>,
    pub(crate) state: Vec<f64>,
    /// The input that acted last, then those on their way.
    inputs: VecDeque<Vec<f64>>,
    /// Added to the state at each tick.
    pub(crate) load: Vec<f64>,
    pub(crate) disturbance: Vec<f64>,
}

impl Rig {
    pub(crate) fn new(text: &str) -> Self {
        let config = parse(text);
        let true_model = config.scenario().and_then(|it| it.true_model());
        let point = config.model().operating_point();
        Self {
            controller: Controller::new(&config).unwrap(),
            plant: true_model.unwrap_or(config.model()).clone(),
            sensors: config.estimator().unwrap().sensors().into(),
            state: point.state.clone(),
            inputs: vec![point.input.clone(); 1 + config.model().input_delay()].into(),
            load: vec![0.0; point.state.len()],
            disturbance: point.disturbance.clone(),
        }
    }

    pub(crate) fn input(&self) -> Vec<f64> {
        self.inputs.back().unwrap().clone()
    }

    pub(crate) fn output(&self) -> Vec<f64> {
        let mut output = vec![0.0; self.plant.outputs().len()];
        (self.plant).output_with(&self.state, &self.inputs[0], &self.disturbance, &mut output);
        output
    }

    /// Runs a tick on readings that `spoil` may change. Returns its status and the estimate's error.
    pub(crate) fn tick(
        &mut self,
        reference: &[f64],
        spoil: impl FnOnce(&mut [f64]),
    ) -> (Status, f64) {
        let (output, previous) = (self.output(), self.input());
        let read = |&(signal, index): &(Signal, usize)| match signal {
            Signal::State => self.state[index],
            _ => output[index],
        };
        let mut measured: Vec<_> = self.sensors.iter().map(read).collect();
        spoil(&mut measured);
        let measurement = Measurement::new(&[], reference)
            .with_measured(&measured)
            .with_previous_input(&previous)
            .with_disturbance(&self.disturbance);
        let heap = allocation_counter::measure(|| {
            self.controller.tick(&measurement);
        });
        assert_eq!(heap.count_total, 0, "a tick allocated");
        let command = self.controller.last_command().unwrap();
        let outcome = (command.status, distance(command.estimate, &self.state));
        self.send(command.input.to_vec());
        outcome
    }

    /// Runs ticks with exact readings, all of which must be optimal.
    pub(crate) fn run(&mut self, reference: &[f64], ticks: usize) {
        for tick in 0..ticks {
            assert_eq!(
                self.tick(reference, |_| ()).0,
                Status::Optimal,
                "tick {tick}"
            );
        }
    }

    /// Moves the plant on by a tick.
    pub(crate) fn send(&mut self, input: Vec<f64>) {
        self.inputs.pop_front();
        self.inputs.push_back(input);
        let state = self.state.clone();
        (self.plant).advance_with(&state, &self.inputs[0], &self.disturbance, &mut self.state);
        (self.state.iter_mut().zip(&self.load)).for_each(|(state, load)| *state += load);
    }
}
