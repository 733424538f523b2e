//! Outputs, states and inputs over time, with the limits that held at each tick.

use std::{collections::BTreeMap, mem, sync::Arc};

use recede_mpc::{Config, Signal};
use recede_proto::v1::{Status, TruthRecord};
use serde::Serialize;

use super::{
    Window, horizon,
    norms::Norms,
    timeline::Moment,
    trace::{Trace, recent_seconds},
};
use crate::{responder::measurement, telemetry::Tick};

pub(super) const KINDS: [Signal; 3] = [Signal::Output, Signal::State, Signal::Input];

/// What a chart may draw of its signal.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Line {
    /// As measured, estimated or commanded.
    Values,
    /// The one in force.
    Reference,
    /// The plant's reference, while an operator's is in force.
    Overridden,
    /// What the signal's sensor read, if an estimator has one on it.
    Readings,
    /// What a simulated plant really did, or took as its input.
    Truth,
    Min,
    Max,
}

#[derive(Clone)]
pub(super) struct Traces {
    pub(super) kind: Signal,
    pub(super) name: String,
    /// Each begins with its first known value.
    pub(super) lines: Vec<(Line, Trace)>,
}

#[derive(Clone)]
pub(super) struct Signals {
    window: Window,
    /// That of the latest tick.
    pub(super) config: Arc<Config>,
    /// The signals of `config` in the order of [`KINDS`], then those that only earlier configs had.
    pub(super) all: Vec<Traces>,
    pub(super) norms: Norms,
    /// Whether any tick had no estimator, and whether any had one.
    pub(super) estimators: [bool; 2],
}

/// Each signal of a config, with its index among those of its kind.
pub(super) fn signals_of(config: &Config) -> impl Iterator<Item = (Signal, usize)> {
    let indices = |kind| (0..config.model().names(kind).len()).map(move |index| (kind, index));
    KINDS.into_iter().flat_map(indices)
}

/// Where a signal stands among those.
pub(super) fn column_of(config: &Config, (kind, index): (Signal, usize)) -> usize {
    let before = KINDS.into_iter().take_while(|&it| it != kind);
    index
        + before
            .map(|it| config.model().names(it).len())
            .sum::<usize>()
}

impl Signals {
    pub(super) fn new(config: &Arc<Config>, window: Window) -> Self {
        let mut signals = Self {
            window,
            config: config.clone(),
            all: Vec::new(),
            norms: Norms::default(),
            estimators: [false; 2],
        };
        signals.adopt(config);
        signals
    }

    /// A signal goes on under its name.
    pub(super) fn adopt(&mut self, config: &Arc<Config>) {
        let old = mem::take(&mut self.all).into_iter();
        let mut old: BTreeMap<_, _> =
            (old.map(|it| ((it.kind.name(), it.name.clone()), it))).collect();
        for (kind, index) in signals_of(config) {
            let (name, lines) = (config.model().names(kind)[index].clone(), Vec::new());
            let known = old.remove(&(kind.name(), name.clone()));
            self.all.push(known.unwrap_or(Traces { kind, name, lines }));
        }
        (self.all).extend(old.into_values().filter(|it| !it.lines.is_empty()));
        self.norms.adopt(config);
        self.config = config.clone();
    }

    pub(super) fn add(&mut self, at: Moment, tick: &Tick) {
        let config = &tick.config;
        if !Arc::ptr_eq(&self.config, config) {
            self.adopt(config);
        }
        self.estimators[usize::from(config.estimator().is_some())] = true;
        let now = horizon::now(tick);
        let sent = measurement(&tick.measurement, None).limits;
        // The limits of an unusable measurement may be what is wrong with it.
        let is_doubtful =
            tick.command.status() == Status::Invalid && tick.measurement.limits.is_some();
        let sensors = config.estimator().map_or(&[][..], |it| it.sensors());
        for (column, (kind, index)) in signals_of(config).enumerate() {
            let mut add = |line, value| self.add_to(column, line, at, value);
            add(Line::Values, now.values[column]);
            if kind == Signal::Output {
                add(Line::Reference, now.reference[index]);
                add(Line::Overridden, now.overridden[index]);
            }
            if let Some(sensor) = sensors.iter().position(|&on| on == (kind, index)) {
                add(Line::Readings, now.readings[sensor]);
            }
            // The first stage at which the controller can move the signal.
            let is_moved_now = kind == Signal::Input
                || kind == Signal::Output && config.model().has_feedthrough(index);
            let limits =
                config
                    .problem()
                    .limits_in_force(&sent, kind, usize::from(!is_moved_now), index);
            for (line, limit) in [Line::Min, Line::Max].into_iter().zip(limits) {
                add(line, if is_doubtful { f64::NAN } else { limit });
            }
        }
        self.norms.add(at, &now.values, false, config, self.window);
        if self.window == Window::Recent {
            self.forget_before(at.time - recent_seconds(config.sample_time()));
        }
    }

    pub(super) fn add_truth(&mut self, at: Moment, truth: &TruthRecord) {
        let row = [&truth.output[..], &truth.state, &truth.input].concat();
        if row.len() == signals_of(&self.config).count() {
            for (column, &value) in row.iter().enumerate() {
                self.add_to(column, Line::Truth, at, value);
            }
            self.norms.add(at, &row, true, &self.config, self.window);
        }
    }

    fn add_to(&mut self, column: usize, line: Line, at: Moment, value: f64) {
        let lines = &mut self.all[column].lines;
        let place = lines.iter().position(|(known, _)| *known == line);
        if place.is_none() && value.is_finite() {
            lines.reserve_exact(1);
            lines.push((line, Trace::new(matches!(line, Line::Min | Line::Max))));
        }
        if let Some((_, trace)) = lines.iter_mut().find(|(known, _)| *known == line) {
            trace.add(at, (value, ()), self.window, self.config.sample_time());
        }
    }

    fn forget_before(&mut self, time: f64) {
        self.norms.forget_before(time);
        for signal in &mut self.all {
            signal.lines.retain_mut(|(_, trace)| {
                trace.forget_before(time);
                !trace.is_empty()
            });
        }
    }
}
