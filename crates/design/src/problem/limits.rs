//! The limits that hold at every stage, and the keys that all tables of limits share.

use recede_solver::{SentLimits, Side, Signal};

use super::Problem;
use super::norms::{Norm, NormSpec};
use super::size::MAX_NORMS;
use super::soft_limits::SoftSpec;
use super::staged_limits::Staged;
use crate::keys::{Extent, Given, Numbers};
use crate::model::Model;
use crate::{Result, abridged, keys};

/// Declares a table with limits on states and outputs, and perhaps on inputs.
macro_rules! limit_keys {
    ($(#[doc = $doc:literal])* $table:ident with inputs { $($own:tt)* }) => {
        limit_keys! { $(#[doc = $doc])* $table [input_min input_max input_rate_min input_rate_max] {
            /// The lower limit of each input, for k = 0..N-1.
            input_min: Numbers,
            /// Its upper limit.
            input_max: Numbers,
            /// The lower limit of each input's change per tick, not per second, for k = 0..N-1.
            input_rate_min: Numbers,
            /// Its upper limit.
            input_rate_max: Numbers,
        } { $($own)* } }
    };
    ($(#[doc = $doc:literal])* $table:ident [$($input:ident)*] { $($first:tt)* } { $($last:tt)* }) => {
        keys! { $(#[doc = $doc])* pub struct $table {
            $($first)*
            /// The lower limit of each state, for k = 1..N.
            state_min: Numbers,
            /// Its upper limit.
            state_max: Numbers,
            /// The lower limit of each output, for k = 1..N, or k = 0..N-1 with feedthrough.
            output_min: Numbers,
            /// Its upper limit.
            output_max: Numbers,
            $($last)*
        } }

        impl $table {
            /// The keys for the minimum and maximum of `signal`, if this table has them.
            pub(super) fn sides(&self, signal: Signal) -> Option<Sides<'_>> {
                let all = [
                    $(&self.$input,)* &self.state_min, &self.state_max, &self.output_min,
                    &self.output_max,
                ];
                let first = all.iter().position(|it| it.key == signal.key(Side::Min))?;
                Some([all[first], all[first + 1]])
            }
        }
    };
}

limit_keys! {
    /// The limits: `[limits]`. A key that is left out, or an infinite entry, sets none.
    LimitsSpec with inputs {
        /// Limits on the length of a vector of signals.
        norms: Vec<NormSpec>,
        /// Limits that may give way, at a price.
        soft: SoftSpec,
        /// Tighter limits for some stages.
        stages: Vec<StageSpec>,
        /// Tighter limits for each signal's last stage.
        terminal: TerminalSpec,
    }
}

limit_keys! {
    /// Tighter limits for some stages: `[[limits.stages]]`.
    StageSpec with inputs {
        /// The first `k` that this entry applies to. Default: 0.
        from: usize,
        /// The last. Default: `horizon`.
        to: usize,
    }
}

limit_keys! {
    /// Tighter limits for each signal's last stage: `[limits.terminal]`.
    TerminalSpec [] {} {}
}

pub(super) type Sides<'a> = [&'a Given<Numbers>; 2];
/// By [`Signal`].
pub(super) type AllLimits = [Limits; 4];

/// No minimum and no maximum.
pub(crate) const OPEN: [f64; 2] = [f64::NEG_INFINITY, f64::INFINITY];

/// The limits on one kind of signal, with an entry for each input, state, output or norm.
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

    pub(super) fn of_norms(norms: &[Norm]) -> Self {
        Self {
            min: vec![OPEN[0]; norms.len()],
            max: norms.iter().map(Norm::max).collect(),
            staged: Vec::new(),
            penalties: norms.iter().map(Norm::penalties).collect(),
        }
    }

    /// What was given for this stage alone.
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
}

impl LimitsSpec {
    pub(super) fn check(&self, model: &Model, horizon: usize) -> Result<AllLimits> {
        let [input, rate, state, output] = Signal::ALL.map(|it| self.check_one(model, it, horizon));
        Ok([input?, rate?, state?, output?])
    }

    pub(super) fn check_norms(&self, model: &Model) -> Result<Vec<Norm>> {
        let specs = self.norms.value.as_deref().unwrap_or_default();
        if specs.len() > MAX_NORMS {
            let cause = format!("has {} entries, but the limit is {MAX_NORMS}", specs.len());
            return Err(self.norms.error(format!("{cause}: remove some")));
        }
        let mut norms = self.norms.each(specs, |it| it.check(model))?;
        let penalties = self.soft.or_empty(|it| it.check_norms(&norms))?;
        for (norm, penalties) in norms.iter_mut().zip(penalties) {
            norm.penalties = penalties;
        }
        Ok(norms)
    }

    fn check_one(&self, model: &Model, signal: Signal, horizon: usize) -> Result<Limits> {
        let [min, max] = check_sides(self.sides(signal), model, signal)?;
        let mut limits = Limits {
            min,
            max,
            staged: Vec::new(),
            penalties: Vec::new(),
        };
        limits.staged = Staged::new(model, signal, &limits, horizon).check(self)?;
        limits.penalties = self.soft.or_empty(|it| it.check(model, signal, &limits))?;
        Ok(limits)
    }
}

impl Problem {
    /// The minimum and maximum that hold, together with `sent` ones, for `u[stage]`, `x[stage]` and
    /// so on. For explaining a tick.
    pub fn limits_in_force(
        &self,
        sent: &SentLimits,
        signal: Signal,
        stage: usize,
        index: usize,
    ) -> [f64; 2] {
        let configured = self.limits(signal);
        if signal == Signal::Norm {
            return configured.at(stage, index);
        }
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

/// The minima and maxima that a table has for one kind of signal.
pub(super) fn check_sides(
    sides: Option<Sides>,
    model: &Model,
    signal: Signal,
) -> Result<[Vec<f64>; 2]> {
    let extent = Extent::of(model, signal);
    let Some(keys) = sides else {
        return Ok(OPEN.map(|open| vec![open; extent.count]));
    };
    let side = |side: usize| {
        let open = OPEN[side];
        keys[side].vector_or(open, extent, |limit| match limit == -open {
            true => Err(format!(
                "no value can keep a limit of {limit}: for none, give {open}"
            )),
            false => Ok(()),
        })
    };
    let (min, max) = (side(0)?, side(1)?);
    if let Some(i) = (0..extent.count).find(|&i| min[i] > max[i]) {
        let name = abridged(&model.names(signal)[i]);
        return Err(keys[0].error(format!(
            "{:?} for `{name}` is above its {} of {:?}: swap or correct them",
            min[i], keys[1].key, max[i]
        )));
    }
    Ok([min, max])
}

/// The penalties of all soft signals.
pub(super) fn penalties(limits: &AllLimits) -> impl Iterator<Item = [f64; 2]> {
    let all = limits.iter().flat_map(|it| &it.penalties);
    all.copied().filter(|&penalties| penalties != [0.0; 2])
}
