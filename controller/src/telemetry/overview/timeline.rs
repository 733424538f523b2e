//! Where each tick stands on the plant's time, and what lay between it and the one before.

use crate::telemetry::Tick;

/// A tick's place on the charts.
#[derive(Clone, Copy, Default)]
pub(super) struct Moment {
    pub(super) time: f64,
    /// The plant's count.
    pub(super) tick: u64,
    /// Rises at each [`Break`]. No line and no span joins two stretches.
    pub(super) stretch: u32,
}

/// Why a tick does not follow on from the one before.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Break {
    /// So many ticks lay between, and telemetry lost `unobserved` of them.
    Gap {
        ticks: u64,
        unobserved: u64,
    },
    /// The plant's count went back.
    Restart,
    Reconnection,
}

#[derive(Default)]
pub(super) struct Timeline {
    last: Option<Last>,
    /// The latest tick is `periods` sample times after `origin`. Adding up times would drift.
    origin: f64,
    periods: f64,
    /// Ticks that telemetry lost since the latest.
    unobserved: u64,
}

#[derive(Clone, Copy)]
struct Last {
    moment: Moment,
    connection: Option<u64>,
    arrival_ns: u64,
    sample_time: f64,
}

impl Timeline {
    pub(super) fn lose(&mut self, ticks: u64) {
        self.unobserved = self.unobserved.saturating_add(ticks);
    }

    /// The next tick is another plant's, whatever the number of its connection.
    pub(super) fn disconnect(&mut self) {
        if let Some(last) = &mut self.last {
            last.connection = None;
        }
    }

    /// The latest tick.
    pub(super) fn now(&self) -> Option<Moment> {
        self.last.map(|last| last.moment)
    }

    /// The time of the present plant's tick `count`, whether or not that came.
    pub(super) fn time_of(&self, count: u64, sample_time: f64) -> f64 {
        let latest = self.now().map_or(0, |now| now.tick);
        self.origin + (self.periods + (count as f64 - latest as f64)) * sample_time
    }

    pub(super) fn place(&mut self, arrival_ns: u64, tick: &Tick) -> (Moment, Option<Break>) {
        let (count, sample_time) = (tick.measurement.tick, tick.config.sample_time());
        let unobserved = std::mem::take(&mut self.unobserved);
        let (periods, cause) = match self.last {
            None => (count as f64, None),
            Some(last) => last.step_to(arrival_ns, tick, unobserved),
        };
        match self.last.filter(|last| last.sample_time != sample_time) {
            Some(last) => {
                self.origin = last.moment.time + periods * last.sample_time;
                self.periods = 0.0;
            }
            None => self.periods += periods,
        }
        let stretch = self.now().map_or(0, |now| now.stretch);
        let moment = Moment {
            time: self.origin + self.periods * sample_time,
            tick: count,
            stretch: stretch.wrapping_add(cause.is_some().into()),
        };
        self.last = Some(Last {
            moment,
            connection: Some(tick.connection),
            arrival_ns,
            sample_time,
        });
        (moment, cause)
    }
}

impl Last {
    /// How many of this tick's sample times later `next` is.
    fn step_to(&self, arrival_ns: u64, next: &Tick, unobserved: u64) -> (f64, Option<Break>) {
        let counted = next.measurement.tick.checked_sub(self.moment.tick);
        let cause = match counted {
            _ if self.connection != Some(next.connection) => Break::Reconnection,
            None => Break::Restart,
            Some(counted) => {
                // A plant need not count.
                let ticks = counted.checked_sub(1).unwrap_or(unobserved);
                let unobserved = unobserved.min(ticks);
                let gap = (ticks > 0).then_some(Break::Gap { ticks, unobserved });
                return (ticks as f64 + 1.0, gap);
            }
        };
        // In lockstep the plant's time stands still while it is away. In real time the clock says
        // how long that was, and the count says it better if the two agree.
        if !next.measurement.real_time {
            return (unobserved as f64 + 1.0, Some(cause));
        }
        let clocked = arrival_ns.saturating_sub(self.arrival_ns) as f64 / 1e9 / self.sample_time;
        let counted = counted.map(|counted| counted as f64);
        let agreeing = counted.filter(|counted| (counted - clocked).abs() <= 1.0 + 0.1 * clocked);
        (agreeing.unwrap_or(clocked.round()).max(1.0), Some(cause))
    }
}
