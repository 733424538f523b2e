//! The way from a measurement to its command: the scenario's delay, jitter and loss on the plant's
//! time, around the real link.

use std::time::Instant;

use recede_mpc::{Config, Faults, Scenario};
use recede_proto::v1::{Command, Measurement};

use crate::{
    Answer, Error, Link,
    chance::{Chance, Stream},
    error::Cause,
    pacer::Pacer,
    timing::Timing,
};

/// Why a tick has no command.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Failure {
    Lost,
    Late,
    Offline,
    GoSafe,
}

impl Failure {
    pub(crate) fn status(self) -> &'static str {
        match self {
            Self::Lost => "lost",
            Self::Late => "late",
            Self::Offline | Self::GoSafe => "offline",
        }
    }
}

pub(crate) struct Network<'a> {
    faults: &'a Faults,
    sample_time: f64,
    chance: Chance,
}

impl<'a> Network<'a> {
    pub(crate) fn new(config: &Config, scenario: &'a Scenario, seed: u64) -> Self {
        Self {
            faults: scenario.faults(),
            sample_time: config.sample_time(),
            chance: Chance::new(seed, Stream::Network),
        }
    }

    /// The command with the seconds of its simulated delay, if it comes within its tick.
    pub(crate) fn deliver(
        &mut self,
        measurement: &Measurement,
        link: &mut impl Link,
        pacer: Option<&Pacer>,
        timing: &mut Timing,
    ) -> Result<Result<(Command, f64), Failure>, Error> {
        let (faults, step) = (self.faults, measurement.tick as usize);
        // Always three draws, so that one tick's fate does not shift those of the others.
        let [there, back, jitter] = [(); 3].map(|()| self.chance.uniform());
        if there < faults.loss || faults.outages.iter().any(|ticks| ticks.contains(&step)) {
            return Ok(Err(Failure::Lost));
        }
        let sample_time = self.sample_time;
        let due = measurement.tick as f64 * sample_time;
        let sent = Instant::now();
        let answer = match pacer {
            Some(pacer) => link.exchange_by(measurement, pacer.instant(due + sample_time))?,
            None => Answer::Command(link.exchange(measurement)?),
        };
        let command = match answer {
            Answer::Command(command) => command,
            Answer::Late => {
                timing.begin_wait(due);
                return Ok(Err(Failure::Late));
            }
            Answer::GoSafe => return Ok(Err(Failure::GoSafe)),
            _ => return Ok(Err(Failure::Offline)),
        };
        if link.is_remote() {
            timing.record_round_trip(sent.elapsed());
        }
        let mut since_due = 0.0;
        if let Some(pacer) = pacer {
            since_due = pacer.since(due);
            timing.begin_wait(due);
            timing.end_waits(due + since_due);
        }
        check_answer(measurement, &command)?;
        let delay = faults.delay + jitter * faults.jitter;
        Ok(if back < faults.loss {
            Err(Failure::Lost)
        } else if since_due + delay >= sample_time {
            Err(Failure::Late)
        } else {
            Ok((command, delay))
        })
    }
}

fn check_answer(measurement: &Measurement, command: &Command) -> Result<(), Cause> {
    if command.tick != measurement.tick {
        return Err(Cause::WrongTick {
            sent: measurement.tick,
            received: command.tick,
        });
    }
    let planned = command.plan.iter().map(|planned| &planned.input);
    for input in planned.chain([&command.input]) {
        let (found, expected) = (input.len(), measurement.previous_input.len());
        if found != expected {
            return Err(Cause::WrongInputs { found, expected });
        }
        if !input.iter().all(|value| value.is_finite()) {
            return Err(Cause::NotFinite(command.tick));
        }
    }
    Ok(())
}
