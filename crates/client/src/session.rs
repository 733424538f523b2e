//! A link to a daemon that may go and come back.

use std::{
    fmt,
    thread::{self, JoinHandle},
    time::{Duration, Instant},
};

use recede_proto::v1::{Command, Measurement};

use crate::{Answer, Client, Error, Link, Remote, client::PATIENCE, error::Cause};

/// The pause before each attempt to reconnect.
const RETRY: Duration = Duration::from_millis(50);

/// A [`Client`] that reconnects. In lockstep it waits up to 10 s for the daemon to come back. In
/// real time it answers [`Answer::Offline`] meanwhile, for as long as that takes.
pub struct Session {
    remote: Remote,
    loop_name: String,
    client: Option<Client>,
    /// Connecting can take seconds, for which a real-time plant must not stop.
    attempt: Option<JoinHandle<Result<Client, Error>>>,
    has_answered: bool,
    /// Why the daemon is missing, from its loss until it answers again.
    trouble: Option<Error>,
    tell: Box<dyn FnMut(fmt::Arguments)>,
}

impl Session {
    /// Connects as [`Client::connect`] does. `tell` hears of each loss and return, in words.
    pub fn connect(
        remote: impl Into<Remote>,
        loop_name: &str,
        tell: impl FnMut(fmt::Arguments) + 'static,
    ) -> Result<Self, Error> {
        let remote = remote.into();
        Ok(Self {
            client: Some(Client::connect(&remote, loop_name)?),
            remote,
            loop_name: loop_name.into(),
            attempt: None,
            has_answered: false,
            trouble: None,
            tell: Box::new(tell),
        })
    }

    /// Ends the stream. Fails if the daemon was lost and has not come back.
    pub fn close(self) -> Result<(), Error> {
        match self.trouble {
            Some(error) => Err(Cause::Gone(Box::new(error)).into()),
            None => self.client.map_or(Ok(()), Client::close),
        }
    }

    fn client(&mut self) -> Option<&mut Client> {
        if let Some(attempt) = self.attempt.take_if(|attempt| attempt.is_finished()) {
            match attempt.join().expect("connecting does not panic") {
                Ok(client) => self.client = Some(client),
                Err(error) => self.trouble = Some(error),
            }
        }
        if self.client.is_none() && self.attempt.is_none() {
            let (remote, loop_name) = (self.remote.clone(), self.loop_name.clone());
            self.attempt = Some(thread::spawn(move || {
                thread::sleep(RETRY);
                Client::connect(&remote, &loop_name)
            }));
        }
        self.client.as_mut()
    }

    fn answered(&mut self, tick: u64) {
        self.has_answered = true;
        if self.trouble.take().is_some() {
            (self.tell)(format_args!("tick {tick}: the daemon is back"));
        }
    }

    fn lose(&mut self, tick: u64, error: Error) {
        if self.trouble.is_none() {
            (self.tell)(format_args!("tick {tick}: reconnecting, as {error}"));
        }
        (self.client, self.trouble) = (None, Some(error));
    }
}

impl Link for Session {
    fn exchange(&mut self, measurement: &Measurement) -> Result<Command, Error> {
        let start = Instant::now();
        loop {
            match self.client().map(|client| client.exchange(measurement)) {
                Some(Ok(command)) => {
                    self.answered(measurement.tick);
                    return Ok(command);
                }
                // Such as a wrong name or a loop that is taken, which waiting will not mend.
                Some(Err(error)) if !self.has_answered => return Err(error),
                Some(Err(error)) => self.lose(measurement.tick, error),
                None => thread::sleep(RETRY / 5),
            }
            if let Some(error) = self.trouble.take_if(|_| start.elapsed() > PATIENCE) {
                return Err(Cause::Gone(Box::new(error)).into());
            }
        }
    }

    fn exchange_by(&mut self, measurement: &Measurement, by: Instant) -> Result<Answer, Error> {
        // The first answer is waited for, so that a refusal comes before any tick has run.
        if !self.has_answered {
            return self.exchange(measurement).map(Answer::Command);
        }
        let client = self.client();
        match client.map(|client| client.exchange_by(measurement, by)) {
            Some(Ok(answer)) => {
                if matches!(answer, Answer::Command(_)) {
                    self.answered(measurement.tick);
                }
                Ok(answer)
            }
            Some(Err(error)) => {
                let goes_safe = error.demands_safe_input();
                self.lose(measurement.tick, error);
                Ok(if goes_safe {
                    Answer::GoSafe
                } else {
                    Answer::Offline
                })
            }
            None => Ok(Answer::Offline),
        }
    }
}
