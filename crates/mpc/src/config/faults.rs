//! The `[scenario.faults]` table.

use super::ConfigError;
use super::numbers::Extent;
use super::scenario::{read_timeline, vector_or_zeros};
use super::size::MAX_STEPS;
use super::tree::{Table, Value};
use crate::Signal;
use crate::model::Model;

const MAX_ACTUATOR_DELAY: usize = 1000;

/// How a simulated plant and its link fall short of the ideal. Zero means no fault.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Faults {
    /// The standard deviation of each sensor: the estimator's, or else one per state.
    pub sensor_noise: Vec<f64>,
    /// The standard deviation of what is added to each state at each tick.
    pub process_noise: Vec<f64>,
    /// The standard deviation of each initial state.
    pub initial_spread: Vec<f64>,
    /// The largest share by which each actuator is too strong or too weak in a run.
    pub gain_error: Vec<f64>,
    /// By rising tick. Each holds until the next.
    pub disturbances: Vec<Disturbance>,
    /// Ticks until an applied input acts on the plant. By default, the model's input delay.
    pub actuator_delay: usize,
    /// The least seconds from a measurement to its command.
    pub delay: f64,
    /// The most seconds that chance adds to `delay`.
    pub jitter: f64,
    /// The probability that a message is lost, in each direction.
    pub loss: f64,
    /// The ticks in which no message passes, by rising start.
    pub outages: Vec<std::ops::Range<usize>>,
}

/// A load that the controller does not know of.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Disturbance {
    /// When it begins.
    pub tick: usize,
    /// Added to each input.
    pub input: Vec<f64>,
    /// Added to each state, at every tick.
    pub state: Vec<f64>,
}

impl Faults {
    /// Whether the seed has any effect.
    pub fn are_random(&self) -> bool {
        let vectors = [
            &self.sensor_noise,
            &self.process_noise,
            &self.initial_spread,
            &self.gain_error,
        ];
        let mut sizes = vectors.into_iter().flatten();
        sizes.any(|&size| size > 0.0) || self.jitter > 0.0 || self.loss > 0.0
    }

    /// The keys that make the plant or its link differ from a perfect one with this `model`.
    pub fn keys_in_use(&self, model: &Model) -> Vec<&'static str> {
        let is_set = |sizes: &[f64]| sizes.iter().any(|&size| size != 0.0);
        let disturbs = |it: &Disturbance| is_set(&it.input) || is_set(&it.state);
        let keys = [
            ("sensor_noise", is_set(&self.sensor_noise)),
            ("process_noise", is_set(&self.process_noise)),
            ("initial_spread", is_set(&self.initial_spread)),
            ("gain_error", is_set(&self.gain_error)),
            ("disturbances", self.disturbances.iter().any(disturbs)),
            ("actuator_delay", self.actuator_delay != model.input_delay()),
            ("delay", self.delay > 0.0),
            ("jitter", self.jitter > 0.0),
            ("loss", self.loss > 0.0),
            ("outages", !self.outages.is_empty()),
        ];
        let in_use = keys.into_iter().filter(|&(_, is_used)| is_used);
        in_use.map(|(key, _)| key).collect()
    }

    pub(super) fn read(
        table: &Table,
        model: &Model,
        sensors: Option<Extent>,
    ) -> Result<Self, ConfigError> {
        let [states, inputs] = [Signal::State, Signal::Input].map(|it| Extent::of(model, it));
        let deviations = |key| vector_or_zeros(table, key, states, size);
        let seconds = |key| table.get(key).map_or(Ok(0.0), |value| size(&value));
        let disturbances = read_timeline(table, "disturbances", "input = [0.1]", |tick, entry| {
            if entry.get("state").is_none() {
                entry.require("input", "give `input`, `state` or both")?;
            }
            Ok(Disturbance {
                tick,
                input: vector_or_zeros(entry, "input", inputs, Value::measurable)?,
                state: vector_or_zeros(entry, "state", states, Value::measurable)?,
            })
        })?;
        let outages = read_timeline(table, "outages", "ticks = 10", |tick, entry| {
            let ticks = entry.require("ticks", "give the number of ticks that it lasts")?;
            Ok(tick..tick + ticks.count(1..=MAX_STEPS)?)
        })?;
        Ok(Self {
            sensor_noise: vector_or_zeros(table, "sensor_noise", sensors.unwrap_or(states), size)?,
            process_noise: deviations("process_noise")?,
            initial_spread: deviations("initial_spread")?,
            gain_error: vector_or_zeros(table, "gain_error", inputs, share)?,
            disturbances,
            actuator_delay: table
                .get("actuator_delay")
                .map_or(Ok(model.input_delay()), |value| {
                    value.count(0..=MAX_ACTUATOR_DELAY)
                })?,
            delay: seconds("delay")?,
            jitter: seconds("jitter")?,
            loss: table.get("loss").map_or(Ok(0.0), |value| share(&value))?,
            outages,
        })
    }
}

fn size(value: &Value) -> Result<f64, ConfigError> {
    match value.measurable()? {
        number if number >= 0.0 => Ok(number),
        number => Err(value.error(format!("{number:?} is negative: give zero or more"))),
    }
}

pub(super) fn share(value: &Value) -> Result<f64, ConfigError> {
    match value.finite()? {
        number if (0.0..=1.0).contains(&number) => Ok(number),
        number => Err(value.error(format!(
            "{number:?} is not a share: give a number from 0 to 1, such as 0.05 for 5%"
        ))),
    }
}
