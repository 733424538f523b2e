//! Recorded ticks, computed again by the responder that the daemon uses.

mod compare;

use std::sync::Arc;

use miette::{Result, bail};
use recede_mpc::Config;
use recede_proto::v1::{Command, Measurement, Source, Status};

pub(crate) use self::compare::Difference;
use crate::{
    responder::{Arrival, Responder, mismatch},
    telemetry::Tick,
};

/// Each of two optimal inputs may be 1e-6 of its range from the true one.
pub(crate) const DEFAULT_TOLERANCE: f64 = 2e-6;

#[derive(Clone)]
pub(crate) struct Rules {
    /// Whether this program rounds as the recording one did.
    pub(crate) is_exact: bool,
    /// Whether it does so with another revision of the solver, so that most ticks are still the
    /// same bit for bit, but one that is not is no mismatch.
    pub(crate) may_be_exact: bool,
    pub(crate) tolerance: f64,
    /// A config to use in place of the recorded ones.
    pub(crate) other: Option<Arc<Config>>,
}

pub(crate) enum Verdict {
    /// The same command, bit for bit.
    Exact,
    /// The same status and source, and an input within the tolerance.
    Close,
    /// Another command, but the recorded one depended on a past that cannot be rebuilt.
    Unverified,
    Mismatch(Difference),
}

impl Verdict {
    pub(crate) fn name(&self) -> &'static str {
        match self {
            Self::Exact => "exact",
            Self::Close => "close",
            Self::Unverified => "unverified",
            Self::Mismatch(_) => "mismatch",
        }
    }
}

pub(crate) struct Outcome {
    pub(crate) command: Command,
    pub(crate) verdict: Verdict,
    /// The input that was applied before the tick. Empty if the recording does not tell.
    pub(crate) previous_input: Vec<f64>,
}

/// The replay of one loop.
pub(crate) struct Replay {
    rules: Rules,
    responder: Responder,
    /// The recorded config that `responder` stands for.
    config: Arc<Config>,
    /// The number and the connection of the latest tick.
    last: Option<(u64, u64)>,
    /// Whether the responder has seen all that the recorded one had.
    is_in_step: bool,
    /// Whether its estimator, if any, starts the next tick where the recorded one did.
    has_estimate: bool,
    /// The latest recorded input, and the one before. Empty if unknown.
    input: Vec<f64>,
    input_before: Vec<f64>,
}

impl Replay {
    pub(crate) fn new(first: &Tick, rules: Rules) -> Result<Self> {
        Ok(Self {
            responder: build(&first.config, &rules)?,
            config: first.config.clone(),
            rules,
            last: None,
            is_in_step: false,
            has_estimate: false,
            input: Vec::new(),
            input_before: Vec::new(),
        })
    }

    pub(crate) fn responder(&self) -> &Responder {
        &self.responder
    }

    pub(crate) fn step(&mut self, tick: &Tick) -> Result<Outcome> {
        self.prepare(tick)?;
        if !tick.is_repeat {
            self.input_before = std::mem::take(&mut self.input);
        }
        self.input.clone_from(&tick.command.input);
        let mut message = tick.measurement.clone();
        if message.previous_input.is_empty() {
            message.previous_input.clone_from(&self.input_before);
        }
        if message.pending_inputs.is_empty() {
            message
                .pending_inputs
                .clone_from(&tick.command.pending_inputs);
        }
        let (command, verdict) = if self.rules.is_exact && self.is_in_step {
            let command = self.answer(&tick.measurement, tick, tick.command.work);
            let difference = compare::exactly(&self.config, &tick.command, &command);
            (
                command,
                difference.map_or(Verdict::Exact, Verdict::Mismatch),
            )
        } else {
            self.approximate(&message, tick)
        };
        Ok(Outcome {
            command,
            verdict,
            previous_input: message.previous_input,
        })
    }

    /// Does what the daemon did since the last tick: a change of config, or a reset for a plant.
    fn prepare(&mut self, tick: &Tick) -> Result<()> {
        let follows = self
            .last
            .is_some_and(|(number, _)| tick.number.checked_sub(number) == Some(1));
        let is_same_plant = self
            .last
            .is_some_and(|(_, connection)| connection == tick.connection);
        self.last = Some((tick.number, tick.connection));
        if !Arc::ptr_eq(&self.config, &tick.config) {
            let mut new = build(&tick.config, &self.rules)?;
            // The daemon changes no config at a repeat, for which `new` would have no command.
            if !tick.is_repeat {
                new.take_over(&self.responder);
            }
            (self.responder, self.config) = (new, tick.config.clone());
        }
        if !(follows && is_same_plant) {
            self.responder.reset();
            self.is_in_step = follows || tick.number == 0;
            self.has_estimate = self.is_in_step;
            (self.input, self.input_before) = Default::default();
            if self.is_in_step {
                self.input = self.config.model().operating_point().input.clone();
            }
        }
        Ok(())
    }

    /// Solves from the input that was really applied, so that small differences do not add up.
    fn approximate(&mut self, message: &Measurement, tick: &Tick) -> (Command, Verdict) {
        let recorded = &tick.command;
        // An optimum is the same from any warm start, but may take more work to reach.
        let is_optimum = matches!(recorded.source(), Source::Solver | Source::LeastViolation);
        let is_tuning = self.rules.other.is_some();
        let work = if is_optimum || is_tuning {
            u64::MAX
        } else {
            recorded.work
        };
        let command = self.answer(message, tick, work);
        let knew_state = self.has_estimate || self.config.estimator().is_none();
        // Another config's estimator is left to find its own way, once it has a start.
        if !(is_tuning && self.has_estimate) {
            self.has_estimate = self.responder.restore_estimate(recorded);
        }
        let is_decided = is_optimum
            && knew_state
            && !message.previous_input.is_empty()
            && [recorded.status(), command.status()]
                .iter()
                .all(|&it| it != Status::Deadline);
        let is_exact = || {
            self.rules.may_be_exact && compare::exactly(&self.config, recorded, &command).is_none()
        };
        let verdict = match compare::within(self.rules.tolerance, &self.config, recorded, &command)
        {
            None if is_exact() => Verdict::Exact,
            None => Verdict::Close,
            Some(difference) if is_decided || is_tuning => Verdict::Mismatch(difference),
            Some(_) => Verdict::Unverified,
        };
        (command, verdict)
    }

    fn answer(&mut self, message: &Measurement, tick: &Tick, work: u64) -> Command {
        // Filling in the previous input can make a new measurement look like the last.
        if !tick.is_repeat && self.responder.place(message) == Arrival::Repeat {
            self.responder.expect_news();
        }
        self.responder
            .step_granted(message, tick.operator_reference(), work);
        self.responder.reply(message.tick, message.plan_ticks)
    }
}

fn build(recorded: &Config, rules: &Rules) -> Result<Responder> {
    let config = rules.other.as_deref().unwrap_or(recorded);
    if let Some(what) = mismatch(recorded, config) {
        bail!(
            "--config must keep the {what} of the recorded loop {:?}",
            recorded.name()
        );
    }
    Ok(Responder::new(config.clone())?)
}
