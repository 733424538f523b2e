//! A plant's hold on a loop: which measurement is served, and when the plant is given up.

use std::{
    mem,
    panic::{self, AssertUnwindSafe},
    sync::Arc,
    thread,
    time::{Duration, Instant},
};

use recede_proto::v1::{self, Command, Measurement};
use tokio::sync::{OwnedMutexGuard, mpsc};
use tonic::{Code, Status};

use super::{Counts, Loop, abridged, driver::Driver, go_safe};
use crate::{
    responder::{Clock, Responder},
    telemetry::Event,
};

/// A real-time plant is lost when it has been silent for this many ticks, and `LEAST_SILENCE`.
const SILENT_TICKS: f64 = 10.0;
const LEAST_SILENCE: Duration = Duration::from_secs(2);
/// The daemon itself may have stalled, so it first takes this long to read what has come meanwhile.
const LAST_CALL: Duration = Duration::from_millis(100);
/// The most measurements in a row that are skipped, so that even a flood gets commands.
const MOST_SKIPPED: u64 = 10_000;

pub(crate) struct Plant {
    pub(crate) peer: String,
    /// Ends the plant's stream.
    pub(crate) dismissal: mpsc::Sender<Status>,
}

/// Dropping it frees the loop.
pub(crate) struct Lease {
    driver: OwnedMutexGuard<Driver>,
    held: Arc<Loop>,
    /// The newest measurement that has no answer yet, and how many it superseded.
    waiting: Option<Measurement>,
    skipped: u64,
    lost_at: Option<Instant>,
    is_last_call: bool,
    counts_before: Counts,
    link: Option<v1::LinkReport>,
}

impl Lease {
    pub(super) fn new(held: Arc<Loop>, plant: Plant) -> Result<Self, Status> {
        let name = held.name();
        let mut driver = held.driver.clone().try_lock_owned().map_err(|_| {
            Status::failed_precondition(format!("the loop {name:?} already has a plant"))
        })?;
        driver.connect()?;
        tracing::info!(loop_name = name, peer = plant.peer, "plant connected");
        held.tell(Event::Plant(Some(plant.peer.clone())));
        held.plant.store(Some(Arc::new(plant)));
        let lease = Self {
            counts_before: driver.counts(),
            driver,
            held,
            waiting: None,
            skipped: 0,
            lost_at: None,
            is_last_call: false,
            link: None,
        };
        // A removal either shows here, or sees the plant that was just stored.
        lease.held.check_open()?;
        Ok(lease)
    }

    /// Takes a measurement in place of the one that is waiting.
    pub(crate) fn receive(&mut self, measurement: Measurement) -> Result<(), Status> {
        let (asked, held) = (&measurement.loop_name, self.held.name());
        if !asked.is_empty() && asked != held {
            return Err(Status::invalid_argument(format!(
                "this stream drives the loop {held:?}: open another for {:?}",
                abridged(asked)
            )));
        }
        self.skipped += u64::from(self.waiting.replace(measurement).is_some());
        Ok(())
    }

    /// Whether a measurement that has arrived should be received before the next answer.
    pub(crate) fn wants_newer(&self) -> bool {
        (self.waiting.as_ref())
            .is_none_or(|waiting| waiting.real_time && self.skipped < MOST_SKIPPED)
    }

    /// Ticks for the measurement that is waiting, if one is.
    pub(crate) fn answer(&mut self, clock: Clock) -> Option<Result<Command, Status>> {
        let (measurement, skipped) = (self.waiting.take()?, mem::take(&mut self.skipped));
        (self.link, self.is_last_call) = (measurement.link, false);
        let answer = panic::catch_unwind(AssertUnwindSafe(|| {
            let arrived = self.driver.tap.is_some().then(clock);
            self.driver.tick(&measurement, skipped, clock)?;
            let patience = self.patience().filter(|_| measurement.real_time);
            self.lost_at = patience.and_then(|patience| clock().checked_add(patience));
            let mut command = self.driver.reply(&measurement);
            command.skipped = skipped;
            if let Some(arrived) = arrived {
                self.driver.report(&measurement, &command, arrived, clock);
            }
            Ok(command)
        }));
        Some(answer.unwrap_or_else(|_| Err(self.rebuild())))
    }

    /// When to call [`Lease::check_silence`], if no measurement comes.
    pub(crate) fn lost_at(&self) -> Option<Instant> {
        self.lost_at
    }

    pub(crate) fn check_silence(&mut self, now: Instant) -> Result<(), Status> {
        if self.lost_at.is_none_or(|lost_at| now < lost_at) {
            return Ok(());
        }
        if !mem::replace(&mut self.is_last_call, true) {
            self.lost_at = Some(now + LAST_CALL);
            return Ok(());
        }
        Err(Status::deadline_exceeded(format!(
            "the real-time plant sent no measurement for {:?}",
            self.patience().unwrap_or_default()
        )))
    }

    /// `None` if it is longer than a clock can count.
    fn patience(&self) -> Option<Duration> {
        let ticks = Duration::try_from_secs_f64(SILENT_TICKS * self.driver.config().sample_time());
        Some(ticks.ok()?.max(LEAST_SILENCE))
    }

    /// After a panic, nothing that the controller holds is trusted again.
    #[cold]
    fn rebuild(&mut self) -> Status {
        self.driver.is_broken = true;
        let held = self.held.clone();
        let spawned = thread::Builder::new().spawn(move || {
            let rebuilt = held.change(|config| {
                Responder::new(config.clone()).map_err(|error| Status::internal(error.to_string()))
            });
            tracing::error!(loop_name = held.name(), ?rebuilt, "controller panicked");
        });
        if let Err(error) = spawned {
            tracing::error!(loop_name = self.held.name(), %error, "cannot rebuild the controller");
        }
        go_safe(Code::Internal, "the loop's controller failed")
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        if let Some(tap) = &mut self.driver.tap {
            tap.shrink();
        }
        self.held.plant.store(None);
        self.held.tell(Event::Plant(None));
        let (now, before, link) = (self.driver.counts(), self.counts_before, self.link);
        tracing::info!(
            loop_name = self.held.name(),
            ticks = now.ticks - before.ticks,
            fallbacks = now.fallbacks - before.fallbacks,
            deadlines = now.deadline - before.deadline,
            skipped = now.skipped - before.skipped,
            damaged_frames = link.map(|link| link.damaged_frames),
            overruns = link.map(|link| link.overruns),
            missed_ticks = link.map(|link| link.missed_ticks),
            "plant left"
        );
    }
}
