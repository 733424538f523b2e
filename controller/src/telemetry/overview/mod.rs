//! Records, summed up for the dashboard and the report. It has no socket and no file, and its memory
//! does not grow with the ticks.

mod charts;
mod distribution;
mod events;
mod fallbacks;
mod history;
mod hlog;
mod horizon;
mod norms;
mod pulse;
mod signals;
mod slowest;
mod solves;
mod spans;
mod summary;
#[cfg(test)]
mod tests;
mod timeline;
mod trace;
mod view;
mod words;

use std::{collections::BTreeMap, sync::Arc};

use recede_proto::v1::Algorithm;
use serde::Serialize;

use self::view::View;
use super::{Event, Observer, Record, record::now_ns};

/// What the charts over time cover. Counts and distributions always cover everything.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Window {
    /// The latest ticks of a running daemon.
    Recent,
    /// A whole run, more coarsely as it gets longer.
    Whole,
}

pub(crate) struct Overview {
    window: Window,
    views: BTreeMap<Arc<str>, View>,
}

impl Overview {
    pub(crate) fn new(window: Window) -> Self {
        Self {
            window,
            views: BTreeMap::new(),
        }
    }

    pub(crate) fn observe(&mut self, record: &Record) {
        let name = &record.loop_name;
        let (revision, config) = match &record.event {
            Event::Configured { revision, config } => (*revision, config),
            Event::Tick(tick) => (tick.command.revision, &tick.config),
            Event::Removed if self.window == Window::Recent => {
                return drop(self.views.remove(name));
            }
            _ => return (self.views.get_mut(name)).map_or((), |view| view.observe(record)),
        };
        let view = self.views.entry(name.clone());
        let view = view.or_insert_with(|| View::new(config, self.window, record.time_ns));
        view.adopt(revision, config);
        view.observe(record);
    }

    pub(crate) fn names(&self) -> impl Iterator<Item = &str> {
        self.views.keys().map(|name| &**name)
    }

    pub(crate) fn summaries(&self) -> Vec<impl Serialize + use<>> {
        let now = self.now();
        self.views.values().map(|view| view.summary(now)).collect()
    }

    pub(crate) fn detail(&self, name: &str) -> Option<impl Serialize + use<>> {
        Some(self.views.get(name)?.detail(self.now()))
    }

    /// How many of a loop's ticks each method solved.
    pub(crate) fn methods(&self, name: &str) -> Vec<(Algorithm, u64)> {
        let view = self.views.get(name).into_iter();
        view.flat_map(|view| view.solves.ticks()).collect()
    }

    fn now(&self) -> Option<u64> {
        (self.window == Window::Recent).then(now_ns)
    }
}

impl Observer for Overview {
    fn observe(&mut self, record: &Record) {
        self.observe(record);
    }
}
