//! A controller that answers in the messages of the gRPC interface. Every command that ticks goes
//! through it, so they all time and describe a tick alike.

mod reply;
mod sequence;
#[cfg(test)]
mod tests;
mod timing;

use std::{
    sync::Arc,
    time::{Duration, Instant},
};

use recede_mpc::{Command, Config, ConfigError, Controller, Measurement};
use recede_proto::v1;
use recede_qp::textbook::Progress;

pub(crate) use self::reply::describe;
pub(crate) use self::sequence::Arrival;
use self::sequence::Mark;
pub(crate) use self::timing::{Timing, nanoseconds};

/// The share of the sample time that a real-time solve may take, unless the config says.
const DEFAULT_BUDGET: f64 = 0.5;

/// Tells the time. Tests have their own.
pub(crate) type Clock<'a> = &'a dyn Fn() -> Instant;

enum Budget {
    /// Seconds, or no limit.
    Time(Option<f64>),
    Work(u64),
}

pub(crate) struct Responder {
    config: Arc<Config>,
    controller: Controller,
    last: Option<Mark>,
    solve_ns: u64,
    /// `None` unless somebody watches, since each phase costs a look at the clock.
    timing: Option<Timing>,
}

impl Responder {
    pub(crate) fn new(config: Config) -> Result<Self, ConfigError> {
        Self::traced_if(false, config)
    }

    /// One that keeps the textbook method's iterations if `is_traced`.
    pub(crate) fn traced_if(is_traced: bool, config: Config) -> Result<Self, ConfigError> {
        let controller = if is_traced {
            Controller::traced(&config)?
        } else {
            Controller::new(&config)?
        };
        Ok(Self {
            config: Arc::new(config),
            controller,
            last: None,
            solve_ns: 0,
            timing: None,
        })
    }

    pub(crate) fn trace(&self) -> &[Progress] {
        self.controller.trace()
    }

    pub(crate) fn name(&self) -> &str {
        self.config.name()
    }

    pub(crate) fn config(&self) -> &Arc<Config> {
        &self.config
    }

    pub(crate) fn reset(&mut self) {
        self.controller.reset();
        self.last = None;
    }

    /// Takes the next measurement for the tick that follows, even if it looks like the last.
    pub(crate) fn expect_news(&mut self) {
        self.last = None;
    }

    /// Goes on with the plant of `other`, from its last tick, input and plan.
    pub(crate) fn take_over(&mut self, other: &Self) {
        self.controller.take_over(&other.controller);
        self.last = other.last;
    }

    /// Goes on from the estimate of a recorded command. Returns whether there was one that fits.
    pub(crate) fn restore_estimate(&mut self, command: &v1::Command) -> bool {
        (command.estimate.as_ref())
            .is_some_and(|it| self.controller.restore_estimate(&it.state, &it.loads))
    }

    pub(crate) fn place(&self, message: &v1::Measurement) -> Arrival {
        self.last
            .map_or(Arrival::Next { gap: 0 }, |last| last.place(message))
    }

    /// Runs the tick of a message, towards an operator's `reference` if there is one. Allocates
    /// nothing.
    pub(crate) fn step(
        &mut self,
        message: &v1::Measurement,
        reference: Option<&[f64]>,
        clock: Clock,
    ) {
        self.step_within(message, reference, None, clock);
    }

    /// As [`Self::step`], but the solve may go on just as often as a command's `work` says.
    pub(crate) fn step_granted(
        &mut self,
        message: &v1::Measurement,
        reference: Option<&[f64]>,
        work: u64,
    ) {
        self.step_within(message, reference, Some(work), &Instant::now);
    }

    fn step_within(
        &mut self,
        message: &v1::Measurement,
        reference: Option<&[f64]>,
        work: Option<u64>,
        clock: Clock,
    ) {
        let start = clock();
        self.controller.skip_ticks(match self.place(message) {
            Arrival::Next { gap } => gap,
            Arrival::Restart => u64::MAX,
            Arrival::Repeat => return,
        });
        let budget = work.map_or(
            Budget::Time(time_budget(&self.config, message.real_time)),
            Budget::Work,
        );
        self.solve(&measurement(message, reference), budget, start, clock);
        self.last = Some(Mark::of(message));
    }

