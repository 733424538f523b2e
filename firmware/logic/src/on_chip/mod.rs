//! A board that runs an exported controller for a plant on the host. `docs/how-to/on-chip.md` describes it.

mod list;

use embedded_hal_nb::serial::{Read, Write};
use recede_link::on_chip::{Answer, Fetch, Image, Query, piece, split, total};
use recede_link::{Frame, FrameError, Message, Outcome, Reply};

use crate::Port;
pub use list::List;

/// The controller, and the chip around it.
pub trait Control {
    /// What the board holds.
    fn image(&self) -> Image;

    /// Forgets all earlier ticks.
    fn reset(&mut self);

    /// Moves on by ticks that had no measurement.
    fn skip_ticks(&mut self, ticks: u32);

    /// Runs a tick on the vectors of a [`Query`], and adds those of an [`Answer`] to `list`.
    /// Returns the answer's fields from `status` to `violations`.
    fn tick(&mut self, vectors: [&[f32]; 8], plan_length: u8, list: &mut List) -> Answer;
}

/// Answers each request of the host with one frame, and runs each tick once however often it is
/// asked for.
pub struct Server<'a, R, W, C> {
    port: &'a mut Port<R, W>,
    control: &'a mut C,
    session: Option<u32>,
    /// The tick whose pieces are coming in.
    asked: Option<u32>,
    query: List<'a>,
    /// The latest tick, without its values.
    answer: Option<Answer>,
    answer_list: List<'a>,
}

impl<'a, R: Read, W: Write, C: Control> Server<'a, R, W, C> {
    /// A board fresh from reset, with room for the longest query and the longest answer. It
    /// borrows its parts, since each move of one may cost its size in stack.
    pub fn new(
        port: &'a mut Port<R, W>,
        control: &'a mut C,
        query: List<'a>,
        answer: List<'a>,
    ) -> Self {
        port.send(&Message::Image(control.image()));
        Self {
            port,
            control,
            session: None,
            asked: None,
            query,
            answer: None,
            answer_list: answer,
        }
    }

    /// Serves at most one request. Returns whether to call again before another byte arrives.
    #[inline(never)]
    pub fn poll(&mut self) -> bool {
        let response = match self.port.receive() {
            Some(Ok(frame)) => self.respond(&frame),
            Some(Err(FrameError::Version(_))) => Some(Message::Image(self.control.image())),
            _ => None,
        };
        if let Some(response) = &response {
            self.port.send(response);
        }
        self.port.transmit();
        self.port.is_busy()
    }

    fn respond(&mut self, frame: &Frame) -> Option<Message> {
        let (session, response) = match &frame.message {
            Message::Hello => return Some(Message::Image(self.control.image())),
            &Message::Start { session } => (session, Err(self.start(session))),
            Message::Query(query) => (query.session, self.take(query)),
            Message::Fetch(fetch) => (fetch.session, self.fetch(fetch)),
            _ => return None,
        };
        Some(match response {
            Ok(answer) => Message::Answer(answer),
            Err(outcome) => Message::Reply(
                Reply::default()
                    .session(session)
                    .request(frame.sequence)
                    .outcome(outcome),
            ),
        })
    }

    fn start(&mut self, session: u32) -> Outcome {
        if self.session.replace(session) != Some(session) {
            (self.asked, self.answer) = (None, None);
            self.control.reset();
        }
        Outcome::Accepted
    }

    /// The answer if this is the query's last piece, or else what to reply.
    fn take(&mut self, query: &Query) -> Result<Answer, Outcome> {
        let (session, tick) = (query.session, query.tick);
        if self.session != Some(session) {
            return Err(Outcome::NoSession);
        }
        if Some(tick) < self.asked {
            return Err(Outcome::Value);
        }
        if self.asked.replace(tick) != Some(tick) {
            self.query.clear();
        }
        if !self.query.place(query)? {
            return Err(Outcome::Accepted);
        }
        if self.answer.as_ref().is_none_or(|last| last.tick != tick) {
            self.tick(query);
        }
        self.fetch(&Fetch::default().session(session).tick(tick).first(0))
    }

    fn tick(&mut self, query: &Query) {
        if let Some(last) = &self.answer {
            self.control.skip_ticks(query.tick - last.tick - 1);
        }
        self.answer_list.clear();
        let vectors = split(self.query.values(), &query.lengths);
        let answer = (self.control).tick(vectors, query.plan_length, &mut self.answer_list);
        self.answer = Some(
            answer
                .session(query.session)
                .tick(query.tick)
                .lengths(self.answer_list.lengths().clone()),
        );
    }

    fn fetch(&self, fetch: &Fetch) -> Result<Answer, Outcome> {
        if self.session != Some(fetch.session) {
            return Err(Outcome::NoSession);
        }
        let answer = self.answer.as_ref().filter(|it| it.tick == fetch.tick);
        let answer = answer.ok_or(Outcome::Value)?;
        if total(&answer.lengths) > self.answer_list.values().len() {
            return Err(Outcome::Size);
        }
        Ok(answer
            .clone()
            .first(fetch.first)
            .values(piece(self.answer_list.values(), fetch.first)))
    }
}
