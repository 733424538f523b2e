//! The `[board]` table.

use super::ConfigError;
use super::error::abridged;
use super::limits::{AllLimits, Limits};
use super::numbers::Extent;
use super::tree::{Table, Value};
use crate::Signal;
use crate::model::Model;

const DEFAULT_PLAN_TICKS: usize = 4;
const MAX_PLAN_TICKS: usize = 16;
const STATE_KEYS: [&str; 2] = ["state_at_zero", "state_at_full"];
const SENSOR_KEYS: [&str; 2] = ["sensor_at_zero", "sensor_at_full"];
const DISTURBANCE_KEYS: [&str; 2] = ["disturbance_at_zero", "disturbance_at_full"];
const INPUT_KEYS: [&str; 2] = ["input_at_zero", "input_at_full"];

type Scales = Vec<(f64, f64)>;

/// How a board at the end of a serial link takes part in the loop.
#[derive(Clone, Debug)]
pub struct Board {
    drives_pins: bool,
    plan_ticks: usize,
    /// Of the sensors, and of the actuators.
    scales: Option<(Scales, Scales)>,
}

impl Board {
    /// Whether the plant is on the board's pins, and not emulated on its chip.
    pub fn drives_pins(&self) -> bool {
        self.drives_pins
    }

    /// The most planned inputs that the board plays when commands stop, before the safe input.
    pub fn plan_ticks(&self) -> usize {
        self.plan_ticks
    }

    /// Each sensor's values at a reading of zero and of full scale, if the file gives them. It does
    /// if [`Board::drives_pins`]. The states' or the estimator's sensors come first, then those of
    /// the measured disturbances.
    pub fn sensor_scales(&self) -> Option<&[(f64, f64)]> {
        self.scales.as_ref().map(|(sensors, _)| &sensors[..])
    }

    /// Each input's values when its actuator is off and at full scale. They come with
    /// [`Board::sensor_scales`].
    pub fn actuator_scales(&self) -> Option<&[(f64, f64)]> {
        self.scales.as_ref().map(|(_, actuators)| &actuators[..])
    }

    pub(super) fn read(
        table: &Table,
        model: &Model,
        measured: Option<&[String]>,
        limits: &AllLimits,
    ) -> Result<Self, ConfigError> {
        let drives_pins = table.get("plant").map_or(Ok(false), |value| {
            value.choice(&[("emulated", false), ("pins", true)])
        })?;
        let plan_ticks = table
            .get("plan_ticks")
            .map_or(Ok(DEFAULT_PLAN_TICKS), |value| {
                value.count(0..=MAX_PLAN_TICKS)
            })?;
        let (noun, names, own, unused, why) = match measured {
            Some(names) => ("sensor", names, SENSOR_KEYS, STATE_KEYS, "has an estimator"),
            None => (
                "state",
                model.states(),
                STATE_KEYS,
                SENSOR_KEYS,
                "has no estimator",
            ),
        };
        if let Some(key) = unused.into_iter().find(|key| table.get(key).is_some()) {
            let way_out = format!("give {} and {} instead", own[0], own[1]);
            return Err(table.error(key, format!("the config {why}: {way_out}")));
        }
        let is_given = |keys: [&str; 2]| keys.iter().any(|key| table.get(key).is_some());
        let mut scales = None;
        if drives_pins
            || [own, DISTURBANCE_KEYS, INPUT_KEYS]
                .into_iter()
                .any(is_given)
        {
            let mut sensors = read_scales(table, noun, names, own)?;
            let known = model.disturbances();
            if !known.is_empty() || is_given(DISTURBANCE_KEYS) {
                sensors.extend(read_scales(table, "disturbance", known, DISTURBANCE_KEYS)?);
            }
            let actuators = read_scales(table, "input", model.inputs(), INPUT_KEYS)?;
            check_reach(table, model.inputs(), &actuators, limits.of(Signal::Input))?;
            scales = Some((sensors, actuators));
        }
        Ok(Self {
            drives_pins,
            plan_ticks,
            scales,
        })
    }
}

fn read_scales(
    table: &Table,
    noun: &'static str,
    names: &[String],
    [zero_key, full_key]: [&'static str; 2],
) -> Result<Scales, ConfigError> {
    let read = |key, level| {
        let way_out = format!("give each {noun}'s value when its pin is at {level}");
        table.require(key, &way_out)?.vector(
            Extent {
                count: names.len(),
                noun,
            },
            Value::measurable,
        )
    };
    let at_zero = read(zero_key, "zero")?;
    let scales: Scales = at_zero
        .into_iter()
        .zip(read(full_key, "full scale")?)
        .collect();
    for (name, &(at_zero, at_full)) in names.iter().zip(&scales) {
        // The board computes in f32.
        if !(at_full as f32 - at_zero as f32).is_normal() {
            let cause = format!(
                "`{}` is {at_full:?} at both ends of its scale",
                abridged(name)
            );
            return Err(table.error(full_key, format!("{cause}: give two different values")));
        }
    }
    Ok(scales)
}

/// A pin would cut off an input beyond its scale, and the controller would not know.
fn check_reach(
    table: &Table,
    names: &[String],
    scales: &Scales,
    limits: &Limits,
) -> Result<(), ConfigError> {
    for (i, (name, &(at_zero, at_full))) in names.iter().zip(scales).enumerate() {
        let (lowest, highest) = (at_zero.min(at_full), at_zero.max(at_full));
        if limits.min()[i] < lowest || limits.max()[i] > highest {
            let cause = format!(
                "the pin of `{}` spans only {lowest:?} to {highest:?}",
                abridged(name)
            );
            let way_out = "give it a limits.input_min and a limits.input_max within that";
            return Err(table.error(INPUT_KEYS[1], format!("{cause}: {way_out}")));
        }
    }
    Ok(())
}
