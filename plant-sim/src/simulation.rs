//! The closed loop: measure, ask for a command, apply it.

use std::path::PathBuf;

use recede_mpc::{Config, Scenario};
use recede_proto::v1::Measurement;

use crate::{
    Error, Link, Missed, Summary, Tick,
    actuator::Actuator,
    csv_log::CsvLog,
    error::Cause,
    judge::Judge,
    network::{Failure, Network},
    pacer::Pacer,
    plant::Plant,
    telling,
    tick::own_command,
};

/// A config's `[scenario]`, ready to run.
#[derive(Clone)]
pub struct Simulation<'a> {
    config: &'a Config,
    scenario: &'a Scenario,
    seed: Option<u64>,
    real_time: bool,
    csv: Option<PathBuf>,
}

impl<'a> Simulation<'a> {
    /// A lockstep run that writes no file. Fails if the config has no scenario.
    pub fn new(config: &'a Config) -> Result<Self, Error> {
        let scenario = scenario_of(config)?;
        Ok(Self {
            config,
            scenario,
            seed: None,
            real_time: false,
            csv: None,
        })
    }

    /// The seed to use in place of the scenario's, if any.
    #[must_use]
    pub fn seed(self, seed: Option<u64>) -> Self {
        Self { seed, ..self }
    }

    /// A warning, if a seed was given that changes nothing.
    pub fn unused_seed(&self) -> Option<&'static str> {
        let warning = "the seed has no effect, since nothing in [scenario.faults] is random";
        (self.seed.is_some() && !self.scenario.faults().are_random()).then_some(warning)
    }

    /// Whether to start and end each tick at its time on the wall clock, with or without a command.
    #[must_use]
    pub fn real_time(self, real_time: bool) -> Self {
        Self { real_time, ..self }
    }

    /// Where to write a row per tick, if anywhere.
    #[must_use]
    pub fn csv(self, csv: Option<PathBuf>) -> Self {
        Self { csv, ..self }
    }

    /// Runs the scenario to its end, and shows each tick to `observe`.
    pub fn run(
        &self,
        link: &mut impl Link,
        mut observe: impl FnMut(&Tick),
    ) -> Result<Summary, Error> {
        let (config, scenario) = (self.config, self.scenario);
        let seed = self.seed.unwrap_or(scenario.seed());
        let is_noisy = scenario.faults().sensor_noise.iter().any(|&it| it > 0.0);
        let log = self.csv.as_deref();
        let mut log = log
            .map(|path| CsvLog::new(path, config, is_noisy))
            .transpose()?;
        let mut summary = Summary::new(config);
        let mut judge = Judge::new(config, scenario.pass_conditions());
        let mut plant = Plant::new(config, scenario, seed);
        let mut actuator = Actuator::new(config, scenario.initial_input());
        let mut network = Network::new(config, scenario, seed);
        let pacer = self.real_time.then(Pacer::start);

        for step in 0..scenario.steps() {
            let time = step as f64 * config.sample_time();
            let state = plant.state().to_vec();
            let measurement = self.measurement(step, plant.measure(step), &actuator);
            if let Some(pacer) = &pacer {
                pacer.wait_until(time);
            }
            let delivery =
                network.deliver(&measurement, link, pacer.as_ref(), &mut summary.timing)?;
            let (command, missed, input) = match delivery {
                Ok((command, delay)) => {
                    let input = actuator.obey(&command, delay / config.sample_time());
                    (command, None, input)
                }
                Err(failure) => {
                    if failure == Failure::GoSafe {
                        actuator.drop_plan();
                    }
                    let (status, source) = (failure.status(), actuator.ride_through());
                    let command = own_command(measurement.tick, actuator.applied());
                    let input = command.input.clone();
                    (command, Some(Missed { status, source }), input)
                }
            };
            actuator.end_tick();
            let tick = Tick {
                time,
                state,
                measurement,
                command,
                missed,
                output: plant.advance(step, input),
            };

            summary.record(&tick);
            judge.record(&tick);
            observe(&tick);
            if let Some(log) = &mut log {
                log.write(&tick)?;
                // A paced run is often watched, or ended with Ctrl-C.
                if self.real_time {
                    log.flush()?;
                }
            }
        }
        log.as_mut().map_or(Ok(()), CsvLog::flush)?;
        if let Some(pacer) = &pacer {
            summary.timing.end_waits(pacer.since(0.0));
        }
        summary.seed = scenario.faults().are_random().then_some(seed);
        summary.verdict = judge.verdict();
        Ok(summary)
    }

    fn measurement(&self, step: usize, readings: Vec<f64>, actuator: &Actuator) -> Measurement {
        let mut measurement = Measurement::default();
        measurement.tick = step as u64;
        telling::readings_into(&mut measurement, self.config, readings);
        telling::references_into(&mut measurement, self.config, self.scenario);
        telling::disturbances_into(&mut measurement, self.config, self.scenario);
        measurement.previous_input = actuator.applied().to_vec();
        measurement.pending_inputs = actuator.pending().to_vec();
        measurement.real_time = self.real_time;
        measurement.plan_ticks = self.config.board().plan_ticks() as u32;
        measurement
    }
}

pub(crate) fn scenario_of(config: &Config) -> Result<&Scenario, Cause> {
    config
        .scenario()
        .ok_or_else(|| Cause::NoScenario(config.name().into()))
}
