//! Why one tick did what it did.

use std::{fmt, path::Path, sync::Arc};

use miette::{Result, miette};
use recede_design::TickProblem;
use recede_mpc::Config;
use recede_proto::v1::{Command, Source, Status};
use serde::{Serialize, Serializer};
use serde_json::json;

use super::{
    convergence::{Convergence, Solve},
    export,
    limits::LimitReport,
};
use crate::{
    replay::{Outcome, Verdict},
    responder::{self, Responder},
    telemetry::Tick,
    terminal::rounded,
};

pub(super) struct Explanation {
    loop_name: String,
    tick: Tick,
    outcome: Outcome,
    convergence: Convergence,
    /// The config that the replay used, and what its plan comes up against.
    config: Arc<Config>,
    reached: LimitReport,
    broken: LimitReport,
}

impl Explanation {
    pub(super) fn new(loop_name: &str, tick: Tick, mut outcome: Outcome, by: &Responder) -> Self {
        let config = by.config().clone();
        outcome.command = by.reply(tick.measurement.tick, u32::MAX);
        let (message, previous) = (&tick.measurement, &outcome.previous_input);
        let [reached, broken] = LimitReport::along(&config, message, previous, &outcome.command);
        Self {
            loop_name: loop_name.into(),
            convergence: Convergence::new(&tick, &outcome, by),
            tick,
            outcome,
            config,
            reached,
            broken,
        }
    }

    pub(super) fn write_qp(&self, path: &Path) -> Result<()> {
        let measurement =
            responder::measurement(&self.tick.measurement, self.tick.operator_reference())
                .with_previous_input(&self.outcome.previous_input);
        let problem = TickProblem::new(self.config.problem(), &measurement).map_err(|why| {
            miette!(
                "cannot write the QP of tick {}: {why}",
                self.tick.measurement.tick
            )
        })?;
        export::write_qp(path, &problem)
    }
}

impl Serialize for Explanation {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let (tick, timing, replayed) = (&self.tick, self.tick.timing, &self.outcome.command);
        let command = |it: &Command, solve: &Solve| {
            let mut json = solve.json();
            json["status"] = it.status().to_string().into();
            json["source"] = it.source().to_string().into();
            (json["input"], json["error"]) = (json!(it.input), json!(it.error));
            json["conflicts"] = json!(LimitReport::in_conflict(it));
            json
        };
        let convergence = &self.convergence;
        let plan = replayed.plan.iter().map(|planned| &planned.input);
        json!({
            "loop_name": self.loop_name, "tick": tick.measurement.tick,
            "revision": tick.command.revision,
            "state": tick.state(), "reference": tick.reference(),
            "measured": tick.measurement.measured, "disturbance": tick.measurement.disturbance,
            "pending_inputs": tick.command.pending_inputs,
            "loads": tick.command.estimate.as_ref().map_or(&[][..], |it| &it.loads),
            "previous_input": self.outcome.previous_input,
            "recorded": command(&tick.command, &convergence.recorded),
            "replayed": command(replayed, &convergence.replayed),
            "reproduced": convergence.is_reproduced, "replayed_residuals": convergence.course,
            "verdict": self.outcome.verdict.name(), "plan": Vec::from_iter(plan),
            "reached": self.reached, "broken": self.broken,
            "timing": {
                "estimate_ns": timing.estimate_ns, "update_ns": timing.update_ns,
                "solve_ns": timing.solve_ns, "fallback_ns": timing.fallback_ns,
                "reply_ns": timing.reply_ns, "total_ns": timing.total_ns,
            },
        })
        .serialize(serializer)
    }
}

