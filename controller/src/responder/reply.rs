//! A tick as a message.

use recede_mpc::{Algorithm, Config};
use recede_proto::v1;

use super::Responder;

impl Responder {
    /// The latest tick's command, with at most `plan_ticks` of its plan.
    pub(crate) fn reply(&self, tick: u64, plan_ticks: u32) -> v1::Command {
        let mut reply = v1::Command::of_tick(&self.command(), |it| self.config.model().names(it));
        (reply.tick, reply.solve_ns) = (tick, self.solve_ns);
        reply.pending_inputs = self.inputs_before_plan().to_vec();
        for stage in 1..=plan_ticks as usize {
            let mut next = v1::PlannedInput::default();
            next.input = reply.input.clone();
            let previous = reply.plan.last().map_or(&reply.input, |last| &last.input);
            if !self.controller.play_plan(stage, previous, &mut next.input) {
                break;
            }
            reply.plan.push(next);
        }
        reply
    }

    /// How the latest tick's horizon was solved. Allocates nothing.
    pub(crate) fn convergence(&self) -> v1::TickConvergence {
        let (found, mut message) = (
            self.controller.convergence(),
            v1::TickConvergence::default(),
        );
        message.set_algorithm(match found.algorithm {
            Algorithm::None => v1::Algorithm::None,
            Algorithm::Unconstrained => v1::Algorithm::Unconstrained,
            Algorithm::ActiveSet => v1::Algorithm::ActiveSet,
            Algorithm::AdmmThenActiveSet => v1::Algorithm::AdmmThenActiveSet,
            Algorithm::Admm => v1::Algorithm::Admm,
            Algorithm::Textbook => v1::Algorithm::Textbook,
            _ => v1::Algorithm::Unspecified,
        });
        message.admm_iterations = found.admm_iterations;
        message.primal_residual = found.primal_residual;
        message.dual_residual = found.dual_residual;
        message
    }

    /// The primal and dual residual after each of the latest tick's first ADMM iterations.
    pub(crate) fn residuals(&self) -> &[[f64; 2]] {
        self.controller.residuals()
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
            !self
                .controller
                .play_plan(stage, previous, &mut rest[..width])
        });
        plan.truncate(width * end.unwrap_or(horizon));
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
