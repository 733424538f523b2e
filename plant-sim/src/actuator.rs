//! Which input is in force when a command is delayed or missing. The rules are the board's, in
//! `docs/how-to/board.md`; its code computes in f32, for a plant of bounded size.

use std::collections::VecDeque;

use recede_mpc::{Config, Signal};
use recede_proto::v1::{Command, PlannedInput};

pub(crate) struct Actuator<'a> {
    config: &'a Config,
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
        let planned = self.plan.pop_front();
        let (wanted, source) = match &planned {
            Some(planned) => (&planned.input[..], "board_plan"),
            None => (self.config.safe_input(), "board_safe_input"),
        };
        let [inputs, rates] = [Signal::Input, Signal::InputRate].map(|it| self.config.limits(it));
        for (i, input) in self.applied.iter_mut().enumerate() {
            let reachable = wanted[i]
                .max(-reach(-*input, -rates.min()[i]))
                .min(reach(*input, rates.max()[i]));
            *input = reachable.clamp(inputs.min()[i], inputs.max()[i]);
        }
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
