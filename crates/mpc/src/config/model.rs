//! The `[model]` table.

use nalgebra::{DMatrix, DVector};

use super::numbers::Extent;
use super::tree::Table;
use super::{ConfigError, drift, names, size};
use crate::Signal;
use crate::model::{Model, OperatingPoint, zero_order_hold};

pub(super) fn read(table: &Table, sample_time: f64) -> Result<Model, ConfigError> {
    let continuous = is_continuous(table)?;

    let a = table.require(
        "a",
        "give the state matrix, with a row and a column per state",
    )?;
    let b = table.require(
        "b",
        "give the input matrix, with a row per state and a column per input",
    )?;
    let (height, width) = a.shape()?;
    if height != width {
        let cause = format!("is {height} by {width}, not square");
        return Err(a.error(format!("{cause}: give one row and one column per state")));
    }
    let states = size::extent(&a, height, "state", size::MAX_STATES)?;
    b.refuse_transposed(height > 1 && b.shape()? == (1, height))?;
    states.check(&b, b.shape()?.0, "row")?;
    let inputs = size::extent(&b, b.shape()?.1, "input", size::MAX_INPUTS)?;
    let (a, b) = (a.matrix(states, states)?, b.matrix(states, inputs)?);

    let (outputs, c) = match table.get("c") {
        Some(c) => {
            c.refuse_transposed(height > 1 && c.shape()? == (height, 1))?;
            let outputs = size::extent(&c, c.shape()?.0, "output", size::MAX_OUTPUTS)?;
            (outputs, c.matrix(outputs, states)?)
        }
        None => (
            Extent {
                noun: "output",
                ..states
            },
            DMatrix::identity(states.count, states.count),
        ),
    };
    let d = match table.get("d") {
        Some(d) => d.matrix(outputs, inputs)?,
        None => DMatrix::zeros(outputs.count, inputs.count),
    };
    let [states, inputs, outputs] = names::read_all(table, states, inputs, outputs)?;
    let disturbances = drift::read_names(table, [&states, &inputs])?;
    let input_delay = table.get("input_delay");

    let mut model = Model {
        a,
        b,
        c,
        d,
        e: DMatrix::zeros(states.len(), disturbances.len()),
        f: DMatrix::zeros(outputs.len(), disturbances.len()),
        affine: DVector::zeros(states.len()),
        state_offset: DVector::zeros(states.len()),
        output_offset: DVector::zeros(outputs.len()),
        operating_point: OperatingPoint::default(),
        input_delay: input_delay.map_or(Ok(0), |ticks| ticks.count(0..=size::MAX_HORIZON))?,
        disturbances,
        states,
        inputs,
        outputs,
    };
    drift::read_terms(table, &mut model)?;
    model.operating_point =
        drift::read_operating_point(&table.table_or_empty("operating_point")?, &model)?;
    finish(table, model, continuous.then_some(sample_time))
}

/// Other dynamics for the signals of `base`. A missing `c`, `d` or `f` is that of `base`, and
/// so is the operating point.
pub(super) fn read_variant(
    table: &Table,
    base: &Model,
    sample_time: f64,
) -> Result<Model, ConfigError> {
    let [states, inputs, outputs] =
        [Signal::State, Signal::Input, Signal::Output].map(|signal| Extent::of(base, signal));
    let continuous = is_continuous(table)?;
    let mut model = base.clone();
    let required = |key| table.require(key, "give both a and b, in the sizes of [model]");
    model.a = required("a")?.matrix(states, states)?;
    model.b = required("b")?.matrix(states, inputs)?;
    if let Some(c) = table.get("c") {
        model.c = c.matrix(outputs, states)?;
    }
    if let Some(d) = table.get("d") {
        model.d = d.matrix(outputs, inputs)?;
    }
    for (key, values) in [("e", base.e.as_slice()), ("affine", base.affine.as_slice())] {
        if values.iter().any(|&value| value != 0.0) {
            table.require(key, "[model] has this term, so give it here too")?;
        }
    }
    drift::read_terms(table, &mut model)?;
    finish(table, model, continuous.then_some(sample_time))
}

fn is_continuous(table: &Table) -> Result<bool, ConfigError> {
    let time = table.require(
        "time",
        "give \"continuous\" for dx/dt = a x + b u, or \"discrete\" for x[k+1] = a x[k] + b u[k]",
    )?;
    time.choice(&[("continuous", true), ("discrete", false)])
}

/// Discretises a continuous model over `hold` seconds, and turns to absolute units.
fn finish(table: &Table, mut model: Model, hold: Option<f64>) -> Result<Model, ConfigError> {
    if let Some(sample_time) = hold {
        let a = model.a.clone();
        let discretise = |key: &str, matrix: &DMatrix<f64>| {
            zero_order_hold(&a, matrix, sample_time).ok_or_else(|| {
                let cause = format!("discretising over {sample_time:?} s overflows");
                table.error(
                    "a",
                    format!("{cause}: check the units of a, {key} and sample_time"),
                )
            })
        };
        (model.a, model.b) = discretise("b", &model.b)?;
        if !model.e.is_empty() {
            model.e = discretise("e", &model.e)?.1;
        }
        if model.affine.amax() > 0.0 {
            let affine = DMatrix::from_column_slice(a.nrows(), 1, model.affine.as_slice());
            model.affine = discretise("affine", &affine)?.1.column(0).into();
        }
    }
    model.fold_operating_point();
    let mut offsets = model.state_offset.iter().chain(&model.output_offset);
    if !offsets.all(|offset| offset.is_finite()) {
        let message = "the model overflows at its operating point: check the units of both";
        return Err(table.error("a", message.into()));
    }
    Ok(model)
}
