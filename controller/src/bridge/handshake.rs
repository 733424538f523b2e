//! Starting, rejoining and ending a board's session.

use std::{
    hash::{BuildHasher, RandomState},
    time::{Duration, Instant},
};

use miette::{Report, Result, miette};
use recede_link::{Identity, Message, Outcome};

use super::{settings::Settings, wire::Wire};

/// How long a request waits for its answer, beyond its time on the wire, before it is sent again.
const RETRY: Duration = Duration::from_millis(100);
/// A request is given up after this many, and the handshake begins again.
const TRIES: usize = 20;
const STOP_TRIES: usize = 5;

/// Asks once who is there.
pub(super) fn identify(wire: &mut Wire) -> Result<Option<Identity>> {
    wire.send(&Message::Hello);
    await_answer(wire, |message| match message {
        Message::Identity(identity) => Some(identity.clone()),
        _ => None,
    })
}

/// Starts a new session, unless the board falls silent or is reset meanwhile.
pub(super) fn start(wire: &mut Wire, settings: &Settings, board: &Identity) -> Result<Option<u32>> {
    let session = (RandomState::new().hash_one(()) as u32).max(1);
    // A board does not answer a kind of message that it does not know.
    let is_known = |message: &Message| board.max_norms > 0 || !matches!(message, Message::Norms(_));
    for message in settings.requests(session).into_iter().filter(is_known) {
        match request(wire, session, &message, TRIES)? {
            Some(Outcome::Accepted) => {}
            None | Some(Outcome::NoSession) => return Ok(None),
            Some(outcome) => return Err(refusal(outcome, settings)),
        }
    }
    Ok(Some(session))
}

/// Has the board apply its safe input now. One that does not hear gets there when its plan ends.
pub(super) fn stop(wire: &mut Wire, session: u32) {
    let outcome = request(wire, session, &Message::Stop { session }, STOP_TRIES);
    if !matches!(outcome, Ok(Some(_))) {
        tracing::warn!("the board did not confirm the stop");
    }
}

fn request(
    wire: &mut Wire,
    session: u32,
    message: &Message,
    tries: usize,
) -> Result<Option<Outcome>> {
    // On a slow link the reply may be to an earlier try.
    let mut sent = Vec::new();
    for _ in 0..tries {
        sent.push(wire.send(message));
        let mut first_measurement = None;
        let outcome = await_answer(wire, |answer| match (message, answer) {
            (_, Message::Reply(reply)) if reply.session == session => {
                sent.contains(&reply.request).then_some(reply.outcome)
            }
            // The reply was lost, but the session runs, and its first tick needs a command.
            (Message::Start { .. }, _)
                if answer
                    .measurement()
                    .is_some_and(|first| first.session == session) =>
            {
                first_measurement = Some(answer.clone());
                Some(Outcome::Accepted)
            }
            _ => None,
        })?;
        if let Some(measurement) = first_measurement {
            wire.inbox.push_front(measurement);
        }
        if outcome.is_some() {
            return Ok(outcome);
        }
    }
    Ok(None)
}

fn await_answer<T>(
    wire: &mut Wire,
    mut pick: impl FnMut(&Message) -> Option<T>,
) -> Result<Option<T>> {
    // Asking faster than a slow wire carries would queue each try behind ever more old ones.
    let (start, patience) = (Instant::now(), RETRY + wire.last_frame_time());
    while start.elapsed() < patience {
        if let Some(answer) = wire.receive()?.as_ref().and_then(&mut pick) {
            return Ok(Some(answer));
        }
    }
    Ok(None)
}

fn refusal(outcome: Outcome, settings: &Settings) -> Report {
    let setup = &settings.setup;
    let cause = match outcome {
        Outcome::Size => format!(
            "it cannot take {} states and {} inputs",
            setup.states, setup.inputs
        ),
        Outcome::SampleTime => {
            format!(
                "it cannot keep a sample time of {} s",
                setup.sample_time_ns as f64 / 1e9
            )
        }
        Outcome::Unsupported => {
            format!(
                "it does not offer the plant {:?} in the mode {:?}",
                setup.plant, setup.mode
            )
        }
        Outcome::Value => "a limit, a scale or an entry of the model is unusable in f32".into(),
        other => format!("it answered {other:?}"),
    };
    miette!("the board refused the loop: {cause}")
}
