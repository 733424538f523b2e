//! The daemon's named loops, each lent to one plant at a time.
//!
//! A loop has two sides. Its `Driver` ticks, on the thread of the plant that holds the `Lease`.
//! Its `Manager` serves everybody else. Only triple buffers join them, so neither waits for the other.

mod driver;
mod lease;
mod manager;
mod snapshot;
#[cfg(test)]
mod tests;

use std::{
    collections::BTreeMap,
    sync::{Arc, Mutex, OnceLock},
};

use arc_swap::ArcSwap;
use recede_proto::v1;
use tonic::{Code, Status};

pub(super) use self::lease::{Lease, Plant};
pub(crate) use self::manager::Loop;
pub(crate) use self::snapshot::{Counts, LastTick, Snapshot};
use super::real_time::RealTime;
use crate::{
    responder::{self, Responder},
    telemetry::{Hub, lock},
};

type ByName = BTreeMap<String, Arc<Loop>>;

pub(crate) struct Loops {
    by_name: ArcSwap<ByName>,
    /// Held to replace `by_name`, never to read it.
    editing: Mutex<()>,
    real_time: OnceLock<RealTime>,
    hub: OnceLock<Hub>,
}

impl Loops {
    /// The responders' names must differ.
    pub(crate) fn new(responders: impl IntoIterator<Item = Responder>) -> Self {
        let named = |one: Responder| (one.name().to_owned(), Arc::new(Loop::new(one)));
        Self {
            by_name: ArcSwap::from_pointee(responders.into_iter().map(named).collect()),
            editing: Mutex::default(),
            real_time: OnceLock::new(),
            hub: OnceLock::new(),
        }
    }

    /// Sets how the threads of plants are run, once, and warns of what is not permitted.
    pub(crate) fn set_real_time(&self, options: RealTime) {
        self.real_time.get_or_init(|| options.prepare());
    }

    /// Sends the telemetry of all loops, present and future, to `hub`. Call it before serving them.
    pub(super) fn watch(&self, hub: Hub) {
        let hub = self.hub.get_or_init(|| hub);
        self.list().iter().for_each(|one| one.watch(hub));
    }

    pub(crate) fn add(&self, responder: Responder, max_loops: usize) -> Result<Arc<Loop>, Status> {
        let _editing = lock(&self.editing);
        let mut by_name = ByName::clone(&self.by_name.load());
        let name = responder.name().to_owned();
        if by_name.contains_key(&name) {
            return Err(Status::already_exists(format!(
                "a loop is already named {name:?}: change that one, or give this one another name"
            )));
        }
        if by_name.len() >= max_loops {
            return Err(Status::resource_exhausted(format!(
                "the daemon has its limit of {max_loops} loops: remove one first"
            )));
        }
        let added = Arc::new(Loop::new(responder));
        if let Some(hub) = self.hub.get() {
            added.watch(hub);
        }
        by_name.insert(name, added.clone());
        self.by_name.store(Arc::new(by_name));
        Ok(added)
    }

    /// Removes a loop, and tells its plant to go safe.
    pub(crate) fn remove(&self, name: &str) -> Result<(), Status> {
        let _editing = lock(&self.editing);
        let removed = self.find(name)?;
        let mut by_name = ByName::clone(&self.by_name.load());
        by_name.remove(removed.name());
        self.by_name.store(Arc::new(by_name));
        removed.close();
        Ok(())
    }

    /// In the order of their names.
    pub(crate) fn list(&self) -> Vec<Arc<Loop>> {
        self.by_name.load().values().cloned().collect()
    }

    /// An empty name stands for the only loop.
    pub(crate) fn find(&self, name: &str) -> Result<Arc<Loop>, Status> {
        let by_name = self.by_name.load();
        let found = match name {
            "" if by_name.len() == 1 => by_name.values().next(),
            name => by_name.get(name),
        };
        found.cloned().ok_or_else(|| {
            let names = abridged(&format!("{:?}", Vec::from_iter(by_name.keys())));
            if by_name.is_empty() {
                Status::not_found("the daemon has no loops")
            } else if name.is_empty() {
                Status::invalid_argument(format!("set loop_name to one of {names}"))
            } else {
                let name = abridged(name);
                Status::not_found(format!("no loop is named {name:?}: the daemon has {names}"))
            }
        })
    }

    pub(crate) fn describe(&self, name: &str) -> Result<v1::Description, Status> {
        Ok(responder::describe(&self.find(name)?.config()))
    }

    /// Lends a loop to a new plant, whose ticks will run on this thread.
    pub(super) fn claim(&self, name: &str, plant: Plant) -> Result<Lease, Status> {
        let lease = Lease::new(self.find(name)?, plant)?;
        if let Some(options) = self.real_time.get() {
            options.enter();
        }
        Ok(lease)
    }
}

/// The end of a stream that the daemon chose, after which a plan is not to be followed.
pub(super) fn go_safe(code: Code, reason: impl Into<String>) -> Status {
    let mut status = Status::new(code, reason);
    status.metadata_mut().insert(v1::GO_SAFE, 1.into());
    status
}

/// A status travels in a header, which must stay small whatever the client sent.
fn abridged(text: &str) -> String {
    match text.char_indices().nth(200) {
        Some((end, _)) => format!("{}...", &text[..end]),
        None => text.into(),
    }
}
