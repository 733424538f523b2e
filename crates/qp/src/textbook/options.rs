//! Departures from the paper's iteration.

use crate::Error;

/// Departures from the paper's iteration. The default has none.
#[derive(Clone, Copy, Debug)]
pub struct Options {
    pub(super) step_size: Option<f64>,
    pub(super) relaxation: f64,
    pub(super) balancing: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            step_size: None,
            relaxation: 1.0,
            balancing: false,
        }
    }
}

impl Options {
    /// A step size `β` in place of that of (33).
    pub fn with_step_size(self, step_size: f64) -> Result<Self, Error> {
        if !(1e-100..=1e100).contains(&step_size) {
            return Err(Error(format!(
                "{step_size:?} is no step size: give a number from 1e-100 to 1e100"
            )));
        }
        let step_size = Some(step_size);
        Ok(Self { step_size, ..self })
    }

    /// Over-relaxation: the projection sees `α y + (1 - α) w` in place of `y`.
    pub fn with_relaxation(self, relaxation: f64) -> Result<Self, Error> {
        if !(relaxation > 0.0 && relaxation <= 2.0) {
            return Err(Error(format!(
                "{relaxation:?} is no relaxation: give a number above 0 and at most 2"
            )));
        }
        Ok(Self { relaxation, ..self })
    }

    /// Residual balancing: the step size doubles or halves while one residual is ten times the other.
    #[must_use]
    pub fn with_balancing(self, balancing: bool) -> Self {
        Self { balancing, ..self }
    }
}