    /// Runs a tick that follows the last, and is not in real time.
    pub(crate) fn tick(&mut self, measurement: &Measurement) -> v1::Command {
        let budget = Budget::Time(time_budget(&self.config, false));
        self.solve(measurement, budget, Instant::now(), &Instant::now);
        self.reply(0, 0)
    }

    /// The outcome of the latest tick. There must have been one.
    pub(crate) fn command(&self) -> Command<'_> {
        self.controller.last_command().expect("a tick came first")
    }

    pub(crate) fn inputs_before_plan(&self) -> &[f64] {
        self.controller.inputs_before_plan()
    }

    pub(crate) fn solve_ns(&self) -> u64 {
        self.solve_ns
    }

    /// From now on, ticks time their phases.
    pub(crate) fn time_phases(&mut self) {
        self.timing.get_or_insert_default();
    }

    /// The phases of the latest tick, up to its reply.
    pub(crate) fn timing(&self) -> Timing {
        self.timing.unwrap_or_default()
    }

    fn solve(
        &mut self,
        measurement: &Measurement,
        mut budget: Budget,
        start: Instant,
        clock: Clock,
    ) {
        let elapsed = || -> Duration { clock().duration_since(start) };
        let has_time = &mut || match &mut budget {
            Budget::Time(seconds) => seconds.is_none_or(|most| elapsed().as_secs_f64() < most),
            Budget::Work(left) => left.checked_sub(1).map(|rest| *left = rest).is_some(),
        };
        self.solve_ns = if let Some(timing) = &mut self.timing {
            *timing = Timing::default();
            let ended = &mut |phase| timing.end(Some(phase), elapsed());
            self.controller.tick_in_phases(measurement, has_time, ended);
            timing.total_ns
        } else {
            self.controller.tick_within(measurement, has_time);
            nanoseconds(elapsed())
        };
    }
}

/// The message as a controller takes it. An operator's reference replaces the plant's, and so its
/// preview too.
pub(crate) fn measurement<'a>(
    message: &'a v1::Measurement,
    operators: Option<&'a [f64]>,
) -> Measurement<'a> {
    let mut measurement = message.for_tick();
    if let Some(reference) = operators {
        (measurement.reference, measurement.reference_preview) = (reference, &[]);
    }
    measurement
}

/// The seconds that a solve may take. A plant that waits gets the same answers on any machine, unless
/// the config says otherwise.
pub(crate) fn time_budget(config: &Config, real_time: bool) -> Option<f64> {
    let default = real_time.then(|| DEFAULT_BUDGET * config.sample_time());
    config.time_budget().or(default)
}

/// What differs between two configs that a connected plant relies on.
pub(crate) fn mismatch(old: &Config, new: &Config) -> Option<&'static str> {
    let (was, is) = (old.model(), new.model());
    let differences = [
        (was.states() != is.states(), "states"),
        (was.inputs() != is.inputs(), "inputs"),
        (was.outputs() != is.outputs(), "outputs"),
        (measured(old) != measured(new), "sensors"),
        (was.disturbances() != is.disturbances(), "disturbances"),
        (was.input_delay() != is.input_delay(), "input delay"),
        // A loop with no preview refuses one, and a plant may be sending it.
        (
            old.reference_preview() > 0 && new.reference_preview() == 0,
            "reference preview",
        ),
        (
            old.disturbance_preview() > 0 && new.disturbance_preview() == 0,
            "disturbance preview",
        ),
        (old.sample_time() != new.sample_time(), "sample time"),
    ];
    differences
        .into_iter()
        .find_map(|(differs, what)| differs.then_some(what))
}

/// The names of the estimator's sensors. Empty if the plant sends its state.
pub(crate) fn measured(config: &Config) -> &[String] {
    config.estimator().map_or(&[], |it| it.measured())
}

impl recede_client::Link for Responder {
    fn exchange(&mut self, message: &v1::Measurement) -> Result<v1::Command, recede_client::Error> {
        self.step(message, None, &Instant::now);
        Ok(self.reply(message.tick, message.plan_ticks))
    }

    fn is_remote(&self) -> bool {
        false
    }
}
