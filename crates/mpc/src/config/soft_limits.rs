//! The `[limits.soft]` table: what it costs to break a limit.

use super::ConfigError;
use super::limits::Limits;
use super::numbers::Extent;
use super::tree::Table;
use crate::Signal;
use crate::model::Model;

/// The linear and quadratic penalty of each signal. Both are zero where limits are hard or absent.
pub(super) fn read(
    table: &Table,
    model: &Model,
    (signal, limits): (Signal, &Limits),
) -> Result<Vec<[f64; 2]>, ConfigError> {
    let extent = Extent::of(model, signal);
    let mut penalties = vec![[0.0; 2]; extent.count];
    let keys = match signal {
        Signal::State => ["state_linear", "state_quadratic"],
        Signal::Output => ["output_linear", "output_quadratic"],
        _ => return Ok(penalties),
    };
    let table = table.table_or_empty("soft")?;
    for (kind, key) in keys.into_iter().enumerate() {
        let Some(value) = table.get(key) else {
            continue;
        };
        let given = value.vector(extent, |entry| match entry.number()? {
            penalty if penalty >= 0.0 && penalty.is_finite() => Ok(penalty),
            penalty => Err(entry.error(format!(
                "{penalty:?} is no penalty: give a finite number above zero, or 0 for a hard limit"
            ))),
        })?;
        let is_positive = |&index: &usize| given[index] > 0.0;
        let positive = || (0..extent.count).filter(is_positive);
        if positive().count() > 0 && !positive().any(|index| limits.is_limited(index)) {
            let noun = extent.noun;
            return Err(value.error(format!(
                "softens nothing, as no {noun} with a penalty has a limit: \
                 give it {noun}_min or {noun}_max, or correct the order"
            )));
        }
        for index in positive().filter(|&index| limits.is_limited(index)) {
            penalties[index][kind] = given[index];
        }
    }
    Ok(penalties)
}
