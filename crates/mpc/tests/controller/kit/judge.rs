//! What every command must satisfy, and how one is compared with the right answer.

use recede_mpc::{Conflict, Controller, Measurement, Signal, Source, Status};

use super::case::{Expected, Query};
use super::plant::Plant;
use super::reference::{Plan, Verdict};
use super::{largest, proof};

/// An owned command, with the controller's plan after it.
#[derive(Clone, Debug)]
pub(crate) struct Reply {
    pub(crate) status: Status,
    pub(crate) source: Source,
    pub(crate) input: Vec<f64>,
    pub(crate) iterations: u32,
    pub(crate) conflicts: Vec<Conflict>,
    pub(crate) fault: Option<String>,
    pub(crate) plan: Plan,
}

impl Reply {
    pub(crate) fn of(controller: &mut Controller, measurement: &Measurement) -> Self {
        Self::granted(controller, measurement, u64::MAX)
    }

    /// The reply under a clock that says so many times that there is time left.
    pub(crate) fn granted(
        controller: &mut Controller,
        measurement: &Measurement,
        grants: u64,
    ) -> Self {
        let mut grants = 0..grants;
        let command = controller.tick_within(measurement, &mut || grants.next().is_some());
        Self {
            status: command.status,
            source: command.source,
            input: command.input.to_vec(),
            iterations: command.iterations,
            conflicts: command.conflicts.to_vec(),
            fault: command.fault.map(|fault| fault.to_string()),
            plan: (0..)
                .map_while(|k| Some(controller.planned_input(k)?.collect()))
                .collect(),
        }
    }
}

/// How much is asked of an answer.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Standard {
    /// The largest error of an optimal input, as a share of the input's range.
    pub(crate) tolerance: f64,
    /// Whether `deadline` and `inaccurate` pass.
    pub(crate) may_give_up: bool,
}

impl Standard {
    pub(crate) const EXACT: Self = Self {
        tolerance: 1e-6,
        may_give_up: false,
    };

    /// That of ADMM's default tolerance.
    pub(crate) const ADMM: Self = Self {
        tolerance: 1e-4,
        may_give_up: false,
    };

    /// Judges a reply by a recorded answer, `None` being the edge. Every proof is checked.
    pub(crate) fn check(
        self,
        plant: &Plant,
        query: &Query,
        reply: &Reply,
        expected: Option<&Expected>,
    ) -> Result<(), String> {
        if reply.status == Status::Infeasible {
            proof::check(plant, query, &reply.conflicts)?;
        }
        let gave_up = matches!(reply.status, Status::Deadline | Status::Inaccurate);
        match (expected, reply.status) {
            (Some(Expected::Optimal { input }), Status::Optimal) => {
                check_close(plant, &reply.input, input, self.tolerance)
            }
            (Some(Expected::Infeasible) | None, Status::Infeasible)
            | (Some(Expected::Feasible) | None, Status::Optimal) => Ok(()),
            (Some(Expected::Feasible) | None, _) if gave_up => Ok(()),
            _ if gave_up && self.may_give_up => Ok(()),
            (_, status) => Err(format!(
                "the status is {status:?}, but expected {expected:?}"
            )),
        }
    }

    /// Judges a reply, and the rest of its plan, by the reference solver's verdict.
    pub(crate) fn check_verdict(
        self,
        plant: &Plant,
        query: &Query,
        reply: &Reply,
        verdict: &Verdict,
    ) -> Result<(), String> {
        let expected = match verdict {
            Verdict::Optimal { plan, .. } => Some(Expected::Optimal {
                input: plan[0].clone(),
            }),
            Verdict::Infeasible => Some(Expected::Infeasible),
            Verdict::Feasible => Some(Expected::Feasible),
            Verdict::Edge | Verdict::Unknown => None,
        };
        self.check(plant, query, reply, expected.as_ref())?;
        if let (Verdict::Optimal { plan, .. }, Status::Optimal) = (verdict, reply.status) {
            for (stage, expected) in plan.iter().enumerate() {
                let planned = reply.plan.get(stage).ok_or("the plan is too short")?;
                check_close(plant, planned, expected, 10.0 * self.tolerance)
                    .map_err(|error| format!("at stage {stage} of the plan, {error}"))?;
            }
        }
        Ok(())
    }
}

pub(crate) fn check_close(
    plant: &Plant,
    input: &[f64],
    expected: &[f64],
    tolerance: f64,
) -> Result<(), String> {
    let pairs = input.iter().zip(expected).zip(&plant.limits[Signal::Input]);
    let error = largest(pairs.map(|((found, expected), limit)| (found - expected) / limit.scale()));
    if error <= tolerance && input.len() == expected.len() {
        return Ok(());
    }
    Err(format!(
        "the input is off by {error:.1e} of its range: {input:?}, not {expected:?}"
    ))
}

/// What holds for every command: a safe input, and fields that agree with the status.
pub(crate) fn check_safe(plant: &Plant, previous: &[f64], reply: &Reply) -> Result<(), String> {
    let consistent = (reply.status == Status::Optimal) == (reply.source == Source::Solver)
        && (reply.status == Status::Infeasible) != reply.conflicts.is_empty()
        && (reply.status == Status::Invalid) == reply.fault.is_some()
        && reply.input.len() == previous.len();
    if !consistent {
        return Err(format!("the fields disagree in {reply:?}"));
    }
    for (index, (&input, &previous)) in reply.input.iter().zip(previous).enumerate() {
        let limit = plant.limits[Signal::Input][index];
        let rate = plant.limits[Signal::InputRate][index];
        if !(input.is_finite() && limit.contains(input)) {
            return Err(format!("input {index} is {input:?}, outside {limit:?}"));
        }
        let both_can_hold = limit.max - previous >= rate.min && limit.min - previous <= rate.max;
        // Where the rate's minimum equals its maximum, no `f64` may be exactly that far away.
        let is_stepped_over = rate.min == rate.max
            && input.next_down() - previous < rate.min
            && input.next_up() - previous > rate.max;
        if both_can_hold && !is_stepped_over && !rate.contains(input - previous) {
            return Err(format!(
                "input {index} goes from {previous:?} to {input:?}, past {rate:?}"
            ));
        }
    }
    Ok(())
}

/// A tick ends quickly if it takes no more than flagging and freeing each limited signal twice,
/// fallback included.
pub(crate) fn check_quick(plant: &Plant, reply: &Reply) -> Result<(), String> {
    let rows = plant.limited().count();
    if reply.iterations as usize <= 4 * rows + 50 {
        return Ok(());
    }
    Err(format!(
        "slow: {:?} from {:?} took {} iterations for {rows} limited signals",
        reply.status, reply.source, reply.iterations
    ))
}
