//! A session with the board, as a link for a simulation.

use std::time::{Duration, SystemTime};

use miette::{Result, bail, miette};
use recede_link::on_chip::{Answer, Fetch, Image, MAX_PIECE, Query, piece, total};
use recede_link::{Message, Outcome};
use recede_proto::v1::{Command, Measurement};

use super::{Work, convert, line::Line};

/// A board whose controller has been reset for this run.
pub struct Board {
    line: Line,
    session: u32,
    work: Work,
}

impl Board {
    /// Starts a session, if the board at `port` runs the module with this `fingerprint`. It has
    /// `patience` to answer each request.
    pub fn connect(port: &str, baud: u32, fingerprint: u32, patience: Duration) -> Result<Self> {
        let mut line = Line::open(port, baud, patience)?;
        let image = image(&mut line)?;
        if image.fingerprint != fingerprint {
            bail!("the board runs another controller: flash it with this config's --image");
        }
        let now = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
        let session = (now.as_micros() as u32).max(1);
        let mut board = Self {
            line,
            session,
            work: Work::new(image.counter),
        };
        board.request(&Message::Start { session }, None)?;
        // QEMU takes up to a second to notice an open port.
        board.line.repeats = 0;
        Ok(board)
    }

    /// What the board holds, with the most stack that it has used so far.
    pub fn image(&mut self) -> Result<Image> {
        image(&mut self.line)
    }

    /// What each tick has cost.
    pub fn work(&self) -> &Work {
        &self.work
    }

    /// How many requests had to be sent again.
    pub fn repeats(&self) -> u64 {
        self.line.repeats
    }

    fn tick(&mut self, measurement: &Measurement) -> Result<Command> {
        let (session, tick) = (self.session, measurement.tick as u32);
        let (lengths, list) = convert::query(measurement);
        let mut answer = None;
        for first in (0..list.len() as u32).step_by(MAX_PIECE) {
            let query = Query::default()
                .session(session)
                .tick(tick)
                .plan_length(measurement.plan_ticks.try_into().unwrap_or(u8::MAX))
                .lengths(lengths.clone())
                .first(first)
                .values(piece(&list, first));
            answer = self.request(&Message::Query(query), Some((tick, 0)))?;
        }
        let answer = answer.ok_or_else(|| miette!("the board took the query and ran no tick"))?;
        let mut values = answer.values.to_vec();
        while values.len() < total(&answer.lengths) {
            let first = values.len() as u32;
            let fetch = Fetch::default().session(session).tick(tick).first(first);
            match self.request(&Message::Fetch(fetch), Some((tick, first)))? {
                Some(more) if !more.values.is_empty() => values.extend(more.values),
                _ => bail!("the board's answer ends early"),
            }
        }
        let command = convert::command(&answer, &values);
        self.work.record(&command, &answer);
        Ok(command)
    }

    /// The piece of an answer that is `wanted`, by its tick and place, or `None` if the board
    /// only accepts the request.
    fn request(&mut self, request: &Message, wanted: Option<(u32, u32)>) -> Result<Option<Answer>> {
        let session = self.session;
        let response = self.line.ask(request, |message| match message {
            Message::Reply(reply) if reply.session == session => Some(Err(reply.outcome)),
            Message::Answer(it) if it.session == session => {
                (Some((it.tick, it.first)) == wanted).then_some(Ok(it))
            }
            _ => None,
        })?;
        match response {
            Some(Ok(answer)) => Ok(Some(answer)),
            Some(Err(Outcome::Accepted)) => Ok(None),
            Some(Err(Outcome::NoSession)) => bail!("the board was reset"),
            Some(Err(outcome)) => bail!("the board refused a request, with outcome {outcome:?}"),
            None => bail!("the board stopped answering"),
        }
    }
}

fn image(line: &mut Line) -> Result<Image> {
    let response = line.ask(&Message::Hello, |message| match message {
        Message::Image(image) => Some(Ok(image)),
        Message::Identity(_) => Some(Err(miette!(
            "the board runs the image for `recede bridge`: flash it with this config's --image"
        ))),
        _ => None,
    })?;
    let silent = "the board does not answer: check its port, its wiring and --baud";
    response.unwrap_or_else(|| Err(miette!(silent)))
}

impl recede_sim::Link for Board {
    fn exchange(&mut self, measurement: &Measurement) -> Result<Command, recede_sim::Error> {
        self.tick(measurement).map_err(|error| {
            recede_sim::Error::link(format!("at tick {}: {error}", measurement.tick))
        })
    }

    /// The time on the line says nothing about a controller that is meant to sit beside its plant.
    fn is_remote(&self) -> bool {
        false
    }
}
