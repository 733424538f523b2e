//! The metrics that come from telemetry. Those that the loops count themselves lose nothing, and are
//! read at each scrape instead.

use std::{collections::BTreeMap, sync::Arc};

use prometheus::{
    Histogram, HistogramOpts, HistogramVec, IntCounter, IntCounterVec, Opts, Registry, Result,
};

use super::{
    Event, Observer, Record, Tick, Timing,
    link::{Arrivals, LinkErrors},
};

const SECONDS: [f64; 25] = [
    1e-6, 2.5e-6, 5e-6, 1e-5, 2.5e-5, 5e-5, 1e-4, 2.5e-4, 5e-4, 1e-3, 2.5e-3, 5e-3, 1e-2, 2.5e-2,
    5e-2, 0.1, 0.25, 0.5, 1.0, 2.5, 5.0, 10.0, 25.0, 50.0, 100.0,
];
const ITERATIONS: [f64; 11] = [0., 1., 2., 5., 10., 20., 50., 100., 200., 500., 1000.];
const LINK_ERRORS: [&str; 3] = ["damaged_frame", "overrun", "missed_tick"];

/// Each loop has a registry of its own, which goes when the loop does.
#[derive(Default)]
pub(crate) struct Histograms(BTreeMap<Arc<str>, OfLoop>);

struct OfLoop {
    registry: Registry,
    total: Histogram,
    parts: [Histogram; 5],
    jitter: Histogram,
    round_trip: Histogram,
    iterations: Histogram,
    slow: IntCounter,
    late: IntCounter,
    dropped: IntCounter,
    link_errors: [IntCounter; 3],
    arrivals: Arrivals,
    link: LinkErrors,
}

impl Histograms {
    pub(crate) fn registries(&self) -> Vec<Registry> {
        self.0.values().map(|one| one.registry.clone()).collect()
    }
}

impl Observer for Histograms {
    fn observe(&mut self, record: &Record) {
        let name = &record.loop_name;
        let of_loop = (self.0.entry(name.clone()))
            .or_insert_with(|| OfLoop::new(name).expect("the metrics' names are valid"));
        match &record.event {
            Event::Tick(tick) if !tick.is_repeat => of_loop.add(record.time_ns, tick),
            Event::Lost(count) => of_loop.dropped.inc_by(*count),
            Event::Removed => drop(self.0.remove(name)),
            _ => {}
        }
    }
}

impl OfLoop {
    fn new(loop_name: &str) -> Result<Self> {
        let registry = Registry::new();
        let named = |name: &str, help: &str| {
            Opts::new(format!("recede_{name}"), help).const_label("loop", loop_name)
        };
        let histograms = |name, help, buckets: &[f64], labels: &[&str]| -> Result<_> {
            let options = HistogramOpts::from(named(name, help)).buckets(buckets.into());
            let family = HistogramVec::new(options, labels)?;
            registry.register(Box::new(family.clone()))?;
            Ok(family)
        };
        let counters = |name, help, labels: &[&str]| -> Result<_> {
            let family = IntCounterVec::new(named(name, help), labels)?;
            registry.register(Box::new(family.clone()))?;
            Ok(family)
        };
        let histogram = |name, help, buckets| {
            histograms(name, help, buckets, &[])?.get_metric_with_label_values::<&str>(&[])
        };
        let counter =
            |name, help| counters(name, help, &[])?.get_metric_with_label_values::<&str>(&[]);
        let help = "Time of each part of a tick.";
        let parts = histograms("phase_duration_seconds", help, &SECONDS, &["phase"])?;
        let help = "Errors that a serial link reported.";
        let link_errors = counters("link_errors_total", help, &["kind"])?;
        Ok(Self {
            total: histogram(
                "tick_duration_seconds",
                "Time from a decoded measurement to its command.",
                &SECONDS,
            )?,
            parts: Timing::PARTS.map(|part| parts.with_label_values(&[part])),
            jitter: histogram(
                "arrival_jitter_seconds",
                "Distance of the time between real-time measurements from the sample time.",
                &SECONDS,
            )?,
            round_trip: histogram(
                "round_trip_seconds",
                "Time from a measurement to its command, on the plant's or board's clock.",
                &SECONDS,
            )?,
            iterations: histogram("tick_iterations", "Iterations of a tick.", &ITERATIONS)?,
            slow: counter(
                "slow_ticks_total",
                "Ticks longer than half the sample time.",
            )?,
            late: counter("late_ticks_total", "Ticks longer than the sample time.")?,
            dropped: counter(
                "telemetry_dropped_total",
                "Ticks that histograms, dashboard and recording missed.",
            )?,
            link_errors: LINK_ERRORS.map(|kind| link_errors.with_label_values(&[kind])),
            arrivals: Arrivals::default(),
            link: LinkErrors::default(),
            registry,
        })
    }

    fn add(&mut self, time_ns: u64, tick: &Tick) {
        let others = [
            (&self.total, Some(tick.timing.total_ns)),
            (&self.jitter, self.arrivals.jitter_ns(time_ns, tick)),
            (&self.round_trip, tick.round_trip_ns()),
        ];
        for (histogram, time) in self.parts.iter().zip(tick.parts()).chain(others) {
            if let Some(time) = time {
                histogram.observe(time as f64 / 1e9);
            }
        }
        self.iterations.observe(tick.command.iterations.into());
        self.slow.inc_by((tick.share_of_period() > 0.5).into());
        self.late.inc_by(tick.is_late().into());
        for (counter, new) in self.link_errors.iter().zip(self.link.new_in(tick)) {
            counter.inc_by(new);
        }
    }
}
