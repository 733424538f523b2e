//! What moves a model besides its inputs: measured disturbances, the affine term and the
//! operating point.

use nalgebra::{DMatrix, DVector};

use super::numbers::Extent;
use super::tree::{Table, Value};
use super::{ConfigError, names, size};
use crate::Signal;
use crate::model::{Model, OperatingPoint};

/// The names of the measured disturbances. The columns of `e`, or else of `f`, count them.
pub(super) fn read_names(table: &Table, taken: [&[String]; 2]) -> Result<Vec<String>, ConfigError> {
    let Some(matrix) = table.get("e").or(table.get("f")) else {
        return match table.get("disturbances") {
            Some(names) => Err(names.error(
                "nothing says how they act: give `e` for the states, or `f` for the outputs",
            )),
            None => Ok(Vec::new()),
        };
    };
    let extent = size::extent(&matrix, matrix.shape()?.1, "disturbance", size::MAX_INPUTS)?;
    names::read_disturbances(table, extent, taken)
}

/// `e`, `f` and `affine`, as the file gives them. They are zero where it does not.
pub(super) fn read_terms(table: &Table, model: &mut Model) -> Result<(), ConfigError> {
    let (states, outputs) = (
        Extent::of(model, Signal::State),
        Extent::of(model, Signal::Output),
    );
    let columns = disturbances(model);
    model.e = match table.get("e") {
        Some(e) => e.matrix(states, columns)?,
        None => DMatrix::zeros(states.count, columns.count),
    };
    if let Some(f) = table.get("f") {
        model.f = f.matrix(outputs, columns)?;
    }
    model.affine = DVector::from_vec(vector(table, "affine", states)?);
    Ok(())
}

pub(super) fn read_operating_point(
    table: &Table,
    model: &Model,
) -> Result<OperatingPoint, ConfigError> {
    let of = |signal: Signal| vector(table, signal.name(), Extent::of(model, signal));
    let mut point = OperatingPoint {
        state: of(Signal::State)?,
        input: of(Signal::Input)?,
        output: of(Signal::Output)?,
        disturbance: vector(table, "disturbance", disturbances(model))?,
    };
    if table.get("output").is_none() {
        let (state, input) = (&point.state, &point.input);
        model.output_with(state, input, &point.disturbance, &mut point.output);
    }
    Ok(point)
}

fn disturbances(model: &Model) -> Extent {
    Extent {
        count: model.disturbances().len(),
        noun: "disturbance",
    }
}

fn vector(table: &Table, key: &str, extent: Extent) -> Result<Vec<f64>, ConfigError> {
    match table.get(key) {
        Some(value) if extent.count == 0 => {
            Err(value.error("the model has no measured disturbance: give `model.e` or `model.f`"))
        }
        Some(value) => value.vector(extent, Value::measurable),
        None => Ok(vec![0.0; extent.count]),
    }
}
