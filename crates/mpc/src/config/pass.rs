//! The `[scenario.pass]` table.

use super::ConfigError;
use super::faults::share;
use super::numbers::Extent;
use super::size::MAX_STEPS;
use super::tree::{Table, Value};
use crate::Signal;
use crate::model::Model;

/// Well above the solver's rounding, and well below anything that a plant would feel.
const DEFAULT_LIMIT_TOLERANCE: f64 = 1e-6;

/// What a simulation must show to pass. `None` stands for a condition that is not stated.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PassConditions {
    /// The tick from which all limits must hold.
    pub limits_kept_from: Option<usize>,
    /// The share of a signal's range by which it may pass a limit. Above zero.
    pub limit_tolerance: f64,
    /// A tick, and how near to its reference each output must stay from then on.
    pub settling: Option<(usize, Vec<f64>)>,
    /// The most ticks whose solve may run out of time, or whose command may not come in time.
    pub max_deadline_misses: Option<u64>,
    /// The most ticks whose horizon may be infeasible.
    pub max_infeasible_ticks: Option<u64>,
}

impl PassConditions {
    pub(super) fn read(table: &Table, model: &Model, steps: usize) -> Result<Self, ConfigError> {
        // A condition that starts after the run could never fail.
        let tick = |value: Value| value.count(0..=steps - 1);
        let most = |key| {
            let count = table.get(key).map(|value| value.count(0..=MAX_STEPS));
            count.map(|count| Ok(count? as u64)).transpose()
        };
        let mut limit_tolerance = DEFAULT_LIMIT_TOLERANCE;
        if let Some(value) = table.get("limit_tolerance") {
            table.require("limits_kept_from", "give the tick from which limits hold")?;
            above_zero(&value)?;
            limit_tolerance = share(&value)?;
        }
        let mut settling = None;
        if table.get("settled_by").is_some() || table.get("settled_within").is_some() {
            let by = table.require("settled_by", "give the tick from which outputs are settled")?;
            let within = table.require(
                "settled_within",
                "give each output's largest distance from its reference",
            )?;
            let bands = within.vector(Extent::of(model, Signal::Output), above_zero)?;
            if bands.iter().all(|band| band.is_infinite()) {
                return Err(within.error("can never fail: give an output a finite distance"));
            }
            settling = Some((tick(by)?, bands));
        }
        Ok(Self {
            limits_kept_from: table.get("limits_kept_from").map(tick).transpose()?,
            limit_tolerance,
            settling,
            max_deadline_misses: most("max_deadline_misses")?,
            max_infeasible_ticks: most("max_infeasible_ticks")?,
        })
    }
}

fn above_zero(value: &Value) -> Result<f64, ConfigError> {
    match value.number()? {
        number if number > 0.0 => Ok(number),
        number => Err(value.error(format!(
            "{number:?} leaves no room for rounding: give a number above zero"
        ))),
    }
}
