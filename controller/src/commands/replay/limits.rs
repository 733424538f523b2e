//! The limits that shaped a tick.

use std::fmt;

use recede_mpc::{Config, Norm, Side, Signal};
use recede_proto::v1;
use serde::Serialize;

use crate::{prediction::Origin, terminal::rounded};

/// The share of its size within which a signal counts as being at a limit.
const NEAR: f64 = 1e-6;

/// A limit, and the stages at which it matters.
#[derive(Serialize)]
pub(super) struct Limit {
    signal: String,
    name: String,
    side: String,
    limit: f64,
    stages: Vec<usize>,
}

#[derive(Default, Serialize)]
pub(super) struct LimitReport(Vec<Limit>);

impl LimitReport {
    pub(super) fn in_conflict(command: &v1::Command) -> Self {
        let mut limits = Self::default();
        for it in &command.conflicts {
            let (signal, side) = (it.signal().to_string(), it.side().to_string());
            limits.add([&signal, &it.name, &side], it.limit, it.stage as usize);
        }
        limits
    }

    /// Those that the plan of a valid tick reaches, and those that it breaks.
    pub(super) fn along(
        config: &Config,
        message: &v1::Measurement,
        previous: &[f64],
        command: &v1::Command,
    ) -> [Self; 2] {
        let (model, mut found) = (config.model(), [Self::default(), Self::default()]);
        let sent = message.for_tick().limits;
        // `excess` is a share of the limit's size.
        let mut note = |words: [&str; 3], limit, stage, excess: f64| {
            if excess >= -NEAR {
                found[usize::from(excess > NEAR)].add(words, limit, stage);
            }
        };
        let mut check = |signal, values: &[f64], stage_of: &dyn Fn(usize) -> Option<usize>| {
            let names = model.names(signal);
            for (index, value) in values.iter().enumerate() {
                let Some(stage) = stage_of(index) else {
                    continue;
                };
                let [min, max] = config
                    .problem()
                    .limits_in_force(&sent, signal, stage, index);
                let sizes = [min, max].into_iter().filter(|limit| limit.is_finite());
                let size = sizes.map(f64::abs).find(|&size| size > 0.0).unwrap_or(1.0);
                for (side, limit, excess) in
                    [(Side::Min, min, min - value), (Side::Max, max, value - max)]
                {
                    let words = [signal.name(), &names[index], side.name()];
                    note(words, limit, stage, excess / size);
                }
            }
        };
        let rest = command.plan.iter().flat_map(|planned| &planned.input);
        let plan: Vec<f64> = command.input.iter().chain(rest).copied().collect();
        let stages = Origin::of(config, message, command).roll_out(config, &plan);
        // Limits count their stages from the tick in which the input acts.
        let stages = stages.get(model.input_delay()..).unwrap_or_default();
        let mut previous = previous;
        for (stage, (now, next)) in stages.iter().zip(stages.iter().skip(1)).enumerate() {
            let rate = now.input.iter().zip(previous).map(|(is, was)| is - was);
            check(Signal::Input, &now.input, &|_| Some(stage));
            check(Signal::InputRate, &Vec::from_iter(rate), &|_| Some(stage));
            check(Signal::Output, &now.output, &|index| {
                model.has_feedthrough(index).then_some(stage)
            });
            check(Signal::State, &next.state, &|_| Some(stage + 1));
            check(Signal::Output, &next.output, &|index| {
                (!model.has_feedthrough(index)).then_some(stage + 1)
            });
            previous = &now.input;
        }
        for norm in config.norms() {
            let steps = stages.len().saturating_sub(1);
            for (stage, at) in stages
                .iter()
                .enumerate()
                .skip(norm.first_stage())
                .take(steps)
            {
                let (excess, size) = excess_of(norm, at);
                let words = [Signal::Norm.name(), norm.name(), Side::Max.name()];
                note(words, norm.max(), stage, excess / size);
            }
        }
        found
    }

    fn add(&mut self, words: [&str; 3], limit: f64, stage: usize) {
        match self
            .0
            .iter_mut()
            .find(|it| [&it.signal, &it.name, &it.side] == words && it.limit == limit)
        {
            Some(known) => known.stages.push(stage),
            None => {
                let [signal, name, side] = words.map(String::from);
                self.0.push(Limit {
                    signal,
                    name,
                    side,
                    limit,
                    stages: vec![stage],
                });
            }
        }
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = &Limit> {
        self.0.iter()
    }
}

/// How far a stage passes a norm's limit, and the size of that limit's terms.
fn excess_of(norm: &Norm, stage: &v1::PredictedStage) -> (f64, f64) {
    let signal = |kind, index: usize| match kind {
        Signal::Input => stage.input[index],
        Signal::State => stage.state[index],
        _ => stage.output[index],
    };
    let along = norm
        .along()
        .map_or(0.0, |(kind, index)| signal(kind, index));
    let size = norm.max().abs() + (norm.slope() * along).abs();
    // At a cone's apex the limit has no size.
    let size = if norm.along().is_some() {
        size.max(1.0)
    } else {
        size
    };
    (norm.value(signal) - norm.max(), size)
}

impl fmt::Display for Limit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let runs = self
            .stages
            .chunk_by(|one, next| one + 1 == *next)
            .map(|run| match run {
                [first, .., last] => format!("{first} to {last}"),
                _ => run[0].to_string(),
            });
        let Self {
            signal, name, side, ..
        } = self;
        let (limit, stages) = (rounded(self.limit), Vec::from_iter(runs).join(", "));
        let plural = if self.stages.len() == 1 { "" } else { "s" };
        match signal == Signal::Norm.name() {
            true => write!(f, "{name} <= {limit}")?,
            false => write!(f, "{name}: {signal}_{side} = {limit}")?,
        }
        write!(f, ", at stage{plural} {stages}")
    }
}
