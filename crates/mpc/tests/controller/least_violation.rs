//! The `least_violation` fallback against a two-stage solve by clarabel.

use std::ops::Range;

use recede_mpc::{Signal, Source, Status};

use crate::kit::case::Query;
use crate::kit::closed_loop::{Tick, run};
use crate::kit::generate::Family;
use crate::kit::judge::{Reply, check_close};
use crate::kit::plant::{Interval, Plant};
use crate::kit::reference::Reference;
use crate::kit::{ADMM, cart, controller};

/// The fallback uses a stiff penalty, so it is less exact than the solver.
const TOLERANCE: f64 = 1e-3;

/// The root of the summed squares of the signals' violations, each relative to its range.
fn violation(plant: &Plant, query: &Query, plan: &[Vec<f64>], signals: [Signal; 2]) -> f64 {
    let trajectory = plant.simulate(query, plan);
    let limits = plant
        .limited()
        .filter(|(signal, ..)| signals.contains(signal));
    let squares = limits.map(|(signal, index, stage, limit)| {
        (limit.violation(trajectory[signal][stage][index]) / limit.scale()).powi(2)
    });
    squares.sum::<f64>().sqrt()
}

fn check(
    &Tick {
        plant,
        query,
        reply,
        ..
    }: &Tick,
    best: &[Vec<f64>],
) -> Result<(), String> {
    if reply.source != Source::LeastViolation {
        return Err(format!("the source is {:?}", reply.source));
    }
    let hard = violation(
        plant,
        query,
        &reply.plan,
        [Signal::Input, Signal::InputRate],
    );
    let soft = |plan| violation(plant, query, plan, [Signal::State, Signal::Output]);
    let (found, least) = (soft(&reply.plan), soft(best));
    if !(hard <= 1e-6 && found <= least + TOLERANCE * (1.0 + least)) {
        return Err(format!(
            "violates hard limits by {hard:e}, soft ones by {found} for {least}"
        ));
    }
    check_close(plant, &reply.input, &best[0], TOLERANCE)
        .map_err(|error| format!("{error}, with violation {found} for {least}"))
}

fn first_input_can_keep_its_limits(plant: &Plant, query: &Query) -> bool {
    let limits = plant.limits[Signal::Input]
        .iter()
        .zip(&plant.limits[Signal::InputRate]);
    limits
        .zip(&query.previous_input)
        .all(|((limit, rate), previous)| {
            limit.max - previous >= rate.min && limit.min - previous <= rate.max
        })
}

fn agrees(family: Family, seeds: Range<u64>, sections: &str) {
    // The weight of a one-sided limit is the controller's own choice.
    let family = Family {
        one_sided: false,
        ..family
    };
    let (mut compared, mut unsolved) = (0, 0);
    run(&family, seeds, sections, |tick| {
        let infeasible = tick.reply.status == Status::Infeasible;
        if !(infeasible && first_input_can_keep_its_limits(tick.plant, tick.query)) {
            return Ok(());
        }
        let best = tick.reference.least_violation(tick.query);
        *if best.is_some() {
            &mut compared
        } else {
            &mut unsolved
        } += 1;
        best.map_or(Ok(()), |best| check(tick, &best))
    });
    println!("{compared} compared, {unsolved} unsolved");
    assert!(
        compared >= 200 && 10 * unsolved <= compared,
        "{compared} compared, {unsolved} not"
    );
}

#[test]
fn random_plants_violate_least_and_then_cost_least() {
    agrees(Family::ORDINARY, 5000..5080, "");
}

#[test]
fn admm_finds_the_same_plans() {
    agrees(Family::ORDINARY, 5000..5080, ADMM);
}

#[test]
fn units_do_not_change_the_choice() {
    agrees(
        Family {
            unit_decades: 5.0,
            ..Family::ORDINARY
        },
        6000..6080,
        "",
    );
}

#[test]
fn an_overrunning_cart_brakes_fully_and_then_heads_for_its_target() {
    // With a single limited state its weight cannot matter, so a one-sided limit is comparable too.
    for track in [
        Interval::within(1.0),
        Interval {
            max: 1.0,
            ..Interval::ALL
        },
    ] {
        let mut problem = cart::problem();
        problem.plant.limits[Signal::State][0] = track;
        let (plant, query) = (&problem.plant, &cart::overrunning());
        let reply = Reply::of(&mut controller(&problem.toml("")), &query.measurement());
        assert_eq!(
            (reply.status, reply.source),
            (Status::Infeasible, Source::LeastViolation)
        );
        check_close(plant, &reply.input, &[-1.0], 1e-9).unwrap();

        let best = Reference::new(&problem)
            .unwrap()
            .least_violation(query)
            .unwrap();
        assert!(
            best[cart::HORIZON - 1][0] > -0.9,
            "the cost decides the last input: {best:?}"
        );
        assert_eq!(reply.plan.len(), best.len());
        for (planned, best) in reply.plan.iter().zip(&best) {
            check_close(plant, planned, best, TOLERANCE).unwrap();
        }
    }
}
