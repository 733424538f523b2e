//! The point about which a model was linearised.

use recede_solver::Signal;

use super::{Model, NO_DISTURBANCE};
use crate::keys::{Extent, Given, Numbers, measurable};
use crate::{Result, keys};

keys! {
    /// Where a model was linearised: `[model.operating_point]`. Its matrices act on the deviations
    /// from this point, and every other number is absolute.
    pub struct OperatingPointSpec {
        /// The state at the operating point. Default: zero.
        state: Numbers,
        /// The input there. The `input` weight is on the distance from it. Default: zero.
        input: Numbers,
        /// The output there. Default: `c state + d input + f disturbance`.
        output: Numbers,
        /// The measured disturbance there. Default: zero.
        disturbance: Numbers,
    }
}

impl OperatingPointSpec {
    pub(super) fn check(&self, model: &Model) -> Result<OperatingPoint> {
        if model.disturbances.is_empty() {
            self.disturbance.forbid(NO_DISTURBANCE)?;
        }
        let vector = |given: &Given<Numbers>, extent| given.vector_or(0.0, extent, measurable);
        let mut point = OperatingPoint {
            state: vector(&self.state, Extent::of(model, Signal::State))?,
            input: vector(&self.input, Extent::of(model, Signal::Input))?,
            output: vector(&self.output, Extent::of(model, Signal::Output))?,
            disturbance: vector(&self.disturbance, Extent::of_disturbances(model))?,
        };
        if !self.output.is_given() {
            model.output_with(
                &point.state,
                &point.input,
                &point.disturbance,
                &mut point.output,
            );
        }
        Ok(point)
    }
}

/// The values from which the matrices of a model count their signals. Zero by default.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct OperatingPoint {
    /// One value per state.
    pub state: Vec<f64>,
    /// One value per input.
    pub input: Vec<f64>,
    /// One value per output.
    pub output: Vec<f64>,
    /// One value per measured disturbance.
    pub disturbance: Vec<f64>,
}

impl Model {
    /// Sets the offsets that turn the equations of the deviations from the operating point into
    /// those of the signals themselves.
    pub(crate) fn fold_operating_point(&mut self) {
        let OperatingPoint {
            state,
            input,
            output,
            disturbance,
        } = &self.operating_point;
        self.state_offset.fill(0.0);
        self.output_offset.fill(0.0);
        let (mut next, mut linear) = (state.clone(), output.clone());
        self.advance_with(state, input, disturbance, &mut next);
        self.output_with(state, input, disturbance, &mut linear);
        for (i, offset) in self.state_offset.iter_mut().enumerate() {
            *offset = state[i] - next[i] + self.affine[i];
        }
        for (i, offset) in self.output_offset.iter_mut().enumerate() {
            *offset = output[i] - linear[i];
        }
    }
}
