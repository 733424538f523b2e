//! What `recede check` says of the limits.

use recede_mpc::{Config, Signal};
use serde::Serialize;

use super::{Row, row};

/// The limits on one signal.
#[derive(Serialize)]
pub(super) struct Limit<'a> {
    signal: &'static str,
    name: &'a str,
    min: Option<f64>,
    max: Option<f64>,
    soft: bool,
    /// Whether some stages have tighter limits.
    by_stage: bool,
}

/// An entry for each signal that is limited.
pub(super) fn all(config: &Config) -> Vec<Limit<'_>> {
    let mut all = Vec::new();
    for signal in Signal::ALL.into_iter().chain([Signal::Norm]) {
        let limits = config.limits(signal);
        for (index, name) in config.model().names(signal).iter().enumerate() {
            let range = [limits.min()[index], limits.max()[index]];
            let [min, max] = range.map(|limit| limit.is_finite().then_some(limit));
            let by_stage = (0..=config.horizon()).any(|stage| limits.at(stage, index) != range);
            if min.is_some() || max.is_some() || by_stage {
                all.push(Limit {
                    signal: signal.name(),
                    name,
                    min,
                    max,
                    soft: limits.is_soft(index),
                    by_stage,
                });
            }
        }
    }
    all
}

pub(super) fn rows(config: &Config) -> Vec<Row> {
    let rows = Vec::from_iter(all(config).iter().map(Limit::row));
    if rows.is_empty() {
        vec![row("none", "every signal is free")]
    } else {
        rows
    }
}

impl Limit<'_> {
    fn row(&self) -> Row {
        let is_rate = self.signal == Signal::InputRate.name();
        let unit = if is_rate { " per tick" } else { "" };
        let mut text = match (self.min, self.max) {
            (Some(min), Some(max)) => format!("{min:?} to {max:?}{unit}"),
            (Some(min), None) => format!("at least {min:?}{unit}"),
            (None, Some(max)) => format!("at most {max:?}{unit}"),
            (None, None) => "limited by stage".into(),
        };
        if self.by_stage && self.min.or(self.max).is_some() {
            text += ", tighter at some stages";
        }
        if self.soft {
            text += ", soft";
        }
        (format!("{} {}", self.signal, self.name), text)
    }
}
