//! What varies along the horizon: the blocks of the input, and the `[preview]` table.

use super::size::MAX_HORIZON;
use super::tree::Table;
use super::{Config, ConfigError};
use crate::model::Model;

/// How many ticks after the present one a measurement may tell of.
#[derive(Clone, Copy, Debug)]
pub(super) struct Preview {
    pub(super) reference: usize,
    pub(super) disturbance: usize,
}

impl Preview {
    pub(super) fn read(table: &Table, model: &Model, horizon: usize) -> Result<Self, ConfigError> {
        let reach = horizon + model.input_delay();
        let ticks = |key| match table.get(key) {
            None => Ok(0),
            Some(value) if value.raw().is_bool() => Ok(reach * usize::from(value.boolean()?)),
            Some(value) => value.count(0..=reach).map_err(|_| {
                value.error(format!(
                    "give true for the whole horizon, or a number of ticks from 0 to {reach}"
                ))
            }),
        };
        let (reference, disturbance) = (ticks("reference")?, ticks("disturbance")?);
        if disturbance > 0 && model.disturbances().is_empty() {
            let message = "the model has no measured disturbance: give `model.e` or `model.f`";
            return Err(table.error("disturbance", message.into()));
        }
        Ok(Self {
            reference,
            disturbance,
        })
    }
}

/// The lengths of the blocks, or none if the input may change at every stage.
pub(super) fn read_blocks(root: &Table, horizon: usize) -> Result<Vec<usize>, ConfigError> {
    let mut blocks = match (root.get("control_horizon"), root.get("blocks")) {
        (None, None) => return Ok(Vec::new()),
        (Some(moves), None) => vec![1; moves.count(1..=horizon)?],
        (None, Some(list)) => {
            let extent = super::numbers::Extent {
                count: list.length("a list of block lengths in ticks, such as [1, 2, 4]")?,
                noun: "block",
            };
            let lengths = list.vector(extent, |it| Ok(it.count(1..=MAX_HORIZON)? as f64))?;
            lengths.into_iter().map(|length| length as usize).collect()
        }
        (Some(_), Some(list)) => {
            return Err(list.error("`control_horizon` sets the blocks too: remove one of the two"));
        }
    };
    let total: usize = blocks.iter().sum();
    match blocks.last_mut() {
        Some(last) if total <= horizon => *last += horizon - total,
        _ => {
            let message = format!(
                "the blocks add up to {total} ticks: give from 1 to {horizon}, the horizon"
            );
            return Err(root.error("blocks", message));
        }
    }
    if blocks.len() == horizon {
        blocks.clear();
    }
    Ok(blocks)
}

impl Config {
    /// For how many ticks after the present one the controller uses a preview of the reference.
    pub fn reference_preview(&self) -> usize {
        self.preview.reference
    }

    /// The same for the measured disturbances.
    pub fn disturbance_preview(&self) -> usize {
        self.preview.disturbance
    }

    /// For how many stages each planned input is held. They add up to the horizon. Empty if the
    /// input may change at every stage.
    pub fn blocks(&self) -> &[usize] {
        &self.blocks
    }

    /// Per stage, whether it repeats the input of the one before. Empty without blocks.
    pub(crate) fn blocked_stages(&self) -> Vec<bool> {
        let block = |&length: &usize| (0..length).map(|stage| stage > 0);
        self.blocks.iter().flat_map(block).collect()
    }

    /// Whether the offsets and the input's target change from tick to tick.
    pub(crate) fn has_targets(&self) -> bool {
        self.estimator().is_some_and(|it| !it.loads().is_empty())
    }
}
