//! How a session is set up, started and ended.

use recede_link::{self as link, ModelRow, Norms, Outcome, Sensor, Setup};

use crate::Io;
use crate::norms::Sent;
use crate::plant::{Emulated, Pins, Plant};
use crate::run::Run;
use crate::setup::{self, require};

/// A session that has not started.
struct Pending {
    setup: Setup,
    norms: Sent,
    /// A bit for each state whose row or sensor is yet to come.
    missing: u32,
}

pub(crate) struct Sessions<I> {
    emulated: Emulated,
    pins: Pins<I>,
    pending: Option<Pending>,
    running: Option<Run>,
    /// An ended session whose pins are still on their way to the safe input.
    stopping: Option<Run>,
}

impl<I: Io> Sessions<I> {
    pub(crate) fn new(io: I) -> Self {
        Self {
            emulated: Emulated::default(),
            pins: Pins::new(io),
            pending: None,
            running: None,
            stopping: None,
        }
    }

    pub(crate) fn running(&mut self) -> Option<(&mut Run, &mut dyn Plant)> {
        let run = self.running.as_mut()?;
        match run.setup.plant {
            link::Plant::Pins => Some((run, &mut self.pins)),
            _ => Some((run, &mut self.emulated)),
        }
    }

    /// A refused `Setup` leaves the running session alone.
    pub(crate) fn set_up(&mut self, setup: &Setup, now_ns: u64) -> Result<(), Outcome> {
        if self.is_running(setup.session) || pending(&mut self.pending, setup.session).is_ok() {
            return Ok(());
        }
        setup::check(setup)?;
        if setup.plant == link::Plant::Pins {
            Pins::<I>::check(setup)?;
        }
        self.end(now_ns);
        self.pending = Some(Pending {
            setup: setup.clone(),
            norms: Sent::new(),
            missing: (1 << setup.states) - 1,
        });
        Ok(())
    }

    pub(crate) fn load_row(&mut self, row: &ModelRow) -> Result<(), Outcome> {
        if !self.is_running(row.session) {
            let Pending { setup, missing, .. } = pending(&mut self.pending, row.session)?;
            require(setup.plant == link::Plant::Emulated, Outcome::Unsupported)?;
            self.emulated.load(setup, row)?;
            *missing &= !(1 << row.index);
        }
        Ok(())
    }

    pub(crate) fn load_sensor(&mut self, sensor: &Sensor) -> Result<(), Outcome> {
        if !self.is_running(sensor.session) {
            let Pending { setup, missing, .. } = pending(&mut self.pending, sensor.session)?;
            require(setup.plant == link::Plant::Pins, Outcome::Unsupported)?;
            self.pins.load(setup, sensor)?;
            *missing &= !(1 << sensor.index);
        }
        Ok(())
    }

    pub(crate) fn load_norms(&mut self, sent: &Norms) -> Result<(), Outcome> {
        if !self.is_running(sent.session) {
            let Pending { setup, norms, .. } = pending(&mut self.pending, sent.session)?;
            setup::check_norms(setup, &sent.norms)?;
            norms.clone_from(&sent.norms);
        }
        Ok(())
    }

    pub(crate) fn start(&mut self, session: u32, now_ns: u64) -> Result<(), Outcome> {
        if self.is_running(session) {
            return Ok(());
        }
        let Pending {
            setup,
            norms,
            missing,
        } = pending(&mut self.pending, session)?;
        require(*missing == 0, Outcome::Incomplete)?;
        let plant: &mut dyn Plant = if setup.plant == link::Plant::Pins {
            // The new session may drive fewer pins, and none must be left half way.
            if let Some(old) = self.stopping.take() {
                self.pins.apply(&old.setup.safe_input);
            }
            self.pins.start(setup)?;
            &mut self.pins
        } else {
            self.emulated.start(setup);
            &mut self.emulated
        };
        self.running = Some(Run::start(setup.clone(), norms.clone(), plant, now_ns));
        self.pending = None;
        Ok(())
    }

    pub(crate) fn stop(&mut self, session: u32, now_ns: u64) -> Result<(), Outcome> {
        if !self.is_running(session) {
            pending(&mut self.pending, session)?;
        }
        self.end(now_ns);
        Ok(())
    }

    /// Moves an ended session's pins on towards the safe input.
    pub(crate) fn wind_down(&mut self, now_ns: u64) {
        if let Some(run) = &mut self.stopping
            && run.schedule.elapsed(now_ns)
        {
            run.step(&mut self.pins, now_ns);
        }
        self.stopping.take_if(|run| run.is_safe());
    }

    /// When the timer is next needed.
    pub(crate) fn due_ns(&self) -> Option<u64> {
        let runs = self.running.iter().chain(&self.stopping);
        runs.map(|run| run.schedule.due_ns()).min()
    }

    fn is_running(&self, session: u32) -> bool {
        matches!(&self.running, Some(run) if run.setup.session == session)
    }

    fn end(&mut self, now_ns: u64) {
        self.pending = None;
        if let Some(mut run) = self.running.take()
            && run.setup.plant == link::Plant::Pins
        {
            run.abandon(&mut self.pins, now_ns);
            self.stopping = Some(run);
        }
    }
}

fn pending(pending: &mut Option<Pending>, session: u32) -> Result<&mut Pending, Outcome> {
    let found = pending.as_mut().filter(|it| it.setup.session == session);
    found.ok_or(Outcome::NoSession)
}
