//! The bridge's loop: find the board, then pass measurements up and commands down.

use std::{
    sync::{
        atomic::{AtomicBool, Ordering},
        mpsc::Sender,
    },
    time::{Duration, Instant},
};

use miette::{Result, bail};
use recede_link::{Limit, Measurement, Message};
use recede_mpc::Config;
use recede_proto::v1;

use super::{
    Options, handshake, health::Health, settings::Settings, upstream::Upstream, wire::Wire,
};
use super::{limits, rounding::widen, row::Row};

/// A board is lost when it has been silent for this many of its intervals, and `LEAST_SILENCE`.
const SILENT_INTERVALS: u32 = 3;
const LEAST_SILENCE: Duration = Duration::from_secs(1);

pub(super) struct Relay<'a> {
    options: &'a Options,
    config: &'a Config,
    settings: Settings<'a>,
    wire: Wire,
    upstream: Upstream<'a>,
    interrupted: &'a AtomicBool,
    rows: Sender<Row>,
    health: Health,
    session: Option<u32>,
    /// The session's latest tick.
    current: Option<Row>,
    is_over: bool,
    /// The run's set length, once the board has got there.
    reached: Option<u64>,
}

impl<'a> Relay<'a> {
    pub(super) fn new(
        options: &'a Options,
        config: &'a Config,
        wire: Wire,
        interrupted: &'a AtomicBool,
        rows: Sender<Row>,
    ) -> Result<Self> {
        let settings = Settings::new(config, options)?;
        Ok(Self {
            options,
            config,
            upstream: Upstream::new(options, config, &settings),
            settings,
            wire,
            interrupted,
            rows,
            health: Health::default(),
            session: None,
            current: None,
            is_over: false,
            reached: None,
        })
    }

    /// However the run ends, the board is told to apply its safe input. Returns the run's set length
    /// too, unless it ended before that.
    pub(super) fn run(mut self) -> Result<(Health, Option<u64>)> {
        let outcome = self.relay();
        if let Some(session) = self.session {
            handshake::stop(&mut self.wire, session);
        }
        self.finish_tick(None);
        self.upstream.close();
        self.health.host = self.wire.counts();
        self.health.daemon_losses = self.upstream.losses;
        outcome.map(|()| (self.health, self.reached))
    }

    fn relay(&mut self) -> Result<()> {
        while let Some(session) = self.join()? {
            self.follow(session)?;
        }
        Ok(())
    }

    fn goes_on(&self) -> bool {
        !self.is_over && !self.interrupted.load(Ordering::Relaxed)
    }

    /// Waits for the board, and returns its session, unless the run ends first.
    fn join(&mut self) -> Result<Option<u32>> {
        let (start, is_first) = (Instant::now(), self.session.is_none());
        while self.goes_on() {
            if let Some(board) = handshake::identify(&mut self.wire)? {
                self.settings.check_fit(&board)?;
                self.upstream.renew()?;
                // A run of a set length needs its own tick 0.
                let may_adopt = is_first
                    && self.options.end(self.config).is_none()
                    && board.session != 0
                    && board.fingerprint == self.settings.setup.fingerprint;
                if self.session == Some(board.session) || may_adopt {
                    tracing::info!("session rejoined");
                    self.session = Some(board.session);
                    break;
                }
                if self.session.take().is_some() {
                    tracing::warn!("board was reset");
                    self.health.board_resets += 1;
                    self.finish_tick(None);
                }
                self.session = handshake::start(&mut self.wire, &self.settings, &board)?;
                if self.session.is_some() {
                    let plant = self.settings.setup.plant;
                    tracing::info!(loop_name = ?self.config.name(), ?plant, "session started");
                    break;
                }
            }
            if is_first && start.elapsed() >= self.options.wait {
                let Options {
                    port, baud, wait, ..
                } = self.options;
                bail!(
                    "no board answered on {port} within {wait:?} ({} damaged frames came): check \
                     the wiring, and that it runs recede's firmware at {baud} baud",
                    self.wire.counts().damaged
                );
            }
        }
        Ok(self.session.filter(|_| self.goes_on()))
    }