impl fmt::Display for Explanation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (tick, model) = (&self.tick, self.config.model());
        let (recorded, replayed) = (&tick.command, &self.outcome.command);
        let mut line = |label: &str, text: &dyn fmt::Display| writeln!(f, "{label:13}{text}");
        let (number, name, revision) = (recorded.tick, &self.loop_name, recorded.revision);
        line(
            "tick",
            &format_args!("{number} of {name}, revision {revision}"),
        )?;
        if tick.is_repeat {
            line(
                "repeat",
                &"a copy of the last measurement, which got the same command",
            )?;
        }
        line("state", &named(model.states(), tick.state()))?;
        let names = responder::describe(&tick.config);
        let estimate = recorded.estimate.clone().unwrap_or_default();
        for (label, names, values) in [
            ("measured", &names.measured, &tick.measurement.measured),
            (
                "disturbance",
                &names.disturbances,
                &tick.measurement.disturbance,
            ),
            ("loads", &names.loads, &estimate.loads),
            ("target", &names.outputs, &estimate.target_output),
            ("pending", &names.inputs, &recorded.pending_inputs),
        ] {
            if !values.is_empty() {
                line(label, &named(names, values))?;
            }
        }
        let by = if recorded.operator_reference.is_empty() {
            ""
        } else {
            ", set by an operator"
        };
        line(
            "reference",
            &(named(model.outputs(), tick.reference()) + by),
        )?;
        line(
            "input before",
            &named(model.inputs(), &self.outcome.previous_input),
        )?;
        line("input", &named(model.inputs(), &recorded.input))?;
        line("status", &why(recorded))?;
        line("source", &how(recorded.source()))?;
        LimitReport::in_conflict(recorded)
            .iter()
            .try_for_each(|limit| line("conflict", limit))?;
        let it = tick.timing;
        let [total, estimate, update, solve, fallback, reply] = [
            it.total_ns,
            it.estimate_ns,
            it.update_ns,
            it.solve_ns,
            it.fallback_ns,
            it.reply_ns,
        ]
        .map(|ns| rounded(ns as f64 / 1e3));
        line(
            "time",
            &format_args!(
                "{total} us: estimate {estimate}, b update {update}, solve {solve}, \
             fallback {fallback}, reply {reply}"
            ),
        )?;
        for (label, text) in self.convergence.lines() {
            line(label, &text)?;
        }
        let verdict = self.outcome.verdict.name();
        match self.outcome.verdict {
            Verdict::Exact | Verdict::Close => line("replay", &verdict)?,
            _ => line(
                "replay",
                &format_args!(
                    "{verdict}: {}, from {}, {}",
                    replayed.status(),
                    replayed.source(),
                    named(model.inputs(), &replayed.input)
                ),
            )?,
        }
        self.reached
            .iter()
            .try_for_each(|limit| line("plan reaches", limit))?;
        self.broken
            .iter()
            .try_for_each(|limit| line("plan breaks", limit))
    }
}

fn named(names: &[String], values: &[f64]) -> String {
    if values.is_empty() {
        return "unknown".into();
    }
    if names.len() != values.len() {
        return format!("{values:?}");
    }
    let pairs = names
        .iter()
        .zip(values)
        .map(|(name, value)| format!("{name} {}", rounded(*value)));
    Vec::from_iter(pairs).join(", ")
}

fn why(command: &Command) -> String {
    let meaning = match command.status() {
        Status::Optimal => "the input passed the optimality test",
        Status::Infeasible => "no inputs keep all limits over the horizon",
        Status::Deadline => "the budget ran out",
        Status::Inaccurate => "rounding prevented a proof",
        _ => &command.error,
    };
    format!("{}: {meaning}", command.status())
}

fn how(source: Source) -> String {
    let meaning = match source {
        Source::Solver => "the optimum of the horizon",
        Source::LeastViolation => "the plan that breaks state and output limits least",
        Source::BestIterate => "the first input of ADMM's latest iterate",
        Source::PreviousPlan => "the next input of the last good plan",
        Source::Lqr => "the unconstrained law, saturated",
        Source::Hold => "the last input",
        Source::SafeInput => "the configured safe input",
        _ => "a fallback of a later version",
    };
    format!("{source}: {meaning}")
}
