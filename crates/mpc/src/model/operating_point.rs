//! The point about which a model was linearised.

use super::Model;

/// The values from which the matrices of a config count their signals. Zero by default.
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
