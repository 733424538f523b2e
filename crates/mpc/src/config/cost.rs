//! The `[cost]` table.

use nalgebra::{DMatrix, DVector};

use super::ConfigError;
use super::numbers::Extent;
use super::tree::{Table, Value};
use crate::Signal;
use crate::model::Model;

/// The asymmetry, and the negative eigenvalue, that pass for rounding in a weight with a unit
/// diagonal.
const ROUNDING: f64 = 1e-9;

/// The weights. Each is exactly symmetric, and positive semidefinite up to rounding.
#[derive(Clone, Debug)]
pub(crate) struct Cost {
    pub(crate) output: DMatrix<f64>,
    pub(crate) input: DMatrix<f64>,
    pub(crate) input_rate: DMatrix<f64>,
    pub(crate) terminal: Terminal,
}

/// The cost of where the horizon ends.
#[derive(Clone, Debug)]
pub(crate) enum Terminal {
    /// A weight on `C x[N] - r`. It still includes the outputs with feedthrough.
    Weight(DMatrix<f64>),
    /// The unconstrained cost of an infinite horizon.
    Riccati,
}

impl Cost {
    pub(super) fn read(table: &Table, model: &Model) -> Result<Self, ConfigError> {
        let stage_weight = |signal: Signal| {
            let extent = Extent::of(model, signal);
            match table.get(signal.name()) {
                Some(value) => read_weight(&value, extent),
                None => Ok(DMatrix::zeros(extent.count, extent.count)),
            }
        };
        let output = stage_weight(Signal::Output)?;
        let input = stage_weight(Signal::Input)?;
        let input_rate = stage_weight(Signal::InputRate)?;
        let terminal = match table.get("terminal") {
            Some(value) if value.raw().is_array() || value.is_number() => {
                Terminal::Weight(read_weight(&value, Extent::of(model, Signal::Output))?)
            }
            Some(value) if !value.raw().is_str() => {
                return Err(value.wrong_type("\"stage\", \"riccati\", a vector or a matrix"));
            }
            Some(value) if value.choice(&[("stage", false), ("riccati", true)])? => {
                Terminal::Riccati
            }
            _ => Terminal::Weight(output.clone()),
        };
        Ok(Self {
            output,
            input,
            input_rate,
            terminal,
        })
    }
}

/// A matrix, or a vector that stands for a diagonal.
fn read_weight(value: &Value, extent: Extent) -> Result<DMatrix<f64>, ConfigError> {
    let weight = if value.is_vector(extent) {
        DMatrix::from_diagonal(&DVector::from_vec(value.vector(extent, Value::finite)?))
    } else {
        value.matrix(extent, extent)?
    };
    symmetric_semidefinite(&weight).map_err(|message| value.error(message))
}

/// The symmetric part of `weight`, or why it is no weight.
///
/// Units can put the entries many orders of magnitude apart, so each is judged against its two
/// diagonal entries, not against the largest.
fn symmetric_semidefinite(weight: &DMatrix<f64>) -> Result<DMatrix<f64>, String> {
    const INDEFINITE: &str = "is indefinite, so it would reward some errors";
    let size = weight.nrows();
    if let Some(i) = (0..size).find(|&i| weight[(i, i)] < 0.0) {
        let negative = weight[(i, i)];
        return Err(format!(
            "weight [{i}] is {negative:?}, which is negative: give zero or more"
        ));
    }
    let scale = weight.diagonal().map(f64::sqrt);
    let mut symmetric = weight.clone();
    // The shift lets a Cholesky factor exist just when no eigenvalue is below -ROUNDING.
    let mut scaled = DMatrix::identity(size, size) * (1.0 + ROUNDING);
    for (i, j) in (0..size).flat_map(|i| (i + 1..size).map(move |j| (i, j))) {
        let (upper, lower, bound) = (weight[(i, j)], weight[(j, i)], scale[i] * scale[j]);
        if (upper - lower).abs() > ROUNDING * bound {
            return Err(format!(
                "is asymmetric, with {upper:?} at [{i}][{j}] but {lower:?} at [{j}][{i}]: \
                 make the two equal"
            ));
        }
        let mean = upper.midpoint(lower);
        if mean.abs() > (1.0 + ROUNDING) * bound {
            return Err(format!(
                "{INDEFINITE}: keep [{i}][{j}] within ±{bound:?}, \
                 the geometric mean of [{i}][{i}] and [{j}][{j}]"
            ));
        }
        (symmetric[(i, j)], symmetric[(j, i)]) = (mean, mean);
        let correlation = if mean == 0.0 { 0.0 } else { mean / bound };
        (scaled[(i, j)], scaled[(j, i)]) = (correlation, correlation);
    }
    match scaled.cholesky() {
        Some(_) => Ok(symmetric),
        None => Err(format!(
            "{INDEFINITE}: raise the diagonal, or give more digits if the entries were rounded"
        )),
    }
}
