//! `[[limits.stages]]` and `[limits.terminal]`: tighter limits for some stages.

use std::ops::RangeInclusive;

use super::ConfigError;
use super::error::abridged;
use super::limits::{Limits, OPEN, read_sides};
use super::size::MAX_HORIZON;
use super::tree::Table;
use crate::model::Model;
use crate::{Side, Signal};

/// For each stage from 0 to the horizon, a minimum and a maximum per signal. Empty if the file
/// has none for this kind of signal.
pub(super) fn read(
    table: &Table,
    model: &Model,
    (signal, plain): (Signal, &Limits),
    horizon: usize,
) -> Result<Vec<[f64; 2]>, ConfigError> {
    let mut staged = Staged {
        model,
        signal,
        plain,
        horizon,
        values: Vec::new(),
    };
    if let Some(stages) = table.get("stages") {
        let entries = stages.list("a list of tables, each under [[limits.stages]]")?;
        if entries.len() > MAX_HORIZON {
            let cause = format!("has more than {MAX_HORIZON} entries");
            return Err(stages.error(format!("{cause}: give at most one per stage")));
        }
        for entry in entries {
            let entry = entry.table()?;
            let stage =
                |key, range, default| entry.get(key).map_or(Ok(default), |k| k.count(range));
            let from = stage("from", 0..=horizon, 0)?;
            staged.tighten(&entry, Some(from..=stage("to", from..=horizon, horizon)?))?;
        }
    }
    if matches!(signal, Signal::State | Signal::Output) {
        staged.tighten(&table.table_or_empty("terminal")?, None)?;
    }
    Ok(staged.values)
}

struct Staged<'a> {
    model: &'a Model,
    signal: Signal,
    plain: &'a Limits,
    horizon: usize,
    values: Vec<[f64; 2]>,
}

impl Staged<'_> {
    /// Applies the limits in `table` to `stages`, or else to each signal's last stage.
    fn tighten(
        &mut self,
        table: &Table,
        stages: Option<RangeInclusive<usize>>,
    ) -> Result<(), ConfigError> {
        let given = read_sides(table, self.model, self.signal)?;
        for side in [Side::Min, Side::Max] {
            for (index, &limit) in given[side as usize].iter().enumerate() {
                if limit.is_finite() {
                    self.tighten_one(index, (side, limit), stages.clone())
                        .map_err(|cause| {
                            let name = abridged(&self.model.names(self.signal)[index]);
                            table.error(
                                self.signal.key(side),
                                format!("{limit:?} for `{name}` {cause}"),
                            )
                        })?;
                }
            }
        }
        Ok(())
    }

    fn tighten_one(
        &mut self,
        index: usize,
        (side, limit): (Side, f64),
        stages: Option<RangeInclusive<usize>>,
    ) -> Result<(), String> {
        let first = usize::from(match self.signal {
            Signal::State => true,
            Signal::Output => !self.model.has_feedthrough(index),
            _ => false,
        });
        let last = first + self.horizon - 1;
        let (from, to) = stages.map_or((last, last), RangeInclusive::into_inner);
        if to < first || from > last {
            return Err(format!(
                "never applies, as that signal has limits from stage {first} to {last}: \
                 correct `from` and `to`"
            ));
        }
        let plain = [self.plain.min()[index], self.plain.max()[index]];
        let is_wider = |limit: f64, other: f64| match side {
            Side::Min => limit < other,
            Side::Max => limit > other,
        };
        if is_wider(limit, plain[side as usize]) {
            return Err(format!(
                "is wider than limits.{}, which holds at every stage: put the widest limit there",
                self.signal.key(side)
            ));
        }
        let count = self.plain.min().len();
        self.values.resize((self.horizon + 1) * count, OPEN);
        for stage in from.max(first)..=to.min(last) {
            let limits = &mut self.values[stage * count + index];
            if is_wider(limits[side as usize], limit) {
                limits[side as usize] = limit;
            }
            let (min, max) = (limits[0].max(plain[0]), limits[1].min(plain[1]));
            if min > max {
                return Err(format!(
                    "leaves a minimum of {min:?} and a maximum of {max:?} at stage {stage}: \
                     widen one of them"
                ));
            }
        }
        Ok(())
    }
}
