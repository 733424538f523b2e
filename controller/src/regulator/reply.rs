//! A tick as a message.

use recede_mpc::{Command, Config, Conflict, Side, Signal, Source, Status, Violation};
use recede_proto::v1;

use super::Regulator;

impl Regulator {
    /// The latest tick's command, with at most `plan_ticks` of its plan.
    pub(crate) fn reply(&self, tick: u64, plan_ticks: u32) -> v1::Command {
        let command = self.command();
        let mut reply = v1::Command::default();
        reply.tick = tick;
        reply.input = command.input.to_vec();
        reply.set_status(status(command.status));
        reply.set_source(source(command.source));
        reply.iterations = command.iterations;
        reply.work = command.work;
        reply.solve_ns = self.solve_ns;
        reply.conflicts = command
            .conflicts
            .iter()
            .map(|c| conflict(&self.config, c))
            .collect();
        reply.error = command
            .fault
            .map(|fault| fault.to_string())
            .unwrap_or_default();
        reply.estimate = estimate(&command);
        reply.pending_inputs = self.inputs_before_plan().to_vec();
        let violations = command.violations.iter();
        reply.violations = violations.map(|it| violation(&self.config, it)).collect();
        for stage in 1..=plan_ticks as usize {
            let mut next = v1::PlannedInput::default();
            next.input = reply.input.clone();
            let previous = reply.plan.last().map_or(&reply.input, |last| &last.input);
            if !self.plan_at(stage, previous, &mut next.input) {
                break;
            }
            reply.plan.push(next);
        }
        reply
    }

    /// Writes the latest input, then the rest of the plan that it came from, one stage after the
    /// other. Allocates nothing if `plan` has room for a horizon.
    pub(crate) fn write_plan(&self, plan: &mut Vec<f64>) {
        let (input, horizon) = (self.command().input, self.config.horizon());
        let width = input.len();
        plan.resize(width * horizon, 0.0);
        plan[..width].copy_from_slice(input);
        let end = (1..horizon).find(|&stage| {
            let (previous, rest) = plan[(stage - 1) * width..].split_at_mut(width);
            !self.plan_at(stage, previous, &mut rest[..width])
        });
        plan.truncate(width * end.unwrap_or(horizon));
    }

    /// Writes the input for `stage` ticks after the latest, which follows `previous`. Returns
    /// whether the plan reaches that far.
    fn plan_at(&self, stage: usize, previous: &[f64], input: &mut [f64]) -> bool {
        use Source::{LeastViolation, PreviousPlan, Solver};
        // Any other fallback has left the last plan, whose rest then leads somewhere else.
        let is_on_plan = matches!(
            self.command().source,
            Solver | LeastViolation | PreviousPlan
        );
        let Some(planned) = self.controller.planned_input(stage).filter(|_| is_on_plan) else {
            return false;
        };
        input
            .iter_mut()
            .zip(planned)
            .for_each(|(to, from)| *to = from);
        self.controller.admit_at(stage, input, previous);
        true
    }
}

pub(crate) fn describe(config: &Config) -> v1::Description {
    let model = config.model();
    let mut description = v1::Description::default();
    description.loop_name = config.name().into();
    description.sample_time = config.sample_time();
    description.states = model.states().into();
    description.inputs = model.inputs().into();
    description.outputs = model.outputs().into();
    description.config = config.text().into();
    description.measured = super::measured(config).into();
    description.disturbances = model.disturbances().into();
    description.loads = config.estimator().map_or(&[][..], |it| it.loads()).into();
    description.reference_preview = config.reference_preview() as u32;
    description.disturbance_preview = config.disturbance_preview() as u32;
    description.input_delay = model.input_delay() as u32;
    description
}

fn estimate(command: &Command) -> Option<Box<v1::Estimate>> {
    (!command.estimate.is_empty()).then(|| {
        let mut message = Box::<v1::Estimate>::default();
        message.state = command.estimate.into();
        message.loads = command.loads.into();
        message.target_output = command.target_output.into();
        message.target_input = command.target_input.into();
        message
    })
}

/// Fills in what the two messages that name a limit have in common.
macro_rules! limit {
    ($kind:ident, $config:ident, $of:ident) => {{
        let mut message = v1::$kind::default();
        message.set_signal(signal($of.signal));
        message.name = $config.model().names($of.signal)[$of.index].clone();
        // A config's sizes are limited far below `u32::MAX`.
        message.index = $of.index as u32;
        message.stage = $of.stage as u32;
        message.set_side(match $of.side {
            Side::Min => v1::Side::Min,
            Side::Max => v1::Side::Max,
        });
        message.limit = $of.limit;
        message
    }};
}

fn conflict(config: &Config, conflict: &Conflict) -> v1::Conflict {
    limit!(Conflict, config, conflict)
}

fn violation(config: &Config, violation: &Violation) -> v1::Violation {
    let mut message = limit!(Violation, config, violation);
    message.excess = violation.excess;
    message
}

pub(crate) fn status(status: Status) -> v1::Status {
    match status {
        Status::Optimal => v1::Status::Optimal,
        Status::Infeasible => v1::Status::Infeasible,
        Status::Deadline => v1::Status::Deadline,
        Status::Inaccurate => v1::Status::Inaccurate,
        Status::Invalid => v1::Status::Invalid,
        _ => v1::Status::Unspecified,
    }
}

pub(crate) fn source(source: Source) -> v1::Source {
    match source {
        Source::Solver => v1::Source::Solver,
        Source::LeastViolation => v1::Source::LeastViolation,
        Source::PreviousPlan => v1::Source::PreviousPlan,
        Source::BestIterate => v1::Source::BestIterate,
        Source::Lqr => v1::Source::Lqr,
        Source::Hold => v1::Source::Hold,
        Source::SafeInput => v1::Source::SafeInput,
        _ => v1::Source::Unspecified,
    }
}

fn signal(signal: Signal) -> v1::Signal {
    match signal {
        Signal::Input => v1::Signal::Input,
        Signal::InputRate => v1::Signal::InputRate,
        Signal::State => v1::Signal::State,
        Signal::Output => v1::Signal::Output,
        _ => v1::Signal::Unspecified,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_wire_and_the_library_agree_on_every_name() {
        use {Signal::*, Source::*, Status::*};
        for value in [Optimal, Infeasible, Deadline, Inaccurate, Invalid] {
            assert_eq!(status(value).to_string(), value.name());
        }
        for value in [Solver, LeastViolation, PreviousPlan, Lqr, Hold, SafeInput] {
            assert_eq!(source(value).to_string(), value.name());
        }
        for value in [Input, InputRate, State, Output] {
            assert_eq!(signal(value).to_string(), value.name());
        }
    }
}
