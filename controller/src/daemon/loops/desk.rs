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
    regulator::{Regulator, mismatch},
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
    desk: Mutex<Desk>,
    notices: OnceLock<Notices>,
}

struct Desk {
    config: Arc<Config>,
    revision: u64,
    mailbox: Input<Option<Box<Engine>>>,
    reference: Option<Vec<f64>>,
    references: Input<Option<Vec<f64>>>,
    counts: Output<Counts>,
    last: Output<LastTick>,
}

impl Desk {
    fn set_reference(&mut self, reference: Option<Vec<f64>>) {
        self.references.write(reference.clone());
        self.reference = reference;
    }
}

impl Loop {
    pub(super) fn new(regulator: Regulator) -> Self {
        let config = regulator.config().clone();
        let (engine, last) = Engine::new(regulator, 1);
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
            desk: Mutex::new(Desk {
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
        self.tell_config(&lock(&self.desk));
    }

    pub(crate) fn tell(&self, event: Event) {
        if let Some(notices) = self.notices.get() {
            notices.tell(event);
        }
    }

    fn tell_config(&self, desk: &Desk) {
        self.tell(Event::Configured {
            revision: desk.revision,
            config: desk.config.clone(),
        });
    }

    pub(crate) fn name(&self) -> &str {
        &self.name
    }

    /// The config of the next tick.
    pub(crate) fn config(&self) -> Arc<Config> {
        lock(&self.desk).config.clone()
    }

    pub(crate) fn snapshot(&self) -> Snapshot {
        let mut desk = lock(&self.desk);
        Snapshot {
            config: desk.config.clone(),
            revision: desk.revision,
            plant: self.plant.load().as_ref().map(|plant| plant.peer.clone()),
            reference: desk.reference.clone(),
            counts: *desk.counts.read(),
            last: Some(desk.last.read())
                .filter(|last| !last.is_blank())
                .cloned(),
        }
    }

    /// Overrides the plant's reference from the next tick on. `None` gives it back.
    pub(crate) fn set_reference(&self, reference: Option<Vec<f64>>) -> Result<(), Status> {
        let mut desk = lock(&self.desk);
        if let Some(values) = &reference {
            check_reference(values, desk.config.model().outputs())?;
        }
        self.tell(Event::Reference(reference.clone()));
        desk.set_reference(reference);
        Ok(())
    }

    /// Builds a regulator from the present config, on this thread, and leaves it for the next
    /// tick. Returns its revision. After an error nothing has changed.
    pub(crate) fn change(
        &self,
        build: impl FnOnce(&Config) -> Result<Regulator, Status>,
    ) -> Result<u64, Status> {
        let _changing = lock(&self.changing);
        let regulator = build(&self.config())?;
        let config = regulator.config().clone();
        self.check_change(&config)?;

        let mut desk = lock(&self.desk);
        if config.model().outputs() != desk.config.model().outputs() {
            desk.set_reference(None);
        }
        let (engine, last) = Engine::new(regulator, desk.revision + 1);
        (desk.config, desk.last) = (config, last);
        desk.revision += 1;
        self.tell_config(&desk);
        desk.mailbox.write(Some(engine));
        // What came back is a retired engine, or one that never ticked.
        *desk.mailbox.input_buffer_mut() = None;
        Ok(desk.revision)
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
