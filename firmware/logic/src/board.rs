//! One turn of the main loop: answer the host, and tick.

use embedded_hal_nb::serial::{Read, Write};
use recede_link::{
    Command, Frame, FrameError, Identity, MAX_INPUTS, MAX_NORMS, MAX_PLAN, MAX_STATES, Message,
    Mode, Outcome, Reply,
};

use crate::sessions::Sessions;
use crate::{Io, Port};

/// A board that a bridge can control.
pub struct Board<R, W, I> {
    port: Port<R, W>,
    sessions: Sessions<I>,
    ignored: u16,
}

impl<R: Read, W: Write, I: Io> Board<R, W, I> {
    /// A board fresh from reset. It tells the host so, and drives no pin.
    pub fn new(port: Port<R, W>, io: I) -> Self {
        let mut board = Self {
            port,
            sessions: Sessions::new(io),
            ignored: 0,
        };
        board.identify();
        board
    }

    /// Does a bounded amount of work, given the nanoseconds since any fixed moment. Returns the
    /// time by which to call again, if no byte arrives before.
    pub fn poll(&mut self, now_ns: u64) -> u64 {
        match self.port.receive() {
            Some(Ok(frame)) => self.answer(&frame, now_ns),
            Some(Err(FrameError::Version(_))) => self.identify(),
            _ => {}
        }
        self.keep_time(now_ns);
        self.port.transmit();
        if self.port.is_busy() {
            return now_ns;
        }
        self.sessions.due_ns().unwrap_or(u64::MAX)
    }

    fn answer(&mut self, frame: &Frame, now_ns: u64) {
        let sessions = &mut self.sessions;
        let was_running = sessions.running().is_some();
        let (session, result) = match &frame.message {
            Message::Hello => return self.identify(),
            Message::Command(command) => return self.obey(command, now_ns),
            Message::Setup(setup) => (setup.session, sessions.set_up(setup, now_ns)),
            Message::ModelRow(row) => (row.session, sessions.load_row(row)),
            Message::Sensor(sensor) => (sensor.session, sessions.load_sensor(sensor)),
            Message::Norms(norms) => (norms.session, sessions.load_norms(norms)),
            &Message::Start { session } => (session, sessions.start(session, now_ns)),
            &Message::Stop { session } => (session, sessions.stop(session, now_ns)),
            _ => return,
        };
        self.port.send(&Message::Reply(
            Reply::default()
                .session(session)
                .request(frame.sequence)
                .outcome(result.err().unwrap_or(Outcome::Accepted)),
        ));
        if !was_running {
            self.report();
        }
    }

    fn obey(&mut self, command: &Command, now_ns: u64) {
        let running = self.sessions.running();
        let Some((run, plant)) = running.filter(|(run, _)| run.setup.session == command.session)
        else {
            return self.identify();
        };
        if !run.obey(command, plant, now_ns) {
            self.ignored = self.ignored.wrapping_add(1);
        } else if run.setup.mode == Mode::Lockstep {
            run.step(plant, now_ns);
            self.report();
        }
    }

    fn keep_time(&mut self, now_ns: u64) {
        self.sessions.wind_down(now_ns);
        if let Some((run, plant)) = self.sessions.running()
            && run.schedule.elapsed(now_ns)
        {
            if run.setup.mode == Mode::Timer {
                run.step(plant, now_ns);
            }
            self.report();
        }
    }

    /// Sends this tick's measurement, if a session is running.
    fn report(&mut self) {
        if let Some((run, _)) = self.sessions.running() {
            self.port.send(&Message::Measurement(
                run.measurement
                    .clone()
                    .damaged(self.port.damaged())
                    .ignored(self.ignored)
                    .overruns(self.port.overruns()),
            ));
        }
    }

    fn identify(&mut self) {
        let setup = self.sessions.running().map(|(run, _)| &run.setup);
        self.port.send(&Message::Identity(
            Identity::default()
                .session(setup.map_or(0, |setup| setup.session))
                .fingerprint(setup.map_or(0, |setup| setup.fingerprint))
                .max_states(MAX_STATES as u8)
                .max_inputs(MAX_INPUTS as u8)
                .sensors(I::SENSORS)
                .actuators(I::ACTUATORS)
                .max_plan(MAX_PLAN as u8)
                .max_norms(MAX_NORMS as u8),
        ));
    }
}
