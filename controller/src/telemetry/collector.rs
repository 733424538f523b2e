//! The thread that empties the rings. It looks by the clock, so that no tick has to wake it.

use std::{
    io,
    sync::{
        Arc,
        mpsc::{self, Receiver, RecvTimeoutError, Sender},
    },
    thread::{self, JoinHandle},
    time::Duration,
};

use super::{
    Event, Observer, Record, Tap,
    record::now_ns,
    ring::{Drain, Spares, ring},
};

const PERIOD: Duration = Duration::from_millis(20);

/// Dropping it passes on all that is left, and then drops the observers.
pub(crate) struct Collector(Option<(Sender<()>, JoinHandle<()>)>);

/// Where loops join the collector.
pub(crate) struct Hub(Sender<Feed>, Spares);

/// Tells of what happens to a loop between its ticks. These are rare, and never lost.
pub(crate) struct Notices(Sender<(u64, Event)>);

struct Feed {
    loop_name: Arc<str>,
    ticks: Drain,
    notices: Receiver<(u64, Event)>,
    pending: Vec<(u64, Event)>,
}

impl Collector {
    pub(crate) fn start(mut observers: Vec<Box<dyn Observer>>) -> io::Result<(Self, Hub)> {
        let ((hub, joined), (running, stop)) = (mpsc::channel(), mpsc::channel());
        let spares = Spares::default();
        spares.restock();
        let stock = spares.clone();
        let thread = thread::Builder::new().name("telemetry".into());
        let thread = thread.spawn(move || {
            let (mut feeds, mut is_running) = (Vec::<Feed>::new(), true);
            while is_running {
                is_running = stop.recv_timeout(PERIOD) == Err(RecvTimeoutError::Timeout);
                let until = if is_running { now_ns() } else { u64::MAX };
                stock.restock();
                feeds.extend(joined.try_iter());
                feeds.retain_mut(|feed| feed.pass_on(until, &mut observers));
                observers.iter_mut().for_each(|observer| observer.flush());
            }
        })?;
        Ok((Self(Some((running, thread))), Hub(hub, spares)))
    }
}

impl Drop for Collector {
    fn drop(&mut self) {
        if let Some((running, thread)) = self.0.take() {
            drop(running);
            let _ = thread.join();
        }
    }
}

impl Hub {
    pub(crate) fn join(&self, loop_name: &str) -> (Tap, Notices) {
        let ((tap, ticks), (sender, notices)) = (ring(self.1.clone()), mpsc::channel());
        // A loop runs on without a collector.
        let _ = self.0.send(Feed {
            loop_name: loop_name.into(),
            ticks,
            notices,
            pending: Vec::new(),
        });
        (tap, Notices(sender))
    }
}

impl Notices {
    pub(crate) fn tell(&self, event: Event) {
        let _ = self.0.send((now_ns(), event));
    }
}

impl Feed {
    /// Merges ticks and notices by time. Later ones wait a round, since the other queue may yet get
    /// something that belongs before them. Returns whether the loop still exists.
    fn pass_on(&mut self, until: u64, observers: &mut [Box<dyn Observer>]) -> bool {
        self.pending.extend(self.notices.try_iter());
        (self.ticks).empty(|time, event| self.pending.push((time, event)));
        self.pending.sort_by_key(|&(time, _)| time);
        let due = self.pending.partition_point(|&(time, _)| time <= until);
        self.pending.drain(..due).all(|(time_ns, event)| {
            let record = Record {
                loop_name: self.loop_name.clone(),
                time_ns,
                event,
            };
            observers.iter_mut().for_each(|one| one.observe(&record));
            !matches!(record.event, Event::Removed)
        })
    }
}