    /// Answers the session's measurements until the run ends or the board must be found again.
    fn follow(&mut self, session: u32) -> Result<()> {
        let setup = &self.settings.setup;
        let interval = if self.options.lockstep {
            Duration::from_millis(setup.repeat_ms.into())
        } else {
            Duration::from_nanos(setup.sample_time_ns)
        };
        let patience = LEAST_SILENCE.max(SILENT_INTERVALS * interval);
        let mut last_heard = Instant::now();
        while self.goes_on() {
            match self.wire.receive()? {
                Some(Message::Measurement(measurement)) if measurement.session == session => {
                    self.take(measurement, &[])?;
                    last_heard = Instant::now();
                }
                Some(Message::LimitedMeasurement(it)) if it.measurement.session == session => {
                    self.take(it.measurement, &it.limits)?;
                    last_heard = Instant::now();
                }
                Some(Message::Identity(board)) if board.session != session => break,
                _ if !self.wire.is_plugged() || last_heard.elapsed() > patience => {
                    tracing::warn!("board lost");
                    self.health.board_losses += 1;
                    break;
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn take(&mut self, measurement: Measurement, limits: &[Limit]) -> Result<()> {
        let session = measurement.session;
        let last_tick = self.current.as_ref().map(|row| row.measurement.tick);
        // The board's count wraps, and ours does not.
        match last_tick.map(|last| (last, measurement.tick.wrapping_sub(last as u32) as i32)) {
            None => self.begin_tick(measurement.tick.into(), measurement, limits)?,
            Some((_, ..0)) => return Ok(()),
            Some((_, 0)) => {}
            Some((last, ahead)) => {
                self.health.missed_ticks += ahead as u64 - 1;
                self.begin_tick(last + ahead as u64, measurement, limits)?;
            }
        }
        self.answer(session)
    }

    fn begin_tick(&mut self, tick: u64, from_board: Measurement, sent: &[Limit]) -> Result<()> {
        let setup = &self.settings.setup;
        let sizes = (from_board.state.len(), from_board.applied.len());
        if sizes != (setup.states.into(), setup.inputs.into()) {
            bail!(
                "the board sent {} states and {} inputs, but had agreed to {} and {}",
                sizes.0,
                sizes.1,
                setup.states,
                setup.inputs
            );
        }
        self.health.note(&from_board, self.current.is_none());
        self.health.host = self.wire.counts();
        let mut measurement = v1::Measurement::default();
        measurement.tick = tick;
        let (states, applied) = (widen(&from_board.state), widen(&from_board.applied));
        let state = self
            .settings
            .layout
            .read(&states, &applied, &mut measurement);
        self.options.reference_into(&mut measurement, self.config);
        measurement.limits = limits::widen(self.config, sent)?;
        measurement.real_time = !self.options.lockstep;
        measurement.plan_ticks = setup.plan_length.into();
        measurement.link = Some(self.health.report(from_board.round_trip_us));

        let follows = self
            .current
            .as_ref()
            .is_some_and(|row| row.measurement.tick + 1 == tick);
        self.finish_tick(follows.then_some(from_board));
        self.reached = self.options.end(self.config).filter(|&end| tick >= end);
        self.is_over |= self.reached.is_some();
        if !self.is_over {
            self.current = Some(Row {
                measurement,
                state,
                command: None,
                is_offline: false,
                sequel: None,
            });
        }
        Ok(())
    }

    /// A tick that is measured again gets the same command again, without a second solve.
    fn answer(&mut self, session: u32) -> Result<()> {
        let is_measurement = |message: &Message| message.measurement().is_some();
        // After a stall, only the newest of the waiting measurements can still use a command.
        let is_newest = !self.wire.inbox.iter().any(is_measurement);
        let Some(row) = self.current.as_mut().filter(|_| is_newest) else {
            return Ok(());
        };
        if row.command.is_none() {
            row.command = self.upstream.ask(&row.measurement)?;
            row.is_offline = row.command.is_none();
        }
        if let Some(command) = &row.command {
            self.wire
                .send(&Message::Command(self.settings.command(session, command)));
            self.upstream.review(command.revision);
        } else if self.upstream.demands_safe_input && !self.options.lockstep {
            let command = self.settings.safe_command(session, row.measurement.tick);
            self.wire.send(&Message::Command(command));
        }
        Ok(())
    }

    fn finish_tick(&mut self, sequel: Option<Measurement>) {
        if let Some(row) = self.current.take() {
            // The recorder hangs up only if it has failed, and it tells why.
            self.is_over |= self.rows.send(Row { sequel, ..row }).is_err();
        }
    }
}
