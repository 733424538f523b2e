//! The `[scenario.faults]` table.

use recede_design::keys::{Extent, Numbers, finite, measurable};
use recede_design::{Model, Problem, keys};
use recede_solver::Signal;

use crate::series::rising;
use crate::{Checked, MAX_STEPS};

const MAX_ACTUATOR_DELAY: usize = 1000;

keys! {
    pub(crate) struct FaultsSpec {
        /// The standard deviation of each sensor: the estimator's, or else one per state.
        sensor_noise: Numbers,
        /// The standard deviation of what is added to each state at each tick.
        process_noise: Numbers,
        /// The standard deviation of each initial state.
        initial_spread: Numbers,
        /// The largest share by which each actuator is too strong or too weak in a run.
        gain_error: Numbers,
        /// Loads that the controller is not told of: a list of `{ tick, input, state }`. Each holds
        /// until the next.
        disturbances: Vec<DisturbanceSpec>,
        /// Ticks until an input acts on the plant. Default: `model.input_delay`.
        actuator_delay: usize,
        /// The least seconds from a measurement to its command.
        delay: f64,
        /// The most seconds that chance adds to `delay`.
        jitter: f64,
        /// The probability that a message is lost, in each direction.
        loss: f64,
        /// Spans in which no message passes: a list of `{ tick, ticks }`.
        outages: Vec<OutageSpec>,
    }
}

keys! {
    pub(crate) struct DisturbanceSpec {
        /// The tick from which this entry holds. Required.
        tick: usize,
        /// Added to each input.
        input: Numbers,
        /// Added to each state, at every tick.
        state: Numbers,
    }
}

keys! {
    pub(crate) struct OutageSpec {
        /// The first tick. Required.
        tick: usize,
        /// How many ticks it lasts. Required.
        ticks: usize,
    }
}

/// How a simulated plant and its link fall short of the ideal. Zero means no fault.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Faults {
    /// The standard deviation of each sensor: the estimator's, or else one per state.
    pub sensor_noise: Vec<f64>,
    /// The standard deviation of what is added to each state at each tick.
    pub process_noise: Vec<f64>,
    /// The standard deviation of each initial state.
    pub initial_spread: Vec<f64>,
    /// The largest share by which each actuator is too strong or too weak in a run.
    pub gain_error: Vec<f64>,
    /// By rising tick. Each holds until the next.
    pub disturbances: Vec<Disturbance>,
    /// Ticks until an applied input acts on the plant. By default, the model's input delay.
    pub actuator_delay: usize,
    /// The least seconds from a measurement to its command.
    pub delay: f64,
    /// The most seconds that chance adds to `delay`.
    pub jitter: f64,
    /// The probability that a message is lost, in each direction.
    pub loss: f64,
    /// The ticks in which no message passes, by rising start.
    pub outages: Vec<std::ops::Range<usize>>,
}

/// A load that the controller does not know of.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Disturbance {
    /// When it begins.
    pub tick: usize,
    /// Added to each input.
    pub input: Vec<f64>,
    /// Added to each state, at every tick.
    pub state: Vec<f64>,
}

impl Faults {
    /// Whether the seed has any effect.
    pub fn are_random(&self) -> bool {
        let vectors = [
            &self.sensor_noise,
            &self.process_noise,
            &self.initial_spread,
            &self.gain_error,
        ];
        let mut sizes = vectors.into_iter().flatten();
        sizes.any(|&size| size > 0.0) || self.jitter > 0.0 || self.loss > 0.0
    }

    /// The keys that make the plant or its link differ from a perfect one with this `model`.
    pub fn keys_in_use(&self, model: &Model) -> Vec<&'static str> {
        let is_set = |sizes: &[f64]| sizes.iter().any(|&size| size != 0.0);
        let disturbs = |it: &Disturbance| is_set(&it.input) || is_set(&it.state);
        let keys = [
            ("sensor_noise", is_set(&self.sensor_noise)),
            ("process_noise", is_set(&self.process_noise)),
            ("initial_spread", is_set(&self.initial_spread)),
            ("gain_error", is_set(&self.gain_error)),
            ("disturbances", self.disturbances.iter().any(disturbs)),
            ("actuator_delay", self.actuator_delay != model.input_delay()),
            ("delay", self.delay > 0.0),
            ("jitter", self.jitter > 0.0),
            ("loss", self.loss > 0.0),
            ("outages", !self.outages.is_empty()),
        ];
        let in_use = keys.into_iter().filter(|&(_, is_used)| is_used);
        in_use.map(|(key, _)| key).collect()
    }
}

impl FaultsSpec {
    pub(crate) fn check(&self, problem: &Problem) -> Checked<Faults> {
        let model = problem.model();
        let [states, inputs] = [Signal::State, Signal::Input].map(|it| Extent::of(model, it));
        let sensors =
            (problem.estimator()).map_or(states, |it| Extent::new(it.measured().len(), "sensor"));
        let [mut load_ticks, mut outage_ticks] = [rising(), rising()];
        let disturbances =
            (self.disturbances).each(self.disturbances.value.iter().flatten(), |it| {
                let tick = load_ticks(&it.tick)?;
                if !it.state.is_given() {
                    it.input.require("give `input`, `state` or both")?;
                }
                Ok(Disturbance {
                    tick,
                    input: it.input.vector_or(0.0, inputs, measurable)?,
                    state: it.state.vector_or(0.0, states, measurable)?,
                })
            })?;
        let outages = self
            .outages
            .each(self.outages.value.iter().flatten(), |it| {
                let (tick, way_out) = (
                    outage_ticks(&it.tick)?,
                    "give the number of ticks that it lasts",
                );
                Ok(tick..tick + it.ticks.required_count(1..=MAX_STEPS, way_out)?)
            })?;
        let actuator_delay = self.actuator_delay.count(0..=MAX_ACTUATOR_DELAY)?;
        Ok(Faults {
            sensor_noise: self.sensor_noise.vector_or(0.0, sensors, size)?,
            process_noise: self.process_noise.vector_or(0.0, states, size)?,
            initial_spread: self.initial_spread.vector_or(0.0, states, size)?,
            gain_error: self.gain_error.vector_or(0.0, inputs, share)?,
            disturbances,
            actuator_delay: actuator_delay.unwrap_or(model.input_delay()),
            delay: self.delay.number(size)?.unwrap_or(0.0),
            jitter: self.jitter.number(size)?.unwrap_or(0.0),
            loss: self.loss.number(share)?.unwrap_or(0.0),
            outages,
        })
    }
}

fn size(number: f64) -> Result<(), String> {
    measurable(number)?;
    (number >= 0.0)
        .then_some(())
        .ok_or_else(|| format!("{number:?} is negative: give zero or more"))
}

pub(crate) fn share(number: f64) -> Result<(), String> {
    finite(number)?;
    (0.0..=1.0).contains(&number).then_some(()).ok_or_else(|| {
        format!("{number:?} is not a share: give a number from 0 to 1, such as 0.05 for 5%")
    })
}
