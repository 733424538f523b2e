//! Requests to a board, each repeated until it is answered.

use std::{
    io::{self, ErrorKind},
    time::{Duration, Instant},
};

use miette::{Result, bail, miette};
use recede_link::{Decoder, Encoder, FrameError, Message};
use serialport::{ClearBuffer, SerialPort};

use crate::process::check_signals;

/// The wait for an answer, beyond the time on the wire. It doubles up to [`LONGEST_WAIT`].
const FIRST_WAIT: Duration = Duration::from_millis(50);
const LONGEST_WAIT: Duration = Duration::from_secs(1);
/// The longest request and its answer.
const BITS: f64 = 10_000.0;

pub(super) struct Line {
    port: Box<dyn SerialPort>,
    encoder: Encoder,
    decoder: Decoder,
    wire_time: Duration,
    patience: Duration,
    /// How many requests were sent again.
    pub(super) repeats: u64,
}

impl Line {
    pub(super) fn open(name: &str, baud: u32, patience: Duration) -> Result<Self> {
        let settings = serialport::new(name, baud).dtr_on_open(true);
        let port = settings.timeout(FIRST_WAIT).open();
        let port = port.and_then(|port| port.clear(ClearBuffer::All).map(|()| port));
        Ok(Self {
            port: port.map_err(|error| miette!("cannot open the serial port {name}: {error}"))?,
            encoder: Encoder::new(),
            decoder: Decoder::new(),
            wire_time: Duration::from_secs_f64(BITS / f64::from(baud)),
            patience,
            repeats: 0,
        })
    }

    /// Returns the first message that `pick` takes for the answer, or `None` if the patience runs
    /// out. `pick` sees no reply to an earlier request.
    pub(super) fn ask<T>(
        &mut self,
        request: &Message,
        mut pick: impl FnMut(Message) -> Option<T>,
    ) -> Result<Option<T>> {
        let (start, first) = (Instant::now(), self.encoder.next_sequence());
        let mut wait = FIRST_WAIT;
        loop {
            let sent = self.port.write_all(self.encoder.encode(request));
            unless_timed_out(sent)?;
            let copies = self.encoder.next_sequence().wrapping_sub(first);
            let due = Instant::now() + self.wire_time + wait;
            while Instant::now() < due {
                let is_current = |message: &Message| match message {
                    Message::Reply(reply) => reply.request.wrapping_sub(first) < copies,
                    _ => true,
                };
                let messages = self.receive()?.into_iter();
                if let Some(answer) = messages.filter(is_current).find_map(&mut pick) {
                    return Ok(Some(answer));
                }
            }
            if start.elapsed() > self.patience {
                return Ok(None);
            }
            self.repeats += 1;
            wait = LONGEST_WAIT.min(2 * wait);
        }
    }

    fn receive(&mut self) -> Result<Vec<Message>> {
        check_signals()?;
        let mut bytes = [0; 1024];
        let count = unless_timed_out(self.port.read(&mut bytes))?;
        let mut messages = Vec::new();
        for &byte in &bytes[..count] {
            match self.decoder.push(byte) {
                Some(Ok(frame)) => messages.push(frame.message),
                Some(Err(error @ FrameError::Version(_))) => bail!("{error}: flash the board anew"),
                _ => {}
            }
        }
        Ok(messages)
    }
}

fn unless_timed_out<T: Default>(result: io::Result<T>) -> Result<T> {
    result.or_else(|error| match error.kind() {
        ErrorKind::TimedOut | ErrorKind::Interrupted => Ok(T::default()),
        _ => Err(miette!("the serial port failed: {error}")),
    })
}
