//! The signals as the page takes them.

use std::collections::BTreeMap;

use serde::{Serialize, Serializer};

use super::{
    horizon, norms,
    signals::{KINDS, Line, Signals, Traces, signals_of},
    trace::{Sample, Trace, breaks},
    words,
};
use crate::telemetry::Tick;

/// A copy, which is laid out only as it is written, when telemetry no longer waits for it.
pub(super) struct Charts {
    pub(super) signals: Signals,
    /// The latest tick, and its time.
    pub(super) last: Option<(f64, Tick)>,
}

#[derive(Serialize)]
struct Layout<'a> {
    /// Of each tick that some line has a point at.
    time: Vec<f64>,
    tick: Vec<u64>,
    ticks_per_point: u64,
    /// Whether the values of outputs and states are the estimator's. `None` if only some are.
    is_estimated: Option<bool>,
    outputs: Vec<Chart<'a>>,
    states: Vec<Chart<'a>>,
    inputs: Vec<Chart<'a>>,
    norms: Vec<norms::Chart<'a>>,
    ahead_time: Vec<f64>,
}

#[derive(Serialize)]
struct Chart<'a> {
    name: &'a str,
    /// Those of the latest tick's config.
    min: Option<f64>,
    max: Option<f64>,
    #[serde(flatten)]
    lines: BTreeMap<Line, Vec<f64>>,
    places: BTreeMap<Line, Places>,
    limits: Vec<Limit>,
    ahead: Vec<f64>,
}

/// Where the values of a line stand.
#[derive(Serialize)]
struct Places {
    /// An index into `time` for each. `None` if there is a value for every time.
    at: Option<Vec<usize>>,
    /// The values that are not joined to the one before.
    breaks: Vec<usize>,
}

/// A limit, for as long as it held.
#[derive(Serialize)]
struct Limit {
    side: Line,
    value: f64,
    text: String,
    from: f64,
    to: f64,
}

fn is_limit(line: Line) -> bool {
    matches!(line, Line::Min | Line::Max)
}

impl Serialize for Charts {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.layout().serialize(serializer)
    }
}

impl Charts {
    fn traces(&self) -> impl Iterator<Item = &Trace> {
        let lines = self.signals.all.iter().flat_map(|signal| &signal.lines);
        lines.filter_map(|(line, trace)| (!is_limit(*line)).then_some(trace))
    }

    fn layout(&self) -> Layout<'_> {
        let samples = self.traces().flat_map(Trace::samples);
        let mut ticks: Vec<_> = samples.map(|it| (it.time, it.tick)).collect();
        ticks.sort_by(|a, b| a.0.total_cmp(&b.0));
        ticks.dedup_by_key(|&mut (time, _)| time);
        let (time, tick): (Vec<_>, _) = ticks.into_iter().unzip();

        let config = &self.signals.config;
        let last = self.last.as_ref();
        let (now, ahead) = last.map_or((0.0, Vec::new()), |it| (it.0, horizon::ahead(&it.1)));
        let present: Vec<_> = signals_of(config).collect();
        let chart = |(column, signal)| {
            let mut chart = Chart::of(signal, &time);
            if let Some(&(kind, index)) = present.get(column) {
                let limits = config.limits(kind);
                (chart.min, chart.max) = (Some(limits.min()[index]), Some(limits.max()[index]));
                chart.ahead = ahead.iter().map(|row| row[column]).collect();
            }
            chart
        };
        let [outputs, states, inputs] = KINDS.map(|kind| {
            let all = self.signals.all.iter().enumerate();
            all.filter(|(_, it)| it.kind == kind).map(chart).collect()
        });
        let ahead_time = (0..ahead.len()).map(|stage| now + stage as f64 * config.sample_time());
        let [was_without, was_with] = self.signals.estimators;
        Layout {
            time,
            tick,
            ticks_per_point: (self.traces().map(Trace::ticks_per_point).max()).unwrap_or(1),
            is_estimated: (!(was_without && was_with)).then_some(was_with),
            outputs,
            states,
            inputs,
            norms: self.signals.norms.charts(config, &ahead),
            ahead_time: ahead_time.collect(),
        }
    }
}

impl<'a> Chart<'a> {
    fn of(signal: &'a Traces, time: &[f64]) -> Self {
        let mut chart = Self {
            name: &signal.name,
            min: None,
            max: None,
            lines: BTreeMap::from([(Line::Values, Vec::new())]),
            places: BTreeMap::new(),
            limits: Vec::new(),
            ahead: Vec::new(),
        };
        for &(line, ref trace) in &signal.lines {
            let samples: Vec<_> = trace.samples().collect();
            if is_limit(line) {
                chart.limits.extend(limits(line, &samples));
            } else {
                (chart.lines).insert(line, samples.iter().map(|it| it.value).collect());
                chart.places.insert(line, Places::of(&samples, time));
            }
        }
        chart
    }
}

impl Places {
    fn of(samples: &[Sample], time: &[f64]) -> Self {
        let place = |sample: &Sample| time.partition_point(|&time| time < sample.time);
        let is_whole = samples.iter().map(|it| it.time).eq(time.iter().copied());
        Self {
            at: (!is_whole).then(|| samples.iter().map(place).collect()),
            breaks: breaks(samples),
        }
    }
}

/// Each holds until the next tick, if that follows on.
fn limits(side: Line, samples: &[Sample]) -> Vec<Limit> {
    let mut runs = samples.chunk_by(|a, b| a.value == b.value).peekable();
    let mut limits = Vec::new();
    while let Some(run) = runs.next() {
        let (first, last) = (run[0], run[run.len() - 1]);
        let next = runs.peek().map(|next| next[0]);
        let end = next.filter(|next| next.stretch == last.stretch);
        if first.value.is_finite() {
            limits.push(Limit {
                side,
                value: first.value,
                text: words::number(first.value),
                from: first.time,
                to: end.unwrap_or(last).time,
            });
        }
    }
    limits
}
