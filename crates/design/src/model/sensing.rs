//! What a plant's sensors can see.

use recede_solver::Signal;

use super::{Loads, Model};
use crate::linalg::{Matrix, joined, modes, stacked};

/// A model, as its sensors see it.
pub(crate) struct Sensing<'a> {
    pub(super) model: &'a Model,
    pub(crate) sensors: &'a [(Signal, usize)],
    pub(super) noise: &'a [f64],
}

impl<'a> Sensing<'a> {
    pub(crate) fn new(model: &'a Model, sensors: &'a [(Signal, usize)], noise: &'a [f64]) -> Self {
        Self {
            model,
            sensors,
            noise,
        }
    }

    /// Describes the fastest-growing mode that no sensor sees, unless all such modes decay.
    pub(crate) fn undetectable_mode(&self, loads: &Loads) -> Option<String> {
        let (a, c) = self.augmented(loads);
        let mode = modes::lasting_unseen(&a, &c, self.noise)?;
        Some(mode.describe(self.model.states.iter().chain(&loads.names)))
    }

    /// The sensors' rows, out of the outputs' rows. The first columns must be the states'.
    pub(crate) fn rows(&self, outputs: &Matrix) -> Matrix {
        let entry = |sensor: usize, column| match self.sensors[sensor] {
            (Signal::State, state) => f64::from(state == column),
            (_, output) => outputs[(output, column)],
        };
        Matrix::from_fn(self.sensors.len(), outputs.ncols(), entry)
    }

    /// `A` and the sensors' `C`, with the loads as further states that stay constant.
    pub(crate) fn augmented(&self, loads: &Loads) -> (Matrix, Matrix) {
        let (states, count) = loads.to_state.shape();
        let constant = Matrix::identity(count, count).insert_columns(0, states, 0.0);
        (
            stacked(&[&joined(&[&self.model.a, &loads.to_state]), &constant]),
            self.rows(&joined(&[&self.model.c, &loads.to_output])),
        )
    }
}
