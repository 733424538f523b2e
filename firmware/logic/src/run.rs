//! A running session: which input is in force, and when a tick ends.

use recede_link::{Command, Inputs, Measurement, Mode, Plan, Setup, Source};

use crate::limits::{clamp, towards_safety};
use crate::norms::Sent;
use crate::plant::Plant;
use crate::schedule::Schedule;
use crate::setup::all_finite;

pub(crate) struct Run {
    pub(crate) setup: Setup,
    norms: Sent,
    /// The ends of ticks, or in lockstep the repeats of the measurement.
    pub(crate) schedule: Schedule,
    /// This tick's. Rate limits count from its `applied`.
    pub(crate) measurement: Measurement,
    began_ns: u64,
    input: Inputs,
    source: Source,
    round_trip_us: u32,
    plan: Plan,
    /// Ticks begun since the plan's command.
    plan_age: usize,
}

impl Run {
    pub(crate) fn start(setup: Setup, norms: Sent, plant: &mut dyn Plant, now_ns: u64) -> Self {
        let initial = setup.initial_input.clone();
        plant.apply(&clamp(&setup, &norms, &initial, &initial));
        let mut run = Self {
            schedule: schedule(&setup, now_ns),
            measurement: Measurement::default(),
            began_ns: now_ns,
            input: initial,
            source: Source::Initial,
            round_trip_us: 0,
            plan: Plan::new(),
            plan_age: 0,
            setup,
            norms,
        };
        run.begin_tick(0, plant, now_ns);
        run
    }

    /// Applies a command, if it is this tick's first usable one.
    pub(crate) fn obey(&mut self, command: &Command, plant: &mut dyn Plant, now_ns: u64) -> bool {
        let inputs = self.input.len();
        let usable = command.tick == self.measurement.tick
            && self.source != Source::Command
            && command.input.len() == inputs
            && command.plan.len().is_multiple_of(inputs)
            && all_finite(&command.input)
            && all_finite(&command.plan);
        if usable {
            let applied = &self.measurement.applied;
            self.input = clamp(&self.setup, &self.norms, applied, &command.input);
            self.source = Source::Command;
            plant.apply(&self.input);
            self.plan.clone_from(&command.plan);
            self.plan
                .truncate(inputs * usize::from(self.setup.plan_length));
            self.plan_age = 0;
            let round_trip_us = now_ns.saturating_sub(self.began_ns) / 1000;
            // Zero would say that no command came.
            self.round_trip_us = round_trip_us.clamp(1, u32::MAX.into()) as u32;
        }
        usable
    }

    /// Ends this tick and begins the next.
    pub(crate) fn step(&mut self, plant: &mut dyn Plant, now_ns: u64) {
        let fell_back = matches!(self.source, Source::Plan | Source::Safe);
        let held = !fell_back && self.source != Source::Command;
        if held {
            self.fall_back(plant);
        }
        plant.advance();
        self.plan_age = self.plan_age.saturating_add(1);
        self.begin_tick(self.measurement.tick.wrapping_add(1), plant, now_ns);

        // The command is yet to come, and may not. While commands do come and carry no plan, hold
        // the input, or it would dip towards the safe one at every tick. A held tick has only
        // just moved the input, and a second move at once would be twice the rate limit.
        if fell_back || self.planned().is_some() {
            self.fall_back(plant);
        }
        if self.setup.mode == Mode::Lockstep {
            self.schedule = schedule(&self.setup, now_ns);
        }
    }

    /// Drops the plan and heads for the safe input, at the rate limit.
    pub(crate) fn abandon(&mut self, plant: &mut dyn Plant, now_ns: u64) {
        self.plan.clear();
        // The way there starts from the input now in force, and with a whole tick.
        self.measurement.applied.clone_from(&self.input);
        self.schedule = schedule(&self.setup, now_ns);
        self.fall_back(plant);
    }

    pub(crate) fn is_safe(&self) -> bool {
        self.input == self.setup.safe_input
    }

    fn begin_tick(&mut self, tick: u32, plant: &mut dyn Plant, now_ns: u64) {
        self.measurement = Measurement::default()
            .session(self.setup.session)
            .tick(tick)
            .state(plant.measure())
            .applied(self.input.clone())
            .source(core::mem::take(&mut self.source))
            .round_trip_us(core::mem::take(&mut self.round_trip_us));
        self.began_ns = now_ns;
    }

    fn planned(&self) -> Option<&[f32]> {
        let mut entries = self.plan.chunks_exact(self.input.len());
        entries.nth(self.plan_age.checked_sub(1)?)
    }

    fn fall_back(&mut self, plant: &mut dyn Plant) {
        let (setup, norms, applied) = (&self.setup, &self.norms, &self.measurement.applied);
        (self.input, self.source) = match self.planned() {
            Some(planned) => (clamp(setup, norms, applied, planned), Source::Plan),
            None => (towards_safety(setup, norms, applied), Source::Safe),
        };
        plant.apply(&self.input);
    }
}

fn schedule(setup: &Setup, now_ns: u64) -> Schedule {
    let period_ns = match setup.mode {
        Mode::Lockstep => u64::from(setup.repeat_ms) * 1_000_000,
        _ => setup.sample_time_ns,
    };
    Schedule::new(now_ns, period_ns)
}
