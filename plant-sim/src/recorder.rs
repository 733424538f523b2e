//! The CSV, the summary and the verdict of a plant that runs elsewhere.

use std::{path::Path, time::Duration};

use recede_mpc::{Config, Model};
use recede_proto::v1::{Command, Measurement};

use crate::{
    Error, Missed, Summary, Tick, csv_log::CsvLog, judge::Judge, plant, sensed, tick::own_command,
};

/// Keeps the CSV and the [`Summary`] of a [`Simulation`](crate::Simulation) for a plant that runs
/// elsewhere, such as on a board. Each row is flushed as it is written.
///
/// A measurement's `state` is recorded as the plant's, so give it even if the loop has an estimator.
/// The methods panic if the length of a state, input or disturbance does not fit the model.
pub struct Recorder<'a> {
    config: &'a Config,
    log: Option<CsvLog<'a>>,
    summary: Summary,
    judge: Option<Judge<'a>>,
    /// The model that the plant follows, unless it is a real one.
    emulated: Option<&'a Model>,
    /// The tick after the latest.
    next_tick: Option<u64>,
}

impl<'a> Recorder<'a> {
    /// The file at `csv`, if any, is replaced when the first tick is recorded.
    pub fn new(config: &'a Config, csv: Option<&'a Path>) -> Result<Self, Error> {
        Ok(Self {
            config,
            log: csv
                .map(|path| CsvLog::new(path, config, false))
                .transpose()?,
            summary: Summary::new(config),
            judge: (config.scenario())
                .map(|it| Judge::new(config, it.pass_conditions()).with_gaps()),
            emulated: None,
            next_tick: None,
        })
    }

    /// Says that the plant follows `model`, and reports its true state even with an estimator.
    pub fn emulating(&mut self, model: &'a Model) {
        self.emulated = Some(model);
    }

    /// Keeps all conditions from passing, since the run is not the scenario's.
    pub fn doubt(&mut self, reason: String) {
        if let Some(judge) = &mut self.judge {
            judge.doubts.all.get_or_insert(reason);
        }
    }

    /// Keeps the settling from passing, since the references are not the scenario's.
    pub fn doubt_settling(&mut self, reason: String) {
        if let Some(judge) = &mut self.judge {
            judge.doubts.settling.get_or_insert(reason);
        }
    }

    /// Records a tick in which the plant applied the command.
    pub fn commanded(&mut self, measurement: Measurement, command: Command) -> Result<(), Error> {
        self.record(measurement, command, None)
    }

    /// Records a tick in which the plant chose its own input, under the caller's two words for it.
    pub fn uncommanded(
        &mut self,
        measurement: &Measurement,
        input: &[f64],
        status: &'static str,
        source: &'static str,
    ) -> Result<(), Error> {
        let command = own_command(measurement.tick, input);
        self.record(
            measurement.clone(),
            command,
            Some(Missed { status, source }),
        )
    }

    /// Records the time from a measurement to its command.
    pub fn round_trip(&mut self, time: Duration) {
        self.summary.timing.record_round_trip(time);
    }

    /// What the run came to, with its verdict. `reached` is the tick at which it ended by itself,
    /// if it did.
    pub fn finish(mut self, reached: Option<u64>) -> Summary {
        reached.into_iter().for_each(|end| self.pass_to(end));
        let ticks = reached.or(self.next_tick).unwrap_or(0);
        let steps = self.config.scenario().map_or(0, |it| it.steps() as u64);
        if ticks < steps {
            self.doubt(format!(
                "the run ended after {ticks} of the scenario's {steps} ticks"
            ));
        }
        self.summary.verdict = self.judge.map(Judge::verdict).unwrap_or_default();
        self.summary
    }

    /// Accounts for any break between the latest tick and `tick`.
    fn pass_to(&mut self, tick: u64) {
        match (self.next_tick, &mut self.judge) {
            (Some(next), _) if tick < next => {
                self.doubt(format!("the board was reset after tick {}", next - 1));
            }
            (next, Some(judge)) => judge.record_lost(next.unwrap_or(0)..tick),
            (_, None) => {}
        }
    }

    fn record(
        &mut self,
        measurement: Measurement,
        command: Command,
        missed: Option<Missed>,
    ) -> Result<(), Error> {
        self.pass_to(measurement.tick);
        self.next_tick = Some(measurement.tick + 1);
        let model = self.emulated.unwrap_or(self.config.model());
        let pending = measurement.pending_inputs.get(..command.input.len());
        let (acting, known) = (pending.unwrap_or(&command.input), &measurement.disturbance);
        let sensors =
            (self.config.estimator()).filter(|_| self.emulated.is_none() && self.judge.is_some());
        let sensed =
            sensors.map(|it| sensed::states_and_outputs(self.config, it, &measurement, acting));
        let mut tick = Tick {
            time: measurement.tick as f64 * self.config.sample_time(),
            state: measurement.state.clone(),
            output: plant::output(model, &measurement.state, acting, known),
            measurement,
            command,
            missed,
        };
        self.summary.record(&tick);
        if let Some(log) = &mut self.log {
            log.write(&tick)?;
            log.flush()?;
        }
        // An estimate is the controller's belief, and no evidence of what the plant did.
        if let Some(sensed) = sensed {
            (tick.state, tick.output) = sensed;
        }
        self.judge.iter_mut().for_each(|judge| judge.record(&tick));
        Ok(())
    }
}
