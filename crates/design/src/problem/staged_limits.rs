//! Tighter limits for some stages.

use std::ops::RangeInclusive;

use recede_solver::{Side, Signal};

use super::limits::{Limits, LimitsSpec, OPEN, Sides, check_sides};
use super::size::MAX_HORIZON;
use crate::model::Model;
use crate::{Result, abridged};

pub(super) struct Staged<'a> {
    model: &'a Model,
    signal: Signal,
    plain: &'a Limits,
    horizon: usize,
    values: Vec<[f64; 2]>,
}

impl<'a> Staged<'a> {
    pub(super) fn new(model: &'a Model, signal: Signal, plain: &'a Limits, horizon: usize) -> Self {
        Self {
            model,
            signal,
            plain,
            horizon,
            values: Vec::new(),
        }
    }

    /// For each stage from 0 to the horizon, a minimum and a maximum per signal. Empty if there is
    /// none for this kind of signal.
    pub(super) fn check(mut self, spec: &LimitsSpec) -> Result<Vec<[f64; 2]>> {
        let (signal, horizon) = (self.signal, self.horizon);
        if spec.stages.value.as_ref().map_or(0, Vec::len) > MAX_HORIZON {
            let cause = format!("has more than {MAX_HORIZON} entries");
            return Err((spec.stages).error(format!("{cause}: give at most one per stage")));
        }
        spec.stages
            .each(spec.stages.value.iter().flatten(), |entry| {
                let from = entry.from.count(0..=horizon)?.unwrap_or(0);
                let to = entry.to.count(from..=horizon)?.unwrap_or(horizon);
                self.tighten(entry.sides(signal), Some(from..=to))
            })?;
        (spec.terminal).if_given(|it| self.tighten(it.sides(signal), None))?;
        Ok(self.values)
    }

    /// Applies a table's limits to `stages`, or else to each signal's last stage.
    fn tighten(
        &mut self,
        keys: Option<Sides>,
        stages: Option<RangeInclusive<usize>>,
    ) -> Result<()> {
        let given = check_sides(keys, self.model, self.signal)?;
        for (side, key) in [Side::Min, Side::Max]
            .into_iter()
            .zip(keys.into_iter().flatten())
        {
            let limits = given[side as usize]
                .iter()
                .zip(self.model.names(self.signal));
            for (index, (&limit, name)) in limits.enumerate().filter(|(_, it)| it.0.is_finite()) {
                self.tighten_one(index, (side, limit), stages.clone())
                    .map_err(|cause| {
                        key.error(format!("{limit:?} for `{}` {cause}", abridged(name)))
                    })?;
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
        let first = self.model.first_stage(self.signal, index);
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
