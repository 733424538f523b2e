//! The side of a loop that operators and observers use.

use std::sync::{
    Arc, Mutex, OnceLock,
    atomic::{AtomicBool, Ordering},
};

use arc_swap::ArcSwapOption;
use recede_mpc::{Config, Measurement};
use tonic::{Code, Status};
use triple_buffer::{Input, Output, TripleBuffer};

use super::driver::{Driver, Engine};
use super::{Counts, LastTick, Plant, Snapshot, abridged, go_safe, lock};
use crate::{
    responder::{Responder, mismatch},
    telemetry::{Event, Hub, Notices},
};

pub(crate) struct Loop {
    name: String,
    /// Nobody waits for this lock: holding it is what it means to be the loop's plant.
    pub(super) driver: Arc<tokio::sync::Mutex<Driver>>,
    pub(super) plant: ArcSwapOption<Plant>,
    is_closed: AtomicBool,
    /// Held through a whole change, so that each builds on the one before.
    changing: Mutex<()>,
    manager: Mutex<Manager>,
    notices: OnceLock<Notices>,
}

struct Manager {
    config: Arc<Config>,
    revision: u64,
    mailbox: Input<Option<Box<Engine>>>,
    reference: Option<Vec<f64>>,
    references: Input<Option<Vec<f64>>>,
    counts: Output<Counts>,
    last: Output<LastTick>,
}

impl Manager {
    fn set_reference(&mut self, reference: Option<Vec<f64>>) {
        self.references.write(reference.clone());
        self.reference = reference;
    }
}

impl Loop {
    pub(super) fn new(responder: Responder) -> Self {
        let config = responder.config().clone();
        let (engine, last) = Engine::new(responder, 1);
        let (mailbox, mail) = TripleBuffer::default().split();
        let (references, reference) = TripleBuffer::default().split();
        let (published, counts) = TripleBuffer::default().split();
        Self {
            name: config.name().into(),
            driver: Arc::new(Driver::new(engine, mail, reference, published).into()),
            plant: ArcSwapOption::empty(),
            is_closed: AtomicBool::new(false),
            changing: Mutex::default(),
            notices: OnceLock::new(),
            manager: Mutex::new(Manager {
                config,
                revision: 1,
                mailbox,
                reference: None,
                references,
                counts,
                last,
            }),
        }
    }

    /// Joins telemetry, before any plant or operator can reach the loop.
    pub(super) fn watch(&self, hub: &Hub) {
        let (tap, notices) = hub.join(&self.name);
        self.driver.try_lock().expect("no plant has come").tap = Some(tap);
        self.notices.get_or_init(|| notices);
        self.tell_config(&lock(&self.manager));
    }

    pub(crate) fn tell(&self, event: Event) {
        if let Some(notices) = self.notices.get() {
            notices.tell(event);
        }
    }

    fn tell_config(&self, manager: &Manager) {
        self.tell(Event::Configured {
            revision: manager.revision,
            config: manager.config.clone(),
        });
    }

    pub(crate) fn name(&self) -> &str {
        &self.name
    }

    /// The config of the next tick.
    pub(crate) fn config(&self) -> Arc<Config> {
        lock(&self.manager).config.clone()
    }

    pub(crate) fn snapshot(&self) -> Snapshot {
        let mut manager = lock(&self.manager);
        Snapshot {
            config: manager.config.clone(),
            revision: manager.revision,
            plant: self.plant.load().as_ref().map(|plant| plant.peer.clone()),
            reference: manager.reference.clone(),
            counts: *manager.counts.read(),
            last: Some(manager.last.read())
                .filter(|last| !last.is_blank())
                .cloned(),
        }
    }

    /// Overrides the plant's reference from the next tick on. `None` gives it back.
    pub(crate) fn set_reference(&self, reference: Option<Vec<f64>>) -> Result<(), Status> {
        let mut manager = lock(&self.manager);
        if let Some(values) = &reference {
            check_reference(values, manager.config.model().outputs())?;
        }
        self.tell(Event::Reference(reference.clone()));
        manager.set_reference(reference);
        Ok(())
    }

    /// Builds a responder from the present config, on this thread, and leaves it for the next
    /// tick. Returns its revision. After an error nothing has changed.
    pub(crate) fn change(
        &self,
        build: impl FnOnce(&Config) -> Result<Responder, Status>,
    ) -> Result<u64, Status> {
        let _changing = lock(&self.changing);
        let responder = build(&self.config())?;
        let config = responder.config().clone();
        self.check_change(&config)?;

        let mut manager = lock(&self.manager);
        if config.model().outputs() != manager.config.model().outputs() {
            manager.set_reference(None);
        }
        let (engine, last) = Engine::new(responder, manager.revision + 1);
        (manager.config, manager.last) = (config, last);
        manager.revision += 1;
        self.tell_config(&manager);
        manager.mailbox.write(Some(engine));
        // What came back is a retired engine, or one that never ticked.
        *manager.mailbox.input_buffer_mut() = None;
        Ok(manager.revision)
    }

    /// Whether the loop can take this config now.
    pub(crate) fn check_change(&self, new: &Config) -> Result<(), Status> {
        let name = self.name();
        if new.name() != name {
            return Err(Status::invalid_argument(format!(
                "the loop {name:?} cannot be renamed to {:?}: add a new loop and remove this one",
                abridged(new.name())
            )));
        }
        match (mismatch(&self.config(), new), &*self.plant.load()) {
            (Some(what), Some(plant)) => Err(Status::failed_precondition(format!(
                "the {what} of {name:?} cannot change while a plant is connected: \
                 disconnect {} first",
                plant.peer
            ))),
            _ => Ok(()),
        }
    }

    /// Ends the plant's stream, and refuses any plant that is about to connect.
    pub(super) fn close(&self) {
        self.is_closed.store(true, Ordering::SeqCst);
        self.tell(Event::Removed);
        if let (Some(plant), Err(reason)) = (&*self.plant.load(), self.check_open()) {
            // If this fails, the stream is ending for another reason.
            let _ = plant.dismissal.try_send(reason);
        }
    }

    pub(super) fn check_open(&self) -> Result<(), Status> {
        if self.is_closed.load(Ordering::SeqCst) {
            let reason = format!("the loop {:?} was removed", self.name);
            return Err(go_safe(Code::Aborted, reason));
        }
        Ok(())
    }
}

fn check_reference(values: &[f64], outputs: &[String]) -> Result<(), Status> {
    if values.len() != outputs.len() {
        return Err(Status::invalid_argument(format!(
            "the reference has length {}, but the model needs {}: give one value for each of {}",
            values.len(),
            outputs.len(),
            abridged(&outputs.join(", "))
        )));
    }
    let most = Measurement::MAX_MAGNITUDE;
    match values.iter().position(|v| v.is_nan() || v.abs() > most) {
        Some(index) => Err(Status::invalid_argument(format!(
            "reference[{index}] is {:e}: values must be finite and within ±{most:e}",
            values[index]
        ))),
        None => Ok(()),
    }
}
