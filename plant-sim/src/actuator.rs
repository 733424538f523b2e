//! Which input is in force when a command is delayed or missing. The rules are the board's, in
//! `docs/how-to/board.md`; its code computes in f32, for a plant of bounded size.

use std::collections::VecDeque;

use recede_design::NormStorage;
use recede_mpc::{Config, Signal};
use recede_proto::v1::{Command, PlannedInput};

pub(crate) struct Actuator<'a> {
    config: &'a Config,
    norms: NormStorage<f64>,
    /// The input at the end of the last tick.
    applied: Vec<f64>,
    /// Those of the last `model.input_delay` ticks, oldest first.
    pending: Vec<f64>,
    plan: VecDeque<PlannedInput>,
    fell_back: bool,
}

impl<'a> Actuator<'a> {
    pub(crate) fn new(config: &'a Config, initial_input: &[f64]) -> Self {
        Self {
            config,
            norms: NormStorage::new(config.norms()),
            applied: initial_input.to_vec(),
            pending: initial_input.repeat(config.model().input_delay()),
            plan: VecDeque::new(),
            fell_back: false,
        }
    }

    pub(crate) fn applied(&self) -> &[f64] {
        &self.applied
    }

    pub(crate) fn pending(&self) -> &[f64] {
        &self.pending
    }

    pub(crate) fn end_tick(&mut self) {
        self.pending.extend(&self.applied);
        self.pending.drain(..self.applied.len());
    }

    /// Applies a command that came after the share `waited` of its tick. Returns the mean input
    /// over the tick. A command is not clamped, so that a pass condition sees a bad one.
    pub(crate) fn obey(&mut self, command: &Command, waited: f64) -> Vec<f64> {
        let mut mean = command.input.clone();
        if waited > 0.0 {
            let holds = self.plan.is_empty() && !self.fell_back;
            if !holds {
                self.ride_through();
            }
            for (mean, meanwhile) in mean.iter_mut().zip(&self.applied) {
                *mean += waited * (meanwhile - *mean);
            }
        }
        self.applied.clone_from(&command.input);
        let plan = command.plan.iter().take(self.config.board().plan_ticks());
        self.plan = plan.cloned().collect();
        self.fell_back = false;
        mean
    }

    pub(crate) fn drop_plan(&mut self) {
        self.plan.clear();
    }

    /// Applies the next planned input, or else heads for the safe one. Returns the source's name.
    pub(crate) fn ride_through(&mut self) -> &'static str {
        let [inputs, rates] = [Signal::Input, Signal::InputRate].map(|it| self.config.limits(it));
        let (previous, safe_input) = (&self.applied, self.config.safe_input());
        let plain = |i: usize, value: f64| value.clamp(inputs.min()[i], inputs.max()[i]);
        let all = |i: usize, value: f64| {
            let lowest = -reach(-previous[i], -rates.min()[i]);
            plain(i, value.max(lowest).min(reach(previous[i], rates.max()[i])))
        };
        let held = |i: usize, _| all(i, previous[i]);
        let norms = self.norms.tables();
        let (wanted, source) = match self.plan.pop_front() {
            Some(planned) => (planned.input, "board_plan"),
            None => {
                let mut wanted = safe_input.to_vec();
                norms.go_straight(&mut wanted, previous, &all);
                (wanted, "board_safe_input")
            }
        };
        let mut input = Vec::from_iter((0..previous.len()).map(|i| all(i, wanted[i])));
        norms.keep(&mut input, &[&all, &held, &plain], safe_input);
        self.applied = input;
        self.fell_back = true;
        source
    }
}

/// `from + step`, which rounding must not make a larger step.
fn reach(from: f64, step: f64) -> f64 {
    let sum = from + step;
    if sum - from > step {
        sum.next_down()
    } else {
        sum
    }
}
