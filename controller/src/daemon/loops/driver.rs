//! The side of a loop that ticks. It has no socket, clock, lock or log, and allocates only the
//! message of its reply.

use std::{mem, time::Instant};

use recede_mpc::Config;
use recede_proto::v1::{Command, Measurement};
use tonic::{Code, Status};
use triple_buffer::{Input, Output, triple_buffer};

use super::{Counts, LastTick, go_safe};
use crate::{
    responder::{Arrival, Clock, Responder, Timing, mismatch},
    telemetry::{Head, Tap},
};

/// One revision of a loop, with all the memory that its ticks need.
pub(super) struct Engine {
    responder: Responder,
    revision: u64,
    /// That of the latest tick.
    plan: Vec<f64>,
    last: Input<LastTick>,
}

impl Engine {
    pub(super) fn new(responder: Responder, revision: u64) -> (Box<Self>, Output<LastTick>) {
        let blank = LastTick::blank(responder.config());
        let (last, reader) = triple_buffer(&blank);
        let engine = Self {
            responder,
            revision,
            plan: blank.plan,
            last,
        };
        (Box::new(engine), reader)
    }
}

/// All that happens to a loop's controller.
#[derive(Clone, Copy)]
pub(super) enum Event {
    Connected,
    Swapped,
    ReferenceChanged,
    Answered { arrival: Arrival, skipped: u64 },
}

pub(super) struct Driver {
    engine: Box<Engine>,
    /// A new engine comes in here, and the old one goes back for the manager to drop.
    mailbox: Output<Option<Box<Engine>>>,
    reference: Output<Option<Vec<f64>>>,
    counts: Counts,
    published: Input<Counts>,
    /// The way to telemetry, if anybody watches.
    pub(super) tap: Option<Tap>,
    is_repeat: bool,
    /// Whether a panic may have left the engine half-way.
    pub(super) is_broken: bool,
}

impl Driver {
    pub(super) fn new(
        engine: Box<Engine>,
        mailbox: Output<Option<Box<Engine>>>,
        reference: Output<Option<Vec<f64>>>,
        published: Input<Counts>,
    ) -> Self {
        Self {
            engine,
            mailbox,
            reference,
            counts: Counts::default(),
            published,
            tap: None,
            is_repeat: false,
            is_broken: false,
        }
    }

    pub(super) fn config(&self) -> &Config {
        self.engine.responder.config()
    }

    pub(super) fn counts(&self) -> Counts {
        self.counts
    }

    /// Starts afresh for a new plant.
    pub(super) fn connect(&mut self) -> Result<(), Status> {
        self.swap();
        if self.is_broken {
            return Err(go_safe(
                Code::Unavailable,
                "the loop's controller failed, and is being rebuilt",
            ));
        }
        self.engine.responder.reset();
        self.note(Event::Connected);
        Ok(())
    }

    /// Takes in what has changed, then ticks. `message` superseded `skipped` others.
    pub(super) fn tick(
        &mut self,
        message: &Measurement,
        skipped: u64,
        clock: Clock,
    ) -> Result<(), Status> {
        let arrival = self.engine.responder.place(message);
        // A repeat gets the command that it got before, so changes wait for the next tick.
        self.is_repeat = arrival == Arrival::Repeat;
        if !self.is_repeat {
            self.take_changes()?;
            let reference = self.reference.peek_output_buffer().as_deref();
            let Engine {
                responder,
                plan,
                last,
                ..
            } = &mut *self.engine;
            if self.tap.is_some() {
                responder.time_phases();
            }
            responder.step(message, reference, clock);
            responder.write_plan(plan);
            let reference = reference.unwrap_or(&message.reference);
            last.input_buffer_mut()
                .fill(message, reference, plan, responder);
            last.publish();
        }
        self.note(Event::Answered { arrival, skipped });
        Ok(())
    }

    /// The command of the latest tick, which `message` caused.
    pub(super) fn reply(&self, message: &Measurement) -> Command {
        let mut reply = self
            .engine
            .responder
            .reply(message.tick, message.plan_ticks);
        reply.revision = self.engine.revision;
        reply.operator_reference = self
            .reference
            .peek_output_buffer()
            .clone()
            .unwrap_or_default();
        reply
    }

    /// Offers telemetry the latest tick, which began when its message `arrived` and ends now.
    pub(super) fn report(
        &mut self,
        message: &Measurement,
        reply: &Command,
        arrived: Instant,
        clock: Clock,
    ) {
        let Some(tap) = &mut self.tap else { return };
        let Engine {
            responder, plan, ..
        } = &*self.engine;
        let mut timing = match self.is_repeat {
            true => Timing::default(),
            false => responder.timing(),
        };
        timing.end(None, clock().duration_since(arrived));
        let head = Head {
            arrived,
            connection: self.counts.connections,
            config: responder.config().clone(),
            is_repeat: self.is_repeat,
            timing,
            convergence: responder.convergence(),
        };
        tap.offer(head, message, reply, plan);
    }

    fn take_changes(&mut self) -> Result<(), Status> {
        if self.swap()
            && let Some(old) = self.mailbox.peek_output_buffer()
        {
            // The manager refuses this while a plant is connected, but one may connect meanwhile.
            if mismatch(old.responder.config(), self.config()).is_some() {
                return Err(go_safe(
                    Code::Aborted,
                    "the loop's signals or sample time changed as the plant connected",
                ));
            }
            self.engine.responder.take_over(&old.responder);
        }
        if self.reference.update() {
            self.note(Event::ReferenceChanged);
        }
        Ok(())
    }

    /// Exchanges the engine for a newer one, if there is any.
    fn swap(&mut self) -> bool {
        let has_mail = self.mailbox.update();
        let Some(new) = self
            .mailbox
            .output_buffer_mut()
            .as_mut()
            .filter(|_| has_mail)
        else {
            return false;
        };
        mem::swap(&mut self.engine, new);
        self.is_broken = false;
        self.note(Event::Swapped);
        true
    }

    /// The one place that sees every event, in order.
    fn note(&mut self, event: Event) {
        self.counts.note(event, &self.engine.responder);
        self.published.write(self.counts);
    }
}
