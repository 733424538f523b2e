//! All that is kept of one loop.

use std::{collections::BTreeMap, sync::Arc};

use recede_mpc::Config;
use serde::Serialize;

use super::{
    Window,
    distribution::{Distribution, Percentiles},
    history::{Columns, History},
    signals::{Charts, Signals},
    slowest::Slowest,
    spans::{Span, Spans},
    summary::{Counts, Rate, Summary},
};
use crate::{
    regulator::{mismatch, time_budget},
    telemetry::{
        Event, Record, Tick, Timing,
        link::{Arrivals, LinkErrors},
    },
};

pub(super) struct View {
    window: Window,
    config: Arc<Config>,
    revision: u64,
    plant: Option<String>,
    /// The latest tick with the present signals.
    last: Option<Tick>,
    /// The plant's time at that tick, in sample times since `origin`.
    periods: f64,
    origin: f64,
    /// Ticks that telemetry lost since then, and that the plant is not to blame for.
    lost: u64,
    counts: Counts,
    rate: Rate,
    arrivals: Arrivals,
    link_errors: LinkErrors,
    pub(super) latency: BTreeMap<&'static str, Distribution>,
    iterations: Distribution,
    history: History,
    signals: Signals,
    slowest: Slowest,
    spans: Spans,
    /// The Unix times of the first tick and the latest.
    pub(super) period_ns: Option<(u64, u64)>,
}

#[derive(Serialize)]
pub(super) struct Detail {
    summary: Summary,
    horizon: usize,
    budget_ns: Option<f64>,
    latency: BTreeMap<&'static str, Percentiles>,
    iterations: Percentiles,
    history: Columns,
    link: Option<BTreeMap<&'static str, u64>>,
    slowest: Slowest,
    signals: Charts,
    spans: Vec<Span>,
    spans_omitted: u64,
}

const WHOLE_TICK: [&str; 3] = ["total", "jitter", "round_trip"];

impl View {
    pub(super) fn new(config: &Arc<Config>, window: Window) -> Self {
        let measures = Timing::PARTS.into_iter().chain(WHOLE_TICK);
        Self {
            window,
            config: config.clone(),
            revision: 0,
            plant: None,
            last: None,
            periods: 0.0,
            origin: 0.0,
            lost: 0,
            counts: Counts::default(),
            rate: Rate::default(),
            arrivals: Arrivals::default(),
            link_errors: LinkErrors::default(),
            latency: measures.map(|name| (name, Default::default())).collect(),
            iterations: Distribution::default(),
            history: History::new(window, config.sample_time()),
            signals: Signals::new(window, config.sample_time()),
            slowest: Slowest::default(),
            spans: Spans::default(),
            period_ns: None,
        }
    }

    /// Goes by the newest config. With other signals, their charts start again.
    pub(super) fn adopt(&mut self, revision: u64, config: &Arc<Config>) {
        if revision <= self.revision {
            return;
        }
        if mismatch(&self.config, config).is_some() {
            self.origin = self.time() + self.config.sample_time();
            (self.periods, self.last) = (0.0, None);
            self.signals = Signals::new(self.window, config.sample_time());
        }
        (self.revision, self.config) = (revision, config.clone());
    }

    pub(super) fn observe(&mut self, record: &Record) {
        match &record.event {
            Event::Tick(tick) if tick.is_repeat => self.counts.repeats += 1,
            Event::Tick(tick) => self.add(record.time_ns, tick),
            Event::Plant(plant) => self.plant.clone_from(plant),
            Event::Lost(count) => {
                self.counts.lost = self.counts.lost.saturating_add(*count);
                self.lost = self.lost.saturating_add(*count);
                self.rate = Rate::default();
                self.spans.interrupt();
            }
            // Another loop may take its name, and count its revisions from 1.
            Event::Removed => (self.plant, self.revision) = (None, 0),
            _ => {}
        }
    }

    fn time(&self) -> f64 {
        self.origin + self.periods * self.config.sample_time()
    }

    fn add(&mut self, time_ns: u64, tick: &Tick) {
        let count = tick.measurement.tick;
        let before = (self.last.as_ref()).filter(|last| last.connection == tick.connection);
        let step = before.and_then(|last| count.checked_sub(last.measurement.tick));
        let occasion = match before {
            None => Some("as the plant's first tick"),
            Some(_) if step.is_none() => Some("after a restart"),
            Some(last) if last.command.revision != tick.command.revision => Some("after a change"),
            Some(_) => None,
        };
        if step.is_none() {
            self.rate = Rate::default();
            self.spans.interrupt();
        }
        self.periods += match self.last {
            Some(_) => step.unwrap_or(1).max(1) as f64,
            None => count as f64,
        };
        let gap = step.unwrap_or(0).saturating_sub(1);
        (self.counts).add(tick, gap.saturating_sub(std::mem::take(&mut self.lost)));
        self.rate.add(time_ns);
        self.period_ns.get_or_insert((time_ns, time_ns)).1 = time_ns;

        let (time, jitter) = (self.time(), self.arrivals.jitter_ns(time_ns, tick));
        let whole = [Some(tick.timing.total_ns), jitter, tick.round_trip_ns()];
        let parts = Timing::PARTS.into_iter().zip(tick.parts());
        for (name, value) in parts.chain(WHOLE_TICK.into_iter().zip(whole)) {
            self.latency.entry(name).or_default().record(value);
        }
        self.iterations.record(Some(tick.command.iterations.into()));
        let link_errors = self.link_errors.new_in(tick).map(|new| new as f64);
        (self.history).add(time, tick, jitter, link_errors.iter().sum());
        self.slowest.add(time, tick, occasion);
        self.spans.add(time, tick, self.window);
        if Arc::ptr_eq(&self.config, &tick.config) || mismatch(&self.config, &tick.config).is_none()
        {
            self.signals.add(time, tick);
            self.last = Some(tick.clone());
        }
    }

    /// `now` is `None` for a run that is over.
    pub(super) fn summary(&self, now: Option<u64>) -> Summary {
        let last = self.last.as_ref();
        Summary {
            name: self.config.name().into(),
            revision: self.revision,
            sample_time: self.config.sample_time(),
            plant: self.plant.clone(),
            real_time: last.is_some_and(|last| last.measurement.real_time),
            status: last.map(|last| last.command.status().to_string()),
            source: last.map(|last| last.command.source().to_string()),
            tick: last.map(|last| last.measurement.tick),
            rate: self.rate.hertz(now),
            p99_ns: self.latency["total"].at(0.99),
            counts: self.counts,
        }
    }

    pub(super) fn detail(&self, now: Option<u64>) -> Detail {
        let (summary, last) = (self.summary(now), self.last.as_ref());
        let latency = self.latency.iter();
        Detail {
            horizon: self.config.horizon(),
            budget_ns: time_budget(&self.config, summary.real_time).map(|time| time * 1e9),
            summary,
            latency: (latency.map(|(&name, it)| (name, it.percentiles()))).collect(),
            iterations: self.iterations.percentiles(),
            history: self.history.columns(),
            link: last.and_then(|last| last.measurement.link).map(|link| {
                BTreeMap::from([
                    ("damaged_frames", link.damaged_frames),
                    ("overruns", link.overruns),
                    ("missed_ticks", link.missed_ticks),
                ])
            }),
            slowest: self.slowest.clone(),
            signals: self.signals.charts(&self.config, last),
            spans: self.spans.list(),
            spans_omitted: self.spans.omitted,
        }
    }
}
