//! All that is kept of one loop.

use std::{collections::BTreeMap, sync::Arc};

use recede_mpc::Config;
use recede_proto::v1::{Status, TruthRecord, VerdictRecord};
use serde::Serialize;

use super::{
    Window,
    charts::Charts,
    distribution::{Distribution, Percentiles},
    events::Events,
    fallbacks,
    history::{Columns, History},
    pulse::{Pulse, State},
    signals::Signals,
    slowest::Slowest,
    solves::Solves,
    spans::{Span, Spans},
    summary::{Counts, Summary},
    timeline::{Break, Moment, Timeline},
};
use crate::{
    responder::time_budget,
    telemetry::{
        Event, Record, Tick, Timing,
        link::{Arrivals, LinkErrors},
    },
};

pub(super) struct View {
    window: Window,
    /// The newest, which may have had no tick yet.
    config: Arc<Config>,
    revision: u64,
    epoch_ns: u64,
    last: Option<Tick>,
    timeline: Timeline,
    is_simulated: bool,
    verdict: Option<VerdictRecord>,
    counts: Counts,
    pulse: Pulse,
    arrivals: Arrivals,
    link_errors: LinkErrors,
    pub(super) latency: BTreeMap<&'static str, Distribution>,
    iterations: Distribution,
    pub(super) solves: Solves,
    history: History,
    signals: Signals,
    slowest: Slowest,
    /// Unbroken runs of ticks with one status other than optimal.
    spans: Spans,
    events: Events,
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
    solves: Solves,
    history: Columns,
    link: Option<BTreeMap<&'static str, u64>>,
    slowest: Slowest,
    signals: Charts,
    spans: Vec<Span>,
    spans_omitted: u64,
    events: Vec<Span>,
    events_omitted: u64,
    is_simulated: bool,
    /// `None` unless a simulation ran to its end.
    conditions: Option<Vec<Condition>>,
}

#[derive(Serialize)]
struct Condition {
    name: String,
    passed: bool,
    finding: String,
}

const WHOLE_TICK: [&str; 3] = ["total", "jitter", "round_trip"];

impl View {
    pub(super) fn new(config: &Arc<Config>, window: Window, epoch_ns: u64) -> Self {
        let measures = Timing::PARTS.into_iter().chain(WHOLE_TICK);
        Self {
            window,
            config: config.clone(),
            revision: 0,
            epoch_ns,
            last: None,
            timeline: Timeline::default(),
            is_simulated: false,
            verdict: None,
            counts: Counts::default(),
            pulse: Pulse::default(),
            arrivals: Arrivals::default(),
            link_errors: LinkErrors::default(),
            latency: measures.map(|name| (name, Default::default())).collect(),
            iterations: Distribution::default(),
            solves: Solves::new(window),
            history: History::new(window),
            signals: Signals::new(config, window),
            slowest: Slowest::default(),
            spans: Spans::default(),
            events: Events::new(window),
            period_ns: None,
        }
    }

    /// Goes by the newest config.
    pub(super) fn adopt(&mut self, revision: u64, config: &Arc<Config>) {
        if revision <= self.revision {
            return;
        }
        if self.last.is_none() {
            self.signals.adopt(config);
        }
        (self.revision, self.config) = (revision, config.clone());
    }

    pub(super) fn observe(&mut self, record: &Record) {
        let (time_ns, sample_time) = (record.time_ns, self.config.sample_time());
        match &record.event {
            Event::Tick(tick) if tick.is_repeat => {
                self.counts.repeats += 1;
                self.pulse.hear(time_ns);
            }
            Event::Tick(tick) => self.add(time_ns, tick),
            Event::Plant(plant) => self.pulse.connect(plant.clone(), time_ns, sample_time),
            Event::Lost(count) => {
                self.counts.lost = self.counts.lost.saturating_add(*count);
                self.timeline.lose(*count);
                self.pulse.interrupt();
            }
            // Another loop may take its name, and count its revisions and connections from 1.
            Event::Removed => {
                self.revision = 0;
                self.pulse.connect(None, time_ns, sample_time);
                self.timeline.disconnect();
            }
            Event::Simulation(_) => self.is_simulated = true,
            Event::Truth(truth) => self.add_truth(truth),
            Event::Verdict(verdict) => self.verdict = Some(verdict.clone()),
            Event::Configured { .. } | Event::Reference(_) => {}
        }
    }

    fn add_truth(&mut self, truth: &TruthRecord) {
        let sample_time = self.config.sample_time();
        // The plant goes on through the controller's gaps.
        let at = Moment {
            time: self.timeline.time_of(truth.tick, sample_time),
            tick: truth.tick,
            stretch: 0,
        };
        self.is_simulated = true;
        self.signals.add_truth(at, truth);
        self.events.add_truth(at, truth, sample_time);
    }

