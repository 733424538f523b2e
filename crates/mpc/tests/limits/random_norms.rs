//! Random problems with norm limits in closed loop, judged by clarabel.
//!
//! `RECEDE_LIMITS_PROBLEMS` sets how many there are.

use fastrand::Rng;
use nalgebra::DVector;
use recede_design::Export;
use recede_mpc::{Config, Conflict, Controller, Measurement, Signal, Source, Status};

use crate::conic::Conic;
use crate::conic_judge::{DOUBLE, SINGLE};
use crate::problem::{Query, between};
use crate::random::{Tally, assert_covers, tick};

/// Runs `each` on every problem that leaves room, and fails with all that it finds wrong.
fn each_problem(
    problems: u64,
    mut each: impl FnMut(&Conic, &mut Rng, &mut Tally) -> Result<(), String>,
) -> Tally {
    let asked = std::env::var("RECEDE_LIMITS_PROBLEMS").map(|count| count.parse().unwrap());
    let (mut tally, mut failures) = (Tally::new(), Vec::new());
    // In these three the optimal input is in a corner between two cones.
    for seed in (0..asked.unwrap_or(problems)).chain([1284, 1525, 2498]) {
        let random = &mut Rng::with_seed(seed);
        let conic = Conic::draw(random);
        match Config::parse(&conic.toml(), "random") {
            Ok(_) => failures.extend(
                each(&conic, random, &mut tally)
                    .err()
                    .map(|it| format!("seed {seed}: {it}")),
            ),
            Err(error) => assert!(error.to_string().contains("room"), "{error}"),
        }
    }
    println!("{tally:?}");
    assert!(failures.is_empty(), "{}", failures.join("\n"));
    tally
}

fn controller(conic: &Conic) -> Controller {
    Controller::new(&Config::parse(&conic.toml(), "random").unwrap()).unwrap()
}

/// Eight ticks, each with the input that `answer` gives.
fn close_loop(
    conic: &Conic,
    random: &mut Rng,
    mut answer: impl FnMut(&mut Query) -> Result<Vec<f64>, String>,
) -> Result<(), String> {
    let (problem, mut query) = (&conic.problem, Query::at_rest(&conic.problem));
    for tick in 0..8 {
        query.disturb(problem, random);
        query.previous =
            DVector::from_vec(answer(&mut query).map_err(|it| format!("tick {tick}: {it}"))?);
        query.state = &problem.model[0] * &query.state + &problem.model[1] * &query.previous;
    }
    Ok(())
}

#[track_caller]
fn assert_rare(tally: &Tally, kind: &str, one_in: usize) {
    assert!(
        one_in * tally.get(kind).unwrap_or(&0) <= tally.values().sum(),
        "{tally:?}"
    );
}

#[test]
fn hard_and_soft_norms_agree_with_clarabel() {
    let mut tally = each_problem(250, |conic, random, tally| {
        let mut controller = controller(conic);
        let is_of_inputs = |it: &Conflict| match it.signal {
            Signal::Norm => conic.norms[it.index].of[0].0 == Signal::Input,
            signal => matches!(signal, Signal::Input | Signal::InputRate),
        };
        close_loop(conic, random, |query| {
            tick(&mut controller, query);
            let command = controller.last_command().unwrap();
            let kind = match conic.judge(query, command.status, command.input, DOUBLE)? {
                "optimal"
                    if command
                        .violations
                        .iter()
                        .any(|it| it.signal == Signal::Norm) =>
                {
                    "gave way"
                }
                "infeasible" if command.conflicts.iter().any(|it| it.signal == Signal::Norm) => {
                    match command.source {
                        Source::LeastViolation => "norms in conflict",
                        _ if command.conflicts.iter().all(is_of_inputs) => "inputs in conflict",
                        _ => "no plan of least violation",
                    }
                }
                kind => kind,
            };
            *tally.entry(kind).or_default() += 1;
            conic
                .check_reply(&controller, query)
                .map(|()| command.input.to_vec())
        })
    });
    assert_rare(&tally, "gave up", 1000);
    assert_rare(&tally, "no plan of least violation", 200);
    assert_rare(&tally, "undecided", 50);
    tally.remove("undecided");
    assert_covers(&tally, &["optimal", "gave way", "norms in conflict"]);
}

#[test]
fn units_do_not_matter() {
    let tally = each_problem(100, |conic, random, tally| {
        let [input, state] = [(); 2].map(|()| 10_f64.powf(between(random, -5.0, 5.0)));
        let mut controller = controller(&conic.in_units([input, state]));
        close_loop(conic, random, |query| {
            query.sent = Default::default();
            let scaled = Query {
                state: &query.state * state,
                previous: &query.previous * input,
                reference: query.reference.iter().map(|it| it * state).collect(),
                sent: Default::default(),
            };
            let command = tick(&mut controller, &scaled);
            let found = Vec::from_iter(command.input.iter().map(|it| it / input));
            *tally
                .entry(conic.judge(query, command.status, &found, DOUBLE)?)
                .or_default() += 1;
            Ok(found)
        })
    });
    assert_rare(&tally, "gave up", 200);
    assert_rare(&tally, "undecided", 50);
}

/// Bisects between a feasible state and an infeasible one, so that the last are a millionth apart.
#[test]
fn no_verdict_is_false_near_the_edge_of_feasibility() {
    let tally = each_problem(100, |conic, random, tally| {
        let (mut controller, mut query) = (controller(conic), Query::at_rest(&conic.problem));
        query.reference.fill_with(|| between(random, -3.0, 3.0));
        let (mut inside, mut outside) = (
            query.state.clone(),
            query.state.map(|_| between(random, -8.0, 8.0)),
        );
        for _ in 0..20 {
            query.state = (&inside + &outside) / 2.0;
            let command = tick(&mut controller, &query);
            *tally
                .entry(conic.judge(&query, command.status, command.input, DOUBLE)?)
                .or_default() += 1;
            *(if command.status == Status::Optimal {
                &mut inside
            } else {
                &mut outside
            }) = query.state.clone();
        }
        Ok(())
    });
    assert_rare(&tally, "gave up", 200);
    assert_rare(&tally, "undecided", 10);
    assert!(
        tally["infeasible"] > 200 && tally["optimal"] > 200,
        "{tally:?}"
    );
}

#[test]
fn single_precision_may_give_up_but_is_never_wrong() {
    let tally = each_problem(150, |conic, random, tally| {
        let export =
            Export::new(Config::parse(&conic.toml(), "random").unwrap().problem()).unwrap();
        let mut memory = export.memory();
        let mut controller = export.controller(&mut memory);
        close_loop(conic, random, |query| {
            query.sent = Default::default();
            query.state.apply(|it| *it = f64::from(*it as f32));
            let [state, reference, previous] = [
                query.state.as_slice(),
                &query.reference,
                query.previous.as_slice(),
            ]
            .map(|values| Vec::from_iter(values.iter().map(|&it| it as f32)));
            let command = controller
                .tick(&Measurement::new(&state, &reference).with_previous_input(&previous));
            let found = Vec::from_iter(command.input.iter().map(|&it| f64::from(it)));
            *tally
                .entry(conic.judge(query, command.status, &found, SINGLE)?)
                .or_default() += 1;
            Ok(found)
        })
    });
    assert_rare(&tally, "gave up", 20);
    assert_rare(&tally, "undecided", 50);
}
