//! What can be wrong with a measurement.

use core::fmt;

use super::Measurement;

/// Why a measurement was unusable. Its `Display` form is a message for the user.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Fault(pub(crate) &'static str, pub(crate) Defect);

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Defect {
    Length {
        found: usize,
        expected: usize,
    },
    Value {
        index: usize,
        value: f64,
    },
    Ragged {
        found: usize,
        width: usize,
    },
    NoPreview,
    Limit(LimitDefect),
    /// The field has no place under this config, which is described.
    Unwanted(&'static str),
    Silent {
        index: usize,
        most: usize,
    },
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self(field, defect) = self;
        match defect {
            Defect::Length { found, expected } => {
                write!(
                    f,
                    "{field} has length {found}, but the model needs {expected}"
                )
            }
            Defect::Ragged { found, width } => write!(
                f,
                "{field} has length {found}, but the model needs {width} values for each tick"
            ),
            Defect::Unwanted(advice) => write!(f, "{field} was sent, but the config {advice}"),
            Defect::Silent { index, most } => write!(
                f,
                "{field}[{index}] has had no reading yet, or none for more than \
                 estimator.max_missing = {most} ticks"
            ),
            Defect::Limit(defect) => write!(f, "{field}{defect}"),
            Defect::NoPreview => write!(
                f,
                "{field} was sent, but the config has no such preview: turn it on under [preview]"
            ),
            Defect::Value { index, value } => write!(
                f,
                "{field}[{index}] is {value:e}: values must be finite and within ±{:e}",
                Measurement::MAX_MAGNITUDE
            ),
        }
    }
}

/// What is wrong with a list. Its `Display` form follows the list's name.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum LimitDefect {
    Length { found: usize, per_stage: usize },
    Value { index: usize, value: f64 },
    NotLimited { index: usize },
    Crossed { index: usize, limits: [f64; 2] },
    Textbook,
    Norm,
}

impl fmt::Display for LimitDefect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Length { found, per_stage } => write!(
                f,
                " has length {found}, but the model needs {per_stage}, or that many per stage"
            ),
            Self::Value { index, value } => write!(
                f,
                "[{index}] is {value:e}: no value within ±{:e} can keep that limit",
                Measurement::MAX_MAGNITUDE
            ),
            Self::NotLimited { index } => write!(
                f,
                "[{index}] is for a signal that the config does not limit: give it a limit there"
            ),
            Self::Crossed {
                index,
                limits: [min, max],
            } => write!(
                f,
                "[{index}] leaves no room: the minimum in force would be {min:?}, \
                 and the maximum {max:?}"
            ),
            Self::Textbook => f.write_str(" cannot be sent to the textbook method"),
            Self::Norm => f.write_str(" cannot be sent: change limits.norms in the config"),
        }
    }
}

/// The fault of a measurement that sends limits to the textbook method.
pub const LIMITS_REFUSED: Fault = Fault("limits", Defect::Limit(LimitDefect::Textbook));
