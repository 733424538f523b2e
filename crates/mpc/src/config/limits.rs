//! The `[limits]` table.

use super::error::abridged;
use super::numbers::Extent;
use super::tree::Table;
use super::{Config, ConfigError, soft_limits, staged_limits};
use crate::model::Model;
use crate::{SentLimits, Side, Signal};

/// No minimum and no maximum.
pub(crate) const OPEN: [f64; 2] = [f64::NEG_INFINITY, f64::INFINITY];

/// The limits on one kind of signal, with an entry for each input, state or output.
#[derive(Clone, Debug)]
pub struct Limits {
    min: Vec<f64>,
    max: Vec<f64>,
    /// Tighter limits by stage, then by signal. May be empty.
    staged: Vec<[f64; 2]>,
    penalties: Vec<[f64; 2]>,
}

impl Limits {
    /// The lower limits: minus infinity where there is none, and never above the upper ones.
    pub fn min(&self) -> &[f64] {
        &self.min
    }

    /// The upper limits: infinity where there is none.
    pub fn max(&self) -> &[f64] {
        &self.max
    }

    /// The minimum and maximum of one signal at one stage: the `k` of `u[k]`, `x[k]` or `y[k]`.
    pub fn at(&self, stage: usize, index: usize) -> [f64; 2] {
        let [min, max] = self.staged(stage, index);
        [self.min[index].max(min), self.max[index].min(max)]
    }

    /// Whether the signal's limits give way at a price.
    pub fn is_soft(&self, index: usize) -> bool {
        self.penalties[index] != [0.0; 2]
    }

    /// The cost of the signal's excess at one stage, and of its square. Zeros for hard limits.
    pub fn penalties(&self, index: usize) -> [f64; 2] {
        self.penalties[index]
    }

    /// What the file gives for this stage alone.
    pub(crate) fn staged(&self, stage: usize, index: usize) -> [f64; 2] {
        let mut stages = self.staged.chunks(self.min.len());
        stages.nth(stage).map_or(OPEN, |limits| limits[index])
    }

    /// Those of all stages and signals. May be empty.
    pub(crate) fn all_staged(&self) -> &[[f64; 2]] {
        &self.staged
    }

    /// Whether the signal has a limit on some side at some stage.
    pub(crate) fn is_limited(&self, index: usize) -> bool {
        let mut staged = self.staged.iter().skip(index).step_by(self.min.len());
        [self.min[index], self.max[index]] != OPEN || staged.any(|&limits| limits != OPEN)
    }

    /// How many signals have such a limit.
    pub(super) fn limited(&self) -> usize {
        (0..self.min.len()).filter(|&i| self.is_limited(i)).count()
    }

    fn read(
        table: &Table,
        model: &Model,
        signal: Signal,
        horizon: usize,
    ) -> Result<Self, ConfigError> {
        let [min, max] = read_sides(table, model, signal)?;
        let mut limits = Self {
            min,
            max,
            staged: Vec::new(),
            penalties: Vec::new(),
        };
        limits.staged = staged_limits::read(table, model, (signal, &limits), horizon)?;
        limits.penalties = soft_limits::read(table, model, (signal, &limits))?;
        Ok(limits)
    }
}

impl Config {
    /// The minimum and maximum that hold, together with `sent` ones, for `u[stage]`, `x[stage]` and
    /// so on. For explaining a tick.
    #[doc(hidden)]
    pub fn limits_in_force(
        &self,
        sent: &SentLimits,
        signal: Signal,
        stage: usize,
        index: usize,
    ) -> [f64; 2] {
        let configured = self.limits(signal);
        let is_of_input = matches!(signal, Signal::Input | Signal::InputRate);
        let starts_now =
            is_of_input || signal == Signal::Output && self.model.has_feedthrough(index);
        let [min, max] =
            [(Side::Min, configured.min()), (Side::Max, configured.max())].map(|(side, plain)| {
                let stages = sent.get(signal, side).chunks_exact(plain.len());
                stages
                    .take(stage + usize::from(starts_now))
                    .next_back()
                    .unwrap_or(plain)[index]
            });
        let [least, most] = match is_of_input {
            true => configured.at(stage, index),
            false => configured.staged(stage, index),
        };
        [min.max(least), max.min(most)]
    }
}

/// The minima and maxima that `table` has for one kind of signal.
pub(super) fn read_sides(
    table: &Table,
    model: &Model,
    signal: Signal,
) -> Result<[Vec<f64>; 2], ConfigError> {
    let [min_key, max_key] = [Side::Min, Side::Max].map(|side| signal.key(side));
    let extent = Extent::of(model, signal);
    let min = read_side(table, min_key, extent, f64::NEG_INFINITY)?;
    let max = read_side(table, max_key, extent, f64::INFINITY)?;
    if let Some(i) = (0..extent.count).find(|&i| min[i] > max[i]) {
        let name = abridged(&model.names(signal)[i]);
        let message = format!(
            "{:?} for `{name}` is above its {max_key} of {:?}: swap or correct them",
            min[i], max[i]
        );
        return Err(table.error(min_key, message));
    }
    Ok([min, max])
}

/// `open` is the infinity that means "no limit" on this side.
fn read_side(table: &Table, key: &str, extent: Extent, open: f64) -> Result<Vec<f64>, ConfigError> {
    let Some(value) = table.get(key) else {
        return Ok(vec![open; extent.count]);
    };
    value.vector(extent, |entry| match entry.number()? {
        limit if limit == -open => Err(entry.error(format!(
            "no value can keep a limit of {limit}: for none, give {open}"
        ))),
        limit => Ok(limit),
    })
}

#[derive(Clone, Debug)]
pub(super) struct AllLimits {
    input: Limits,
    input_rate: Limits,
    state: Limits,
    output: Limits,
}

impl AllLimits {
    pub(super) fn read(table: &Table, model: &Model, horizon: usize) -> Result<Self, ConfigError> {
        let read = |signal| Limits::read(table, model, signal, horizon);
        Ok(Self {
            input: read(Signal::Input)?,
            input_rate: read(Signal::InputRate)?,
            state: read(Signal::State)?,
            output: read(Signal::Output)?,
        })
    }

    /// The penalties of all soft signals.
    pub(super) fn penalties(&self) -> impl Iterator<Item = [f64; 2]> {
        let all = self.state.penalties.iter().chain(&self.output.penalties);
        all.copied().filter(|&penalties| penalties != [0.0; 2])
    }

    pub(super) fn vary_by_stage(&self) -> bool {
        Signal::ALL
            .iter()
            .any(|&signal| !self.of(signal).staged.is_empty())
    }

    pub(super) fn of(&self, signal: Signal) -> &Limits {
        [&self.input, &self.input_rate, &self.state, &self.output][signal as usize]
    }
}
