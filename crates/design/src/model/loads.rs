//! The disturbance model: constant loads that explain why a plant rests where its model would not.

use nalgebra::DVector;
use recede_solver::Signal;

use super::Sensing;
use crate::linalg::modes::{Balanced, Span};
use crate::linalg::{Matrix, rows_scaled, stacked};
use crate::model::Model;

/// A load is chosen only if this share of its effect is one that nothing else could explain.
const DISTINCT: f64 = 1e-5;

/// `x[k+1] += to_state d` and `y[k] += to_output d`.
#[derive(Clone, Debug)]
pub(crate) struct Loads {
    pub(crate) names: Vec<String>,
    pub(crate) to_state: Matrix,
    pub(crate) to_output: Matrix,
}

impl Loads {
    pub(crate) fn none(model: &Model) -> Self {
        Self::on(model, &[])
    }

    /// Loads that add to these inputs, states or outputs.
    pub(crate) fn on(model: &Model, places: &[(Signal, usize)]) -> Self {
        let effect = |kind, by_input: &Matrix| {
            Matrix::from_fn(by_input.nrows(), places.len(), |row, load| {
                match places[load] {
                    (Signal::Input, input) => by_input[(row, input)],
                    place => f64::from(place == (kind, row)),
                }
            })
        };
        let name = |&(signal, index): &(Signal, usize)| {
            format!("load_on_{}_{}", signal.name(), model.names(signal)[index])
        };
        Self {
            names: places.iter().map(name).collect(),
            to_state: effect(Signal::State, &model.b),
            to_output: effect(Signal::Output, &model.d),
        }
    }
}

impl Sensing<'_> {
    /// One load per sensor, such that `[A - I, to_state; C, to_output]` has full column rank. Then
    /// the loads are detectable, and at rest they explain every sensor exactly.
    ///
    /// Inputs come first, as the likeliest cause. Outputs come last, since such a load takes a
    /// sensor's error for granted, and leaves the states and their limits wrong.
    pub(crate) fn choose_loads(&self) -> Loads {
        let model = self.model;
        let plant = Balanced::new(&model.a, &self.rows(&model.c), self.noise);
        let mut explained = Span::default();
        for column in stacked(&[&plant.change, &plant.sensors]).column_iter() {
            explained.extend(column.into());
        }
        let effect = |place| -> DVector<f64> {
            let load = Loads::on(model, &[place]);
            let seen = self.rows(&load.to_output.insert_columns(0, model.a.nrows(), 0.0));
            let on_states = rows_scaled(&load.to_state, &plant.by_state) / plant.speed;
            let on_sensors =
                rows_scaled(&seen.columns(model.a.nrows(), 1).into(), &plant.by_sensor);
            stacked(&[&on_states, &on_sensors]).column(0).normalize()
        };
        let mut places = Vec::new();
        for signal in [Signal::Input, Signal::State, Signal::Output] {
            let mut rests: Vec<_> = (0..model.names(signal).len())
                .map(|index| explained.rest(effect((signal, index))))
                .collect();
            let first = places.len();
            while places.len() < self.sensors.len() {
                // A load with no effect at all is NaN here, and is never distinct.
                let shares = rests.iter().map(DVector::norm).enumerate();
                let distinct = shares.filter(|&(_, share)| share > DISTINCT);
                let Some((best, _)) = distinct.max_by(|a, b| a.1.total_cmp(&b.1)) else {
                    break;
                };
                places.push((signal, best));
                let direction = rests[best].normalize();
                for rest in &mut rests {
                    rest.axpy(-direction.dot(rest), &direction, 1.0);
                }
                explained.extend(direction);
            }
            places[first..].sort_by_key(|&(_, index)| index);
        }
        Loads::on(model, &places)
    }
}
