//! Latency and iterations over time.

use std::{
    collections::{BTreeMap, VecDeque},
    mem,
};

use recede_proto::v1::Status;

use super::{Window, distribution::Distribution, timeline::Moment};
use crate::telemetry::{Tick, Timing};

const INTERVALS: usize = 300;
/// A recent interval is a second long, unless that is too few ticks for percentiles.
const FEWEST_TICKS: f64 = 10.0;

pub(super) struct History {
    window: Window,
    /// The most seconds that an interval covers. A whole run doubles it when it needs room.
    length: f64,
    intervals: VecDeque<Interval>,
}

/// The chart's columns, by name.
pub(super) type Columns = BTreeMap<&'static str, Vec<f64>>;

#[derive(Default)]
struct Interval {
    first: Moment,
    last: Moment,
    /// Gives way to `closed`, which is far smaller.
    total: Option<Distribution>,
    closed: [Option<u64>; 3],
    sums: Sums,
}

#[derive(Default)]
struct Sums {
    ticks: f64,
    parts: [f64; 5],
    iterations: f64,
    deadlines: f64,
    link_errors: f64,
    most_iterations: u32,
    most_jitter: Option<u64>,
    longest_round_trip: Option<u64>,
}

impl History {
    pub(super) fn new(window: Window) -> Self {
        Self {
            window,
            length: 0.0,
            intervals: VecDeque::new(),
        }
    }

    /// The interval of a tick. One that `is_first` of its plant begins a new one.
    fn interval(&mut self, at: Moment, sample_time: f64, is_first: bool) -> &mut Interval {
        if self.window == Window::Recent {
            self.length = sample_time * sample_time.recip().round().max(FEWEST_TICKS);
        } else if self.intervals.is_empty() {
            self.length = sample_time;
        }
        // Times are multiples of the sample time, but for rounding.
        let slack = sample_time / 2.0;
        let fits = |history: &Self| {
            let last = history.intervals.back().filter(|_| !is_first);
            last.is_some_and(|last| at.time + slack - last.first.time < history.length)
        };
        if !fits(self) {
            self.make_room(at.time, slack);
        }
        if !fits(self) {
            self.intervals.push_back(Interval {
                first: at,
                ..Interval::default()
            });
        }
        self.intervals.back_mut().expect("there is one now")
    }

    fn make_room(&mut self, now: f64, slack: f64) {
        let is_full = self.intervals.len() >= INTERVALS;
        if self.window == Window::Recent {
            self.intervals
                .back_mut()
                .into_iter()
                .for_each(Interval::close);
            let oldest = now - self.length * INTERVALS as f64;
            let old = self.intervals.partition_point(|it| it.last.time < oldest);
            self.intervals.drain(..old.max(is_full.into()));
        } else if is_full {
            // Joining by time, not in pairs, moves no tick across a long gap.
            self.length *= 2.0;
            for later in mem::take(&mut self.intervals) {
                match self.intervals.back_mut() {
                    Some(it) if later.last.time + slack - it.first.time < self.length => {
                        it.absorb(later);
                    }
                    _ => self.intervals.push_back(later),
                }
            }
        }
    }

    pub(super) fn add(
        &mut self,
        at: Moment,
        is_first: bool,
        tick: &Tick,
        jitter: Option<u64>,
        link_errors: f64,
    ) {
        let interval = self.interval(at, tick.config.sample_time(), is_first);
        interval.last = at;
        (interval.total.get_or_insert_default()).record(Some(tick.timing.total_ns));
        interval.sums.add(&Sums {
            ticks: 1.0,
            parts: tick.timing.parts().map(|part| part as f64),
            iterations: tick.command.iterations.into(),
            deadlines: (tick.command.status() == Status::Deadline).into(),
            link_errors,
            most_iterations: tick.command.iterations,
            most_jitter: jitter,
            longest_round_trip: tick.round_trip_ns(),
        });
    }

    pub(super) fn columns(&self) -> Columns {
        let names = Interval::default()
            .row()
            .map(|(name, _)| (name, Vec::new()));
        let mut columns: Columns = names.collect();
        for (name, value) in self.intervals.iter().flat_map(Interval::row) {
            columns.entry(name).or_default().push(value);
        }
        columns
    }
}

impl Interval {
    fn percentiles(&self) -> [Option<u64>; 3] {
        (self.total.as_ref()).map_or(self.closed, |total| [0.5, 0.99, 1.0].map(|q| total.at(q)))
    }

    fn row(&self) -> impl Iterator<Item = (&'static str, f64)> + use<> {
        let number = |value: Option<u64>| value.map_or(f64::NAN, |value| value as f64);
        let ([p50, p99, max], sums) = (self.percentiles().map(number), &self.sums);
        let means = sums.parts.map(|part| (part / sums.ticks).round());
        let named = [
            ("time", self.last.time),
            ("start", self.first.time),
            ("tick", self.last.tick as f64),
            ("first_tick", self.first.tick as f64),
            ("first_stretch", self.first.stretch.into()),
            ("stretch", self.last.stretch.into()),
            ("ticks", sums.ticks),
            ("p50", p50),
            ("p99", p99),
            ("max", max),
            ("jitter", number(sums.most_jitter)),
            ("round_trip", number(sums.longest_round_trip)),
            ("iterations", sums.iterations / sums.ticks),
            ("iterations_max", sums.most_iterations.into()),
            ("deadline", sums.deadlines),
            ("link_errors", sums.link_errors),
        ];
        Timing::PARTS.into_iter().zip(means).chain(named)
    }

    fn absorb(&mut self, later: Self) {
        self.last = later.last;
        self.sums.add(&later.sums);
        if let Some((total, other)) = self.total.as_mut().zip(later.total) {
            total.absorb(&other);
        }
    }

    fn close(&mut self) {
        (self.closed, self.total) = (self.percentiles(), None);
    }
}

impl Sums {
    fn add(&mut self, other: &Self) {
        self.ticks += other.ticks;
        self.parts = std::array::from_fn(|part| self.parts[part] + other.parts[part]);
        self.iterations += other.iterations;
        self.deadlines += other.deadlines;
        self.link_errors += other.link_errors;
        self.most_iterations = self.most_iterations.max(other.most_iterations);
        self.most_jitter = self.most_jitter.max(other.most_jitter);
        self.longest_round_trip = self.longest_round_trip.max(other.longest_round_trip);
    }
}
