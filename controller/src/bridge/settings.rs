//! A config as a board needs it: in f32, and as the messages of a handshake.

use std::{
    hash::{DefaultHasher, Hasher},
    time::Duration,
};

use miette::{Result, bail};
use recede_link::{Command, Encoder, Identity, Inputs, Message, Mode, Plant};
use recede_link::{MAX_INPUTS, MAX_STATES, Setup};
use recede_mpc::{Config, Signal};
use recede_proto::v1;

use super::plant::{model_rows, scale_pins};
use super::rounding::{inwards, narrow};
use super::{Options, baud, layout::Layout, norms::Norms};

/// What lockstep allows for an answer, beyond its time on the wire.
const ANSWER_TIME: Duration = Duration::from_millis(50);

pub(super) struct Settings<'a> {
    pub(super) layout: Layout<'a>,
    /// Its session is left at 0, as are those of `rows`.
    pub(super) setup: Setup,
    /// A model row or a sensor for each state, and then any norms.
    rows: Vec<Message>,
    norms: Norms<'a>,
}

impl<'a> Settings<'a> {
    pub(super) fn new(config: &'a Config, options: &Options) -> Result<Self> {
        let model = config.model();
        let plant = options.plant(config);
        let layout = Layout { config, plant };
        let (states, inputs) = (layout.states(), layout.inputs());
        if states > MAX_STATES || inputs > MAX_INPUTS {
            let is_plain = (states, inputs) == (model.states().len(), model.inputs().len());
            let note = if is_plain {
                ""
            } else {
                ", counting sensors, disturbances and delay"
            };
            bail!(
                "the loop has {states} states and {inputs} inputs{note}, but the serial link \
                 carries at most {MAX_STATES} and {MAX_INPUTS}"
            );
        }
        if plant == Plant::Pins && options.lockstep {
            bail!("a plant on pins cannot wait for a command: leave out --lockstep");
        }
        let (input_min, input_max) = inwards(config, Signal::Input, inputs)?;
        let (rate_min, rate_max) = inwards(config, Signal::InputRate, inputs)?;
        if let Some(i) = (0..inputs).find(|&i| rate_min[i] > 0.0 || rate_max[i] < 0.0) {
            bail!(
                "the rate limits of {:?} do not let it stay at the safe input: widen them to \
                 include zero",
                model.inputs()[i]
            );
        }
        let mode = if options.lockstep {
            Mode::Lockstep
        } else {
            Mode::Timer
        };
        let norms = Norms::new(config);
        let mut setup = Setup::default()
            .mode(mode)
            .plant(plant)
            .states(states as u8)
            .inputs(inputs as u8)
            .plan_length(config.board().plan_ticks() as u8)
            .sample_time_ns((config.sample_time() * 1e9).round() as u64)
            .input_min(input_min)
            .input_max(input_max)
            .rate_min(rate_min)
            .rate_max(rate_max);
        let safe_input = [config.safe_input(), layout.resting_disturbance()].concat();
        let Some(safe_input) = norms.round(&setup, &safe_input) else {
            bail!(
                "the board computes in f32, in which no input keeps both limits.norms and the \
                 input limits: widen one of them"
            );
        };
        setup.safe_input = safe_input;
        setup.initial_input = match (plant, config.scenario()) {
            (Plant::Emulated, Some(_)) => narrow(&layout.initial()[1]).collect(),
            _ => setup.safe_input.clone(),
        };
        let tick_bytes = baud::tick_bytes(&setup);
        if !options.lockstep {
            baud::check(options.baud, tick_bytes, config.sample_time())?;
        }
        let repeat = ANSWER_TIME + baud::wire_time(options.baud, tick_bytes);
        setup.repeat_ms = repeat.as_millis().try_into().unwrap_or(u16::MAX);

        let mut rows = if plant == Plant::Pins {
            scale_pins(config, &mut setup)?
        } else {
            model_rows(layout)
        };
        rows.extend(norms.request()?);
        let mut settings = Self {
            layout,
            setup,
            rows,
            norms,
        };
        settings.setup.fingerprint = settings.digest();
        Ok(settings)
    }

    fn digest(&self) -> u32 {
        let (mut hasher, mut encoder) = (DefaultHasher::new(), Encoder::new());
        for message in self.requests(0) {
            hasher.write(encoder.encode(&message));
        }
        hasher.finish() as u32
    }

    /// The requests that set up and start `session`, in order.
    pub(super) fn requests(&self, session: u32) -> Vec<Message> {
        let setup = Message::Setup(self.setup.clone().session(session));
        let rows = self.rows.iter().cloned().map(|row| match row {
            Message::ModelRow(row) => Message::ModelRow(row.session(session)),
            Message::Sensor(sensor) => Message::Sensor(sensor.session(session)),
            Message::Norms(norms) => Message::Norms(norms.session(session)),
            other => other,
        });
        [setup]
            .into_iter()
            .chain(rows)
            .chain([Message::Start { session }])
            .collect()
    }

    /// Refuses a board that is too small for the loop, or too old for its norms.
    pub(super) fn check_fit(&self, board: &Identity) -> Result<()> {
        let Setup {
            states,
            inputs,
            plan_length,
            ..
        } = self.setup;
        let (place, most_states, most_inputs) = match self.setup.plant {
            Plant::Pins => ("pins take", board.sensors, board.actuators),
            _ => ("emulated plant takes", board.max_states, board.max_inputs),
        };
        if states > most_states || inputs > most_inputs {
            bail!(
                "the loop has {states} states and {inputs} inputs, but the board's {place} at most \
                 {most_states} and {most_inputs}"
            );
        }
        if plan_length > board.max_plan {
            bail!(
                "board.plan_ticks is {plan_length}, but this board holds at most {}: lower it",
                board.max_plan
            );
        }
        self.norms.check_fit(&self.setup, board)
    }

    /// A command that ends the board's plan. The board applies the rate limits itself.
    pub(super) fn safe_command(&self, session: u32, tick: u64) -> Command {
        Command::default()
            .session(session)
            .tick(tick as u32)
            .input(self.setup.safe_input.clone())
    }

    /// The daemon's command, for the board. Its sizes must be those of the loop.
    pub(super) fn command(&self, session: u32, command: &v1::Command) -> Command {
        let plan = command.plan.iter().take(self.setup.plan_length.into());
        let inputs_at = |tick, input| -> Inputs {
            let rounded = (self.norms).round(&self.setup, &self.layout.inputs_at(tick, input));
            rounded.unwrap_or_else(|| self.setup.safe_input.clone())
        };
        let plan = (command.tick + 1..)
            .zip(plan)
            .flat_map(|(tick, next)| inputs_at(tick, &next.input));
        Command::default()
            .session(session)
            .tick(command.tick as u32)
            .input(inputs_at(command.tick, &command.input))
            .plan(plan.collect())
    }
}
