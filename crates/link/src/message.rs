//! The kinds of message.

use crate::field::{Body, Field};
use crate::on_chip::{Answer, Fetch, Image, Query};
use crate::{
    Command, FrameError, Identity, LimitedMeasurement, Measurement, ModelRow, Norms, Reply, Sensor,
    Setup,
};

// The host's kinds are below 0x80 and the board's above, so neither acts on an echo.
const HELLO: u8 = 0x01;
const SETUP: u8 = 0x02;
const MODEL_ROW: u8 = 0x03;
const SENSOR: u8 = 0x04;
const START: u8 = 0x05;
const STOP: u8 = 0x06;
const COMMAND: u8 = 0x07;
const QUERY: u8 = 0x08;
const FETCH: u8 = 0x09;
const NORMS: u8 = 0x0A;
const IDENTITY: u8 = 0x81;
const REPLY: u8 = 0x82;
const MEASUREMENT: u8 = 0x83;
const LIMITED_MEASUREMENT: u8 = 0x84;
const IMAGE: u8 = 0x85;
const ANSWER: u8 = 0x86;

/// What a frame carries. `Hello`, `Start` and `Stop` never gain a field: that takes a new kind.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Message {
    /// To the board: asks for its [`Identity`], and changes nothing.
    Hello,
    /// To the board.
    Setup(Setup),
    /// To the board.
    ModelRow(ModelRow),
    /// To the board.
    Sensor(Sensor),
    /// To the board: begins tick 0, unless the session is running already.
    Start {
        /// The session that was set up.
        session: u32,
    },
    /// To the board: applies the safe input and ends the session.
    Stop {
        /// The session to end.
        session: u32,
    },
    /// To the board.
    Command(Command),
    /// To the host.
    Identity(Identity),
    /// To the host.
    Reply(Reply),
    /// To the host.
    Measurement(Measurement),
    /// To the host, in place of a `Measurement`.
    LimitedMeasurement(LimitedMeasurement),
    /// To a board with a controller of its own.
    Query(Query),
    /// To a board with a controller of its own.
    Fetch(Fetch),
    /// To the host, in place of an `Identity`.
    Image(Image),
    /// To the host.
    Answer(Answer),
    /// To the board.
    Norms(Norms),
}

impl Message {
    /// The measurement in a message of either kind that has one.
    pub fn measurement(&self) -> Option<&Measurement> {
        match self {
            Self::Measurement(measurement) => Some(measurement),
            Self::LimitedMeasurement(limited) => Some(&limited.measurement),
            _ => None,
        }
    }

    pub(crate) fn kind(&self) -> u8 {
        match self {
            Self::Hello => HELLO,
            Self::Setup(_) => SETUP,
            Self::ModelRow(_) => MODEL_ROW,
            Self::Sensor(_) => SENSOR,
            Self::Norms(_) => NORMS,
            Self::Start { .. } => START,
            Self::Stop { .. } => STOP,
            Self::Command(_) => COMMAND,
            Self::Identity(_) => IDENTITY,
            Self::Reply(_) => REPLY,
            Self::Measurement(_) => MEASUREMENT,
            Self::LimitedMeasurement(_) => LIMITED_MEASUREMENT,
            Self::Query(_) => QUERY,
            Self::Fetch(_) => FETCH,
            Self::Image(_) => IMAGE,
            Self::Answer(_) => ANSWER,
        }
    }

    pub(crate) fn write_payload(&self, body: &mut Body) {
        match self {
            Self::Hello => {}
            Self::Setup(setup) => setup.write(body),
            Self::ModelRow(row) => row.write(body),
            Self::Sensor(sensor) => sensor.write(body),
            Self::Norms(norms) => norms.write(body),
            Self::Start { session } | Self::Stop { session } => session.write(body),
            Self::Command(command) => command.write(body),
            Self::Identity(identity) => identity.write(body),
            Self::Reply(reply) => reply.write(body),
            Self::Measurement(measurement) => measurement.write(body),
            Self::LimitedMeasurement(limited) => limited.write(body),
            Self::Query(query) => query.write(body),
            Self::Fetch(fetch) => fetch.write(body),
            Self::Image(image) => image.write(body),
            Self::Answer(answer) => answer.write(body),
        }
    }

    /// Ignores bytes after the last field: they are a newer peer's additions.
    pub(crate) fn read(kind: u8, mut payload: &[u8]) -> Result<Self, FrameError> {
        let bytes = &mut payload;
        match kind {
            HELLO => Some(Self::Hello),
            SETUP => Field::read(bytes).map(Self::Setup),
            MODEL_ROW => Field::read(bytes).map(Self::ModelRow),
            SENSOR => Field::read(bytes).map(Self::Sensor),
            NORMS => Field::read(bytes).map(Self::Norms),
            START => Field::read(bytes).map(|session| Self::Start { session }),
            STOP => Field::read(bytes).map(|session| Self::Stop { session }),
            COMMAND => Field::read(bytes).map(Self::Command),
            IDENTITY => Field::read(bytes).map(Self::Identity),
            REPLY => Field::read(bytes).map(Self::Reply),
            MEASUREMENT => Field::read(bytes).map(Self::Measurement),
            LIMITED_MEASUREMENT => Field::read(bytes).map(Self::LimitedMeasurement),
            QUERY => Field::read(bytes).map(Self::Query),
            FETCH => Field::read(bytes).map(Self::Fetch),
            IMAGE => Field::read(bytes).map(Self::Image),
            ANSWER => Field::read(bytes).map(Self::Answer),
            _ => return Err(FrameError::UnknownKind(kind)),
        }
        .ok_or(FrameError::Malformed(kind))
    }
}
