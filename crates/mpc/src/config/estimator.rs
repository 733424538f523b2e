//! The `[estimator]` table.

use super::error::abridged;
use super::numbers::Extent;
use super::tree::{Table, Value};
use super::{ConfigError, advice, loads};
use crate::Signal;
use crate::model::{Model, add_product};
use crate::setup::estimation::{Loads, Sensing};

/// A gap is bridged a tick at a time, so this bounds the work after one.
const MAX_MISSING: usize = 10_000;
/// Squares and products of deviations must stay within `f64`.
const DEVIATIONS: (f64, f64) = (1e-30, 1e30);

/// Which signals a plant measures, and how the controller estimates the rest.
#[derive(Clone, Debug)]
pub struct Estimator {
    measured: Vec<String>,
    sensors: Vec<(Signal, usize)>,
    pub(crate) loads: Loads,
    /// Standard deviations.
    pub(crate) sensor_noise: Vec<f64>,
    /// Standard deviations per tick: of the states, then of the loads.
    pub(crate) process_noise: Vec<f64>,
    pub(crate) initial_state: Vec<f64>,
    max_missing: usize,
}

impl Estimator {
    /// The sensors' names, in the order of [`Measurement::measured`](crate::Measurement::measured).
    pub fn measured(&self) -> &[String] {
        &self.measured
    }

    /// What each sensor reads: [`Signal::Output`] or [`Signal::State`], and which one.
    pub fn sensors(&self) -> &[(Signal, usize)] {
        &self.sensors
    }

    /// The names of the constant disturbances that are estimated for offset-free tracking.
    pub fn loads(&self) -> &[String] {
        &self.loads.names
    }

    /// For how many ticks in a row prediction may stand in for a sensor.
    pub fn max_missing(&self) -> usize {
        self.max_missing
    }

    /// Adds what `loads` do in a tick to the next state, and to the output.
    ///
    /// # Panics
    ///
    /// If the length of a slice does not fit the model.
    #[doc(hidden)]
    pub fn add_loads(&self, loads: &[f64], next: &mut [f64], output: &mut [f64]) {
        add_product(&self.loads.to_state, loads, next);
        add_product(&self.loads.to_output, loads, output);
    }

    pub(super) fn read(table: &Table, model: &Model, horizon: usize) -> Result<Self, ConfigError> {
        let sensors = match table.get("measured") {
            Some(value) => read_sensors(&value, model)?,
            None => (0..model.outputs.len())
                .map(|index| (Signal::Output, index))
                .collect(),
        };
        let states = Extent::of(model, Signal::State);
        let extent = |count, noun| Extent { count, noun };
        let sensor_noise = read_noise(table, "sensor_noise", extent(sensors.len(), "sensor"))?;
        if sensor_noise.contains(&0.0) {
            let way_out = "give an exact sensor a small value, such as its resolution";
            return Err(table.error("sensor_noise", format!("holds a zero: {way_out}")));
        }
        let sensing = Sensing::new(model, &sensors, &sensor_noise);
        if let Some(mode) = sensing.undetectable_mode(&Loads::none(model)) {
            let cause = format!("no sensor sees {mode}, which does not decay");
            let way_out = "measure a signal that it moves, or take it out of the model";
            let message = format!("the model is undetectable, as {cause}: {way_out}");
            return Err(table.error("measured", message));
        }
        let loads = loads::read(table, model, &sensing)?;
        let mut process_noise = read_noise(table, "process_noise", states)?;
        let load_extent = extent(loads.names.len(), "load");
        process_noise.extend(read_noise(table, "load_noise", load_extent)?);
        let name = |&(signal, index): &(Signal, usize)| model.names(signal)[index].clone();
        Ok(Self {
            measured: sensors.iter().map(name).collect(),
            initial_state: match table.get("initial_state") {
                Some(value) => value.vector(states, Value::measurable)?,
                None => model.operating_point().state.clone(),
            },
            max_missing: match table.get("max_missing") {
                Some(value) => value.count(0..=MAX_MISSING)?,
                None => horizon,
            },
            sensors,
            loads,
            sensor_noise,
            process_noise,
        })
    }
}

fn read_sensors(value: &Value, model: &Model) -> Result<Vec<(Signal, usize)>, ConfigError> {
    let mut sensors = Vec::new();
    for entry in value.list("a list with names of outputs or states")? {
        let sensor = read_sensor(&entry, model)?;
        if sensors.contains(&sensor) {
            let name = abridged(entry.text()?);
            return Err(entry.error(format!("`{name}` appears twice: list it once")));
        }
        sensors.push(sensor);
    }
    if sensors.is_empty() {
        return Err(value.error("is empty: name a sensor, or remove the key for all outputs"));
    }
    Ok(sensors)
}

fn read_sensor(entry: &Value, model: &Model) -> Result<(Signal, usize), ConfigError> {
    let name = entry.text()?;
    let find = |signal| model.names(signal).iter().position(|known| known == name);
    let name = abridged(name);
    match (find(Signal::Output), find(Signal::State)) {
        (Some(output), Some(state)) if !shows_only(model, output, state) => Err(entry.error(
            format!("`{name}` names both a state and an output that differs from it: rename one"),
        )),
        (Some(output), _) => Ok((Signal::Output, output)),
        (None, Some(state)) => Ok((Signal::State, state)),
        (None, None) => {
            let others = model.states.iter().filter(|it| !model.outputs.contains(it));
            let known: Vec<_> = model.outputs.iter().chain(others).map(|it| &**it).collect();
            let advice = advice::suggest(&name, &known);
            Err(entry.error(format!("no output or state is called `{name}`: {advice}")))
        }
    }
}

fn shows_only(model: &Model, output: usize, state: usize) -> bool {
    !model.has_feedthrough(output)
        && (0..model.states.len()).all(|i| model.c[(output, i)] == f64::from(i == state))
}

fn read_noise(table: &Table, key: &str, extent: Extent) -> Result<Vec<f64>, ConfigError> {
    let Some(value) = table.get(key) else {
        return Ok(vec![1.0; extent.count]);
    };
    let (least, most) = DEVIATIONS;
    value.vector(extent, |entry| match entry.finite()? {
        noise if noise == 0.0 || (least..=most).contains(&noise) => Ok(noise),
        noise => Err(entry.error(format!(
            "{noise:?} is out of range: give a standard deviation from {least:e} to {most:e}"
        ))),
    })
}
