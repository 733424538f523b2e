//! A loop with no daemon and no ring: it waits for its observer, and so loses nothing.

use std::{sync::Arc, time::Instant};

use recede_client::{Error, Link};
use recede_proto::v1::{Command, Measurement};

use crate::responder::{Arrival, Responder};
use crate::telemetry::{Event, Record, Tick, Timing, unix_ns};

pub(crate) struct Watched<F> {
    responder: Responder,
    loop_name: Arc<str>,
    number: u64,
    observe: F,
}

impl<F: Fn(Record)> Watched<F> {
    pub(crate) fn new(mut responder: Responder, observe: F) -> Self {
        responder.time_phases();
        let (config, revision) = (responder.config().clone(), 1);
        let watched = Self {
            loop_name: responder.name().into(),
            responder,
            number: 0,
            observe,
        };
        watched.tell(Instant::now(), Event::Configured { revision, config });
        watched
    }

    /// For those who know more of this loop than its controller does.
    pub(crate) fn teller(&self) -> impl Fn(Event) + use<F>
    where
        F: Clone,
    {
        let (observe, loop_name) = (self.observe.clone(), self.loop_name.clone());
        move |event| observe(record(&loop_name, Instant::now(), event))
    }

    fn tell(&self, time: Instant, event: Event) {
        (self.observe)(record(&self.loop_name, time, event));
    }
}

impl<F: Fn(Record)> Link for Watched<F> {
    fn exchange(&mut self, measurement: &Measurement) -> Result<Command, Error> {
        let arrived = Instant::now();
        let is_repeat = self.responder.place(measurement) == Arrival::Repeat;
        let mut command = self.responder.exchange(measurement)?;
        command.revision = 1;
        let mut timing = match is_repeat {
            true => Timing::default(),
            false => self.responder.timing(),
        };
        timing.end(None, arrived.elapsed());
        let mut plan = Vec::new();
        self.responder.write_plan(&mut plan);
        let tick = Tick {
            number: self.number,
            connection: 1,
            config: self.responder.config().clone(),
            measurement: measurement.clone(),
            command: command.clone(),
            is_repeat,
            timing,
            convergence: Some(self.responder.convergence()),
            plan,
        };
        self.number += 1;
        self.tell(arrived, Event::Tick(Box::new(tick)));
        Ok(command)
    }

    fn is_remote(&self) -> bool {
        false
    }
}

fn record(loop_name: &Arc<str>, time: Instant, event: Event) -> Record {
    Record {
        loop_name: loop_name.clone(),
        time_ns: unix_ns(time),
        event,
    }
}
