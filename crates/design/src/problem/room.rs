//! Whether the hard norms leave any value to their signals, beside the other hard limits.

use recede_solver::Signal;

use super::limits::{AllLimits, LimitsSpec, OPEN};
use super::norms::{Member, Norm, equals};
use crate::model::Model;
use crate::setup::NormStorage;
use crate::{Result, abridged};

/// Takes the apex from a cone, and nothing from any room that is more than a point.
const SLIVER: f64 = 1e-200;

/// The signals of a problem, each taken by itself: inputs, then states, then outputs.
pub(super) struct Room<'a> {
    pub(super) model: &'a Model,
    pub(super) limits: &'a AllLimits,
    pub(super) horizon: usize,
}

impl Room<'_> {
    const KINDS: [Signal; 3] = [Signal::Input, Signal::State, Signal::Output];

    pub(super) fn check(&self, spec: &LimitsSpec, norms: &[Norm]) -> Result<()> {
        if norms.is_empty() {
            return Ok(());
        }
        let twins = self.twins();
        let place = |member| twins[self.place(member)];
        let mut checked = (Vec::new(), Vec::new());
        for stage in [None].into_iter().chain((0..=self.horizon).map(Some)) {
            let holds = |norm: &Norm| self.has(norm.first_stage(), stage);
            let hard = norms.iter().filter(|it| !it.is_soft() && holds(it));
            let case = (Vec::from_iter(hard), self.ranges(stage, &twins));
            if case == checked {
                continue;
            }
            checked = case;
            let (hard, ranges) = &checked;
            // One stage may pin the signals at an apex, as the end of a landing does.
            let fit = |norms: &[&Norm]| fit(norms, place, ranges, stage.is_none());
            if fit(hard) {
                continue;
            }
            let count = (1..hard.len()).find(|&count| !fit(&hard[..count]));
            let culprit = hard[count.unwrap_or(hard.len()) - 1];
            let others = match fit(&[culprit]) {
                true => " and the norms before it",
                false => "",
            };
            let when = stage.map_or(String::new(), |stage| format!(" at stage {stage}"));
            let message = format!(
                "`{}` <= {:?} leaves no room{when} beside the limits of its signals{others}: \
                 widen one of them",
                abridged(culprit.name()),
                culprit.max()
            );
            let index = norms.iter().position(|it| std::ptr::eq(it, culprit));
            return Err(spec.norms.error_at(index.unwrap_or(0), message));
        }
        Ok(())
    }

    fn members(&self) -> impl Iterator<Item = Member> {
        let of_kind = |signal| (0..self.model.names(signal).len()).map(move |it| (signal, it));
        Self::KINDS.into_iter().flat_map(of_kind)
    }

    fn place(&self, (signal, index): Member) -> usize {
        let before = Self::KINDS.into_iter().take_while(|&it| it != signal);
        before.map(|it| self.model.names(it).len()).sum::<usize>() + index
    }

    /// For each signal, the place of the input or state that it equals, or else its own.
    fn twins(&self) -> Vec<usize> {
        let twin = |member @ (signal, index): Member| {
            let mut others = self.members().filter(|it| it.0 != Signal::Output);
            let twin = others.find(|&it| signal == Signal::Output && equals(self.model, index, it));
            self.place(twin.unwrap_or(member))
        };
        self.members().map(twin).collect()
    }

    /// Whether limits that start at stage `first` hold at `stage`. `None` is any plain stage.
    fn has(&self, first: usize, stage: Option<usize>) -> bool {
        stage.is_none_or(|stage| (first..first + self.horizon).contains(&stage))
    }

    /// The hard minimum and maximum at each place.
    fn ranges(&self, stage: Option<usize>, twins: &[usize]) -> Vec<[f64; 2]> {
        let mut ranges = vec![OPEN; twins.len()];
        for ((signal, index), &place) in self.members().zip(twins) {
            let limits = &self.limits[signal as usize];
            if !limits.is_soft(index) && self.has(self.model.first_stage(signal, index), stage) {
                let plain = [limits.min()[index], limits.max()[index]];
                let [min, max] = stage.map_or(plain, |stage| limits.at(stage, index));
                ranges[place] = [ranges[place][0].max(min), ranges[place][1].min(max)];
            }
        }
        ranges
    }
}

/// Whether some values within `ranges` keep `norms`: if `is_strict`, more than a cone's apex.
fn fit(
    norms: &[&Norm],
    place: impl Fn(Member) -> usize,
    ranges: &[[f64; 2]],
    is_strict: bool,
) -> bool {
    let max = |norm: &Norm| {
        let mut of = norm.of().iter().map(|&member| ranges[place(member)]);
        match is_strict && of.any(|[min, max]| min < max) {
            true => norm.max() - SLIVER,
            false => norm.max(),
        }
    };
    let clamp = |index: usize, value: f64| value.max(ranges[index][0]).min(ranges[index][1]);
    let smallest = Vec::from_iter((0..ranges.len()).map(|index| clamp(index, 0.0)));
    let storage = NormStorage::among(norms, &place, max);
    (storage.tables()).keep(&mut smallest.clone(), &[&clamp], &smallest)
}
