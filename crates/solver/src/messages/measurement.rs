//! What goes into a tick.

use super::SentLimits;

/// What the plant reports at one tick.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Measurement<'a, T = f64> {
    /// The current state, one value per state of the model.
    pub state: &'a [T],
    /// With an estimator, one reading per sensor in place of `state`. NaN is a missing sample.
    pub measured: &'a [T],
    /// The wanted outputs, one value per output of the model.
    pub reference: &'a [T],
    /// The input that went to the actuators last, even if a delay has kept it from acting yet.
    /// Without it, the controller assumes its own last command.
    pub previous_input: Option<&'a [T]>,
    /// The references of the ticks after this one, end to end. The last one given holds from
    /// then on. Ticks beyond the config's preview are not read.
    pub reference_preview: &'a [T],
    /// One value per measured disturbance of the model.
    pub disturbance: &'a [T],
    /// The disturbances of the ticks after this one, in the form of `reference_preview`.
    pub disturbance_preview: &'a [T],
    /// The inputs that are on their way through the model's delay, end to end and oldest first.
    /// If this is empty, the controller goes by its own record.
    pub pending_inputs: &'a [T],
    /// Limits for this tick alone.
    pub limits: SentLimits<'a, T>,
}

impl Measurement<'_> {
    /// A value beyond this magnitude is taken for a sensor fault.
    pub const MAX_MAGNITUDE: f64 = 1e12;
}

impl<'a, T> Measurement<'a, T> {
    /// A measurement that follows the controller's own last command.
    pub fn new(state: &'a [T], reference: &'a [T]) -> Self {
        Self {
            state,
            reference,
            measured: &[],
            previous_input: None,
            reference_preview: &[],
            disturbance: &[],
            disturbance_preview: &[],
            pending_inputs: &[],
            limits: SentLimits::default(),
        }
    }

    /// From its vectors in the order of the serial link: state, measured, reference and its preview,
    /// disturbance and its preview, previous input and pending inputs. An empty one is not given.
    pub fn from_vectors(vectors: [&'a [T]; 8]) -> Self {
        Self {
            state: vectors[0],
            measured: vectors[1],
            reference: vectors[2],
            reference_preview: vectors[3],
            disturbance: vectors[4],
            disturbance_preview: vectors[5],
            previous_input: Some(vectors[6]).filter(|input| !input.is_empty()),
            pending_inputs: vectors[7],
            limits: SentLimits::default(),
        }
    }

    /// States which input was applied last.
    #[must_use]
    pub fn with_previous_input(self, input: &'a [T]) -> Self {
        Self {
            previous_input: Some(input),
            ..self
        }
    }

    /// States limits for this tick.
    #[must_use]
    pub fn with_limits(self, limits: SentLimits<'a, T>) -> Self {
        Self { limits, ..self }
    }

    /// States the sensors' readings.
    #[must_use]
    pub fn with_measured(self, measured: &'a [T]) -> Self {
        Self { measured, ..self }
    }

    /// States the references of the ticks to come.
    #[must_use]
    pub fn with_reference_preview(self, reference_preview: &'a [T]) -> Self {
        Self {
            reference_preview,
            ..self
        }
    }

    /// States the measured disturbance.
    #[must_use]
    pub fn with_disturbance(self, disturbance: &'a [T]) -> Self {
        Self {
            disturbance,
            ..self
        }
    }

    /// States the measured disturbances of the ticks to come.
    #[must_use]
    pub fn with_disturbance_preview(self, disturbance_preview: &'a [T]) -> Self {
        Self {
            disturbance_preview,
            ..self
        }
    }

    /// States which inputs were sent and have yet to act.
    #[must_use]
    pub fn with_pending_inputs(self, pending_inputs: &'a [T]) -> Self {
        Self {
            pending_inputs,
            ..self
        }
    }
}
