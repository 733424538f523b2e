//! The keys of `[estimator]` that give the disturbance model.

use nalgebra::DMatrix;

use super::numbers::Extent;
use super::tree::{Table, Value};
use super::{ConfigError, size};
use crate::Signal;
use crate::model::Model;
use crate::setup::estimation::{Loads, Sensing};

const MATRICES: [(&str, Signal); 2] = [
    ("load_to_state", Signal::State),
    ("load_to_output", Signal::Output),
];

pub(super) fn read(table: &Table, model: &Model, sensing: &Sensing) -> Result<Loads, ConfigError> {
    let matrix = (MATRICES.iter()).find_map(|&(key, _)| Some((key, table.get(key)?)));
    let (key, loads) = match (table.get("offset_free"), matrix) {
        (Some(value), Some((key, _))) if value.raw().as_bool() != Some(true) => {
            return Err(value.error(format!("contradicts `{key}`: give true, or remove one")));
        }
        (_, Some((key, value))) => (key, read_matrices(table, &value, model)?),
        (Some(value), None) => ("offset_free", read_kind(&value, model, sensing)?),
        (None, None) => ("offset_free", Loads::none(model)),
    };
    if loads.names.is_empty() {
        return match table.get("load_noise") {
            Some(value) => Err(value.error("there are no loads: add offset_free = true")),
            None => Ok(loads),
        };
    }
    match sensing.undetectable_mode(&loads) {
        Some(mode) => {
            let cause = format!("the loads are undetectable, as no sensor sees {mode}");
            let way_out = "measure more, or give only offset_free = true, which chooses the loads";
            Err(table.error(key, format!("{cause}: {way_out}")))
        }
        None => Ok(loads),
    }
}

fn read_kind(value: &Value, model: &Model, sensing: &Sensing) -> Result<Loads, ConfigError> {
    match value.raw().as_bool() {
        Some(true) => return Ok(sensing.choose_loads()),
        Some(false) => return Ok(Loads::none(model)),
        None if value.raw().is_str() => {}
        None => return Err(value.wrong_type("true, false, \"input\" or \"output\"")),
    }
    let signal = value.choice(&[Signal::Input, Signal::Output].map(|it| (it.name(), it)))?;
    let places: Vec<_> = (0..model.names(signal).len())
        .map(|index| (signal, index))
        .filter(|place| signal == Signal::Input || sensing.sensors.contains(place))
        .collect();
    if places.is_empty() {
        return Err(value.error("`measured` names no output: give \"input\" or true"));
    }
    Ok(Loads::on(model, &places))
}

/// `first` is one of the matrices, and says how many loads there are.
fn read_matrices(table: &Table, first: &Value, model: &Model) -> Result<Loads, ConfigError> {
    let loads = size::extent(first, first.shape()?.1, "load", size::MAX_OUTPUTS)?;
    let [to_state, to_output] = MATRICES.map(|(key, signal)| {
        let rows = Extent::of(model, signal);
        match table.get(key) {
            Some(value) => value.matrix(rows, loads),
            None => Ok(DMatrix::zeros(rows.count, loads.count)),
        }
    });
    Ok(Loads {
        names: (0..loads.count).map(|i| format!("load_{i}")).collect(),
        to_state: to_state?,
        to_output: to_output?,
    })
}