    fn add(&mut self, time_ns: u64, tick: &Tick) {
        let before = self.timeline.now().zip(self.last.as_ref());
        let (at, cause) = self.timeline.place(time_ns, tick);
        let is_first =
            before.is_none() || matches!(cause, Some(Break::Reconnection | Break::Restart));
        let occasion = match before {
            _ if cause == Some(Break::Restart) => Some("after a restart"),
            _ if is_first => Some("as the plant's first tick"),
            Some((_, last)) if last.command.revision != tick.command.revision => {
                Some("after a change")
            }
            _ => None,
        };
        if let Some(((then, last), cause)) = before.zip(cause) {
            let sample_time = last.config.sample_time();
            self.events
                .add_break(cause, then.time + sample_time, at, tick);
            if sample_time != tick.config.sample_time() {
                self.pulse.forget_mean();
            }
        }
        if is_first {
            self.pulse.interrupt();
        }
        self.pulse.add(time_ns, tick);
        self.period_ns.get_or_insert((time_ns, time_ns)).1 = time_ns;
        let unanswered = match cause {
            Some(Break::Gap { ticks, unobserved }) => ticks - unobserved,
            _ => 0,
        };
        self.counts.add(tick, unanswered);
        self.add_effort(at, is_first, time_ns, tick);
        self.slowest.add(at.time, time_ns, tick, occasion);
        self.add_status(at, tick);
        self.events.add(at, tick, self.last.as_ref());
        self.signals.add(at, tick);
        self.last = Some(tick.clone());
    }

    fn add_status(&mut self, at: Moment, tick: &Tick) {
        let (status, sample_time) = (tick.command.status(), tick.config.sample_time());
        if status == Status::Optimal {
            return self.spans.close();
        }
        if let Some(span) = (self.spans).extend(&status.to_string(), at, sample_time, self.window) {
            fallbacks::explain(span, &tick.command);
        }
    }

    fn add_effort(&mut self, at: Moment, is_first: bool, time_ns: u64, tick: &Tick) {
        let jitter = self.arrivals.jitter_ns(time_ns, tick);
        let whole = [Some(tick.timing.total_ns), jitter, tick.round_trip_ns()];
        let parts = Timing::PARTS.into_iter().zip(tick.parts());
        for (name, value) in parts.chain(WHOLE_TICK.into_iter().zip(whole)) {
            self.latency.entry(name).or_default().record(value);
        }
        self.iterations.record(Some(tick.command.iterations.into()));
        self.solves.add(at, tick);
        let link_errors = self.link_errors.new_in(tick).map(|new| new as f64);
        (self.history).add(at, is_first, tick, jitter, link_errors.iter().sum());
    }

    /// `now` is `None` for a run that is over.
    pub(super) fn summary(&self, now: Option<u64>) -> Summary {
        let last = self.last.as_ref();
        let state = now.map(|now| self.pulse.state(now, self.config.sample_time()));
        let rate = match (state, last) {
            (Some(State::Running), _) => self.pulse.present_rate(),
            (None, Some(last)) if last.measurement.real_time => self.pulse.mean_rate(),
            // How fast a lockstep run was computed says nothing of its loop.
            (None, Some(last)) => last.config.sample_time().recip(),
            _ => 0.0,
        };
        let is_overdue = matches!(state, Some(State::Silent | State::Lost));
        let verdict = self.verdict.as_ref().filter(|it| !it.conditions.is_empty());
        Summary {
            name: self.config.name().into(),
            revision: self.revision,
            sample_time: self.config.sample_time(),
            plant: self.pulse.plant.clone(),
            state,
            silence: now
                .filter(|_| is_overdue)
                .map(|now| self.pulse.silence(now)),
            epoch_ms: self.epoch_ns / 1_000_000,
            passed: verdict.map(|verdict| verdict.passed),
            real_time: last.is_some_and(|last| last.measurement.real_time),
            status: last.map(|last| last.command.status().to_string()),
            source: last.map(|last| last.command.source().to_string()),
            tick: last.map(|last| last.measurement.tick),
            rate,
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
            solves: self.solves.clone(),
            history: self.history.columns(),
            link: last.and_then(|last| last.measurement.link).map(|link| {
                BTreeMap::from([
                    ("damaged_frames", link.damaged_frames),
                    ("overruns", link.overruns),
                    ("missed_ticks", link.missed_ticks),
                ])
            }),
            slowest: self.slowest.clone(),
            signals: Charts {
                signals: self.signals.clone(),
                last: (self.timeline.now().map(|now| now.time)).zip(last.cloned()),
            },
            spans: self.spans.kept.iter().cloned().collect(),
            spans_omitted: self.spans.omitted,
            events: self.events.list(),
            events_omitted: self.events.omitted(),
            is_simulated: self.is_simulated,
            conditions: self.verdict.as_ref().map(|verdict| {
                let conditions = verdict.conditions.iter().cloned();
                conditions
                    .map(|it| Condition {
                        name: it.name,
                        passed: it.passed,
                        finding: it.finding,
                    })
                    .collect()
            }),
        }
    }
}
