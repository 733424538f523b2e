//! What the loops did, for those who watch.
//!
//! A tick goes through its loop's ring, which never makes it wait. The collector's thread empties
//! the rings and shows each record to every observer: the overview, the metrics and the recorder.

mod collector;
mod link;
mod metrics;
mod overview;
mod record;
mod ring;

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

pub(crate) use self::{
    collector::{Collector, Hub, Notices},
    metrics::Histograms,
    overview::{Overview, Window},
    record::{Event, Record, Tick, unix_ns},
    ring::{Head, Tap},
};
pub(crate) use crate::responder::Timing;

/// All observers share the collector's thread, so none may wait for a disk or a client.
pub(crate) trait Observer: Send {
    fn observe(&mut self, record: &Record);

    /// Called after each round of the collector, even an empty one.
    fn flush(&mut self) {}
}

impl<T: Observer> Observer for Arc<Mutex<T>> {
    fn observe(&mut self, record: &Record) {
        lock(self).observe(record);
    }

    fn flush(&mut self) {
        lock(self).flush();
    }
}

/// Only for what is whole between any two statements that can panic, or is merely looked at.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
