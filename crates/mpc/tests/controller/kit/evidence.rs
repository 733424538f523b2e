//! Judges a reply by evidence, so that the ruling is right even where clarabel is not.

use recede_mpc::{Signal, Status};

use super::case::Query;
use super::judge::{Reply, Standard};
use super::plant::Plant;
use super::problem::Problem;
use super::reference::{Reference, Verdict};
use super::{Matrix, largest, precise, proof};

#[derive(Debug)]
pub(crate) enum Ruling {
    Optimal,
    Infeasible,
    /// No evidence either way: the query is on the edge, or beyond 32 digits.
    Unjudged,
    /// No verdict, where the precise solver has one.
    GaveUp(String),
    False(String),
}

pub(crate) fn judge(problem: &Problem, query: &Query, reply: &Reply) -> Ruling {
    let plant = &problem.plant;
    match reply.status {
        Status::Infeasible => match proof::check(plant, query, &reply.conflicts) {
            Ok(()) => Ruling::Infeasible,
            Err(error) => Ruling::False(format!(
                "the precise solver says {}, and there is {error:.200}",
                name(&precise::solve(problem, query))
            )),
        },
        Status::Optimal => judge_optimal(problem, query, reply),
        status => match precise::solve(problem, query) {
            Verdict::Edge | Verdict::Unknown => Ruling::Unjudged,
            verdict => Ruling::GaveUp(format!("{status:?}, but it is {}", name(&verdict))),
        },
    }
}

fn name(verdict: &Verdict) -> String {
    match verdict {
        Verdict::Optimal { plan, .. } => format!(
            "optimal at {:?}, with inputs up to {:.1e}",
            plan[0],
            largest(plan.concat())
        ),
        other => format!("{other:?}"),
    }
}

fn judge_optimal(problem: &Problem, query: &Query, reply: &Reply) -> Ruling {
    if let Err(error) = check_witness(&problem.plant, query, &reply.plan) {
        return Ruling::False(error);
    }
    // Clarabel is quicker. It may confirm an answer, but never refute one.
    let quick = Reference::new(problem).map(|reference| reference.optimum(query));
    let agrees = |plan: &[Vec<f64>]| {
        error(&problem.plant, &reply.input, &plan[0]) <= Standard::EXACT.tolerance
    };
    if quick.flatten().is_some_and(|(plan, _)| agrees(&plan)) {
        return Ruling::Optimal;
    }
    match precise::solve(problem, query) {
        Verdict::Optimal { plan, .. } if agrees(&plan) => Ruling::Optimal,
        Verdict::Optimal { plan, .. } => Ruling::False(format!(
            "the input is off by {:.1e}: {:?}, not {:?}",
            error(&problem.plant, &reply.input, &plan[0]),
            reply.input,
            plan[0]
        )),
        _ => Ruling::Unjudged,
    }
}

/// As a share of each input's range, or of its size where that is larger.
fn error(plant: &Plant, input: &[f64], right: &[f64]) -> f64 {
    let pairs = input.iter().zip(right).zip(&plant.limits[Signal::Input]);
    largest(pairs.map(|((found, right), limit)| (found - right) / limit.scale().max(right.abs())))
}

/// Simulates a plan, which must keep every limit. An unstable plant amplifies the rounding of the
/// plan's inputs, so the allowance grows with the powers of `A`.
pub(crate) fn check_witness(plant: &Plant, query: &Query, plan: &[Vec<f64>]) -> Result<(), String> {
    let trajectory = plant.simulate(query, plan);
    let size = 1.0 + largest(plan.concat()) + largest(query.state.iter().copied());
    let mut power = Matrix::identity(plant.a.nrows(), plant.a.nrows());
    let mut growth = vec![1.0];
    for stage in 0..plant.horizon {
        power *= &plant.a;
        growth.push(growth[stage] + power.norm());
    }
    for (signal, index, stage, limit) in plant.limited() {
        let excess = limit.violation(trajectory[signal][stage][index]);
        let amplified = matches!(signal, Signal::State | Signal::Output);
        let rounding = 1e-11 * size * if amplified { growth[stage] } else { 1.0 };
        if excess.is_nan() || excess > 1e-6 * limit.scale() + rounding {
            return Err(format!(
                "the plan breaks {signal:?} {index} at stage {stage} by {excess:.1e}"
            ));
        }
    }
    Ok(())
}
