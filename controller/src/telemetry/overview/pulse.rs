//! Whether a plant is there, and how fast it ticks by the wall clock.

use std::collections::VecDeque;

use serde::Serialize;

use crate::telemetry::Tick;

/// The present rate is that of the ticks of this many nanoseconds, so a stall is soon forgotten.
const RATE_NS: u64 = 2_000_000_000;
/// And of at most this many ticks.
const RATE_TICKS: usize = 64;

#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
pub(super) enum State {
    #[serde(rename = "running")]
    Running,
    /// Connected, and overdue.
    #[serde(rename = "silent")]
    Silent,
    /// A real-time plant fell silent, and then its stream ended.
    #[serde(rename = "plant lost")]
    Lost,
    #[serde(rename = "no plant")]
    Absent,
}

#[derive(Default)]
pub(super) struct Pulse {
    pub(super) plant: Option<String>,
    /// When the plant connected or last sent anything.
    heard_ns: u64,
    is_lost: bool,
    is_real_time: bool,
    /// Of the latest ticks.
    arrivals: VecDeque<u64>,
    /// The nanoseconds between two ticks of a plant, added up, and how many such pairs there were.
    intervals: (f64, f64),
}

impl Pulse {
    /// A plant came from this address, or left.
    pub(super) fn connect(&mut self, plant: Option<String>, time_ns: u64, sample_time: f64) {
        let was_silent = self.state(time_ns, sample_time) == State::Silent;
        self.is_lost = plant.is_none() && was_silent && self.is_real_time;
        if plant.is_some() {
            self.hear(time_ns);
        }
        self.plant = plant;
        self.interrupt();
    }

    pub(super) fn hear(&mut self, time_ns: u64) {
        self.heard_ns = self.heard_ns.max(time_ns);
    }

    /// The time until the next tick says nothing of the rate.
    pub(super) fn interrupt(&mut self) {
        self.arrivals.clear();
    }

    /// The ticks so far had another sample time.
    pub(super) fn forget_mean(&mut self) {
        self.intervals = (0.0, 0.0);
    }

    pub(super) fn add(&mut self, time_ns: u64, tick: &Tick) {
        self.hear(time_ns);
        self.is_real_time = tick.measurement.real_time;
        if let Some(&before) = self.arrivals.back().filter(|_| self.is_real_time) {
            self.intervals.0 += time_ns.saturating_sub(before) as f64;
            self.intervals.1 += 1.0;
        }
        // The tick before stays, however long ago it was.
        while self.arrivals.len() >= RATE_TICKS
            || self.arrivals.len() > 1 && time_ns.saturating_sub(self.arrivals[0]) > RATE_NS
        {
            self.arrivals.pop_front();
        }
        self.arrivals.push_back(time_ns);
    }

    /// A plant is overdue after a second and three of its periods.
    pub(super) fn state(&self, now_ns: u64, sample_time: f64) -> State {
        // A lockstep plant keeps its own pace, but a stall must not pass for that.
        let pace = self.period().filter(|_| !self.is_real_time);
        let period = pace.map_or(sample_time, |pace| pace.min(sample_time.max(1.0)));
        match &self.plant {
            None if self.is_lost => State::Lost,
            None => State::Absent,
            Some(_) if self.silence(now_ns) > 1.0 + 3.0 * period => State::Silent,
            Some(_) => State::Running,
        }
    }

    /// In seconds.
    pub(super) fn silence(&self, now_ns: u64) -> f64 {
        now_ns.saturating_sub(self.heard_ns) as f64 / 1e9
    }

    /// In hertz, or zero if it is unknown.
    pub(super) fn present_rate(&self) -> f64 {
        self.period().map_or(0.0, f64::recip)
    }

    /// That of all real-time ticks, likewise.
    pub(super) fn mean_rate(&self) -> f64 {
        let (nanoseconds, count) = self.intervals;
        match nanoseconds > 0.0 {
            true => 1e9 * count / nanoseconds,
            false => 0.0,
        }
    }

    fn period(&self) -> Option<f64> {
        let (first, last) = self.arrivals.front().zip(self.arrivals.back())?;
        (first < last).then(|| (last - first) as f64 / 1e9 / (self.arrivals.len() - 1) as f64)
    }
}
