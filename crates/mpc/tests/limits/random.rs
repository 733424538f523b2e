//! Random problems in closed loop, judged by clarabel and by each other.

use std::collections::BTreeMap;

use fastrand::Rng;
use nalgebra::DVector;
use recede_mpc::{Command, Controller, Measurement, Side, Signal, Source, Status};

use crate::problem::{Limit, Problem, Query};
use crate::reference::{Signals, constants, formulate};

const ADMM: &str = "method = 'admm'\ntolerance = 1e-6\n";

/// How often each kind of tick occurred.
pub(crate) type Tally = BTreeMap<&'static str, usize>;

/// Calls `judge` on eight ticks of each problem. `RECEDE_LIMITS_PROBLEMS` sets how many there are.
fn each_tick<C>(
    problems: u64,
    build: impl Fn(&Problem) -> C,
    judge: impl Fn(&mut C, &Problem, &Query) -> (&'static str, Vec<f64>),
) -> Tally {
    let asked = std::env::var("RECEDE_LIMITS_PROBLEMS").map(|count| count.parse().unwrap());
    let mut tally = Tally::new();
    for seed in 0..asked.unwrap_or(problems) {
        let random = &mut Rng::with_seed(seed);
        let problem = Problem::draw(random);
        let (mut controllers, mut query) = (build(&problem), Query::at_rest(&problem));
        for _ in 0..8 {
            query.disturb(&problem, random);
            let (kind, input) = judge(&mut controllers, &problem, &query);
            *tally.entry(kind).or_default() += 1;
            query.previous = DVector::from_vec(input);
            query.state = &problem.model[0] * &query.state + &problem.model[1] * &query.previous;
        }
    }
    println!("{tally:?}");
    tally
}

/// Each of `common` must be over a twentieth of the ticks, and a hundred times the undecided.
pub(crate) fn assert_covers(tally: &Tally, common: &[&str]) {
    let count = |kind| tally.get(kind).map_or(0, |&count| count);
    let least = (tally.values().sum::<usize>() / 20).max(100 * count("undecided"));
    assert!(common.iter().all(|&kind| count(kind) > least), "{tally:?}");
}

pub(crate) fn tick<'a>(controller: &'a mut Controller, query: &Query) -> Command<'a> {
    let measurement = Measurement::new(query.state.as_slice(), &query.reference)
        .with_previous_input(query.previous.as_slice())
        .with_limits(query.limits());
    let heap = allocation_counter::measure(|| {
        controller.tick(&measurement);
    });
    assert_eq!(heap.count_total, 0);
    controller.last_command().unwrap()
}

pub(crate) fn planned(controller: &Controller, problem: &Problem, query: &Query) -> Signals {
    let plan = (0..problem.horizon).map(|stage| controller.planned_input(stage).unwrap());
    let inputs = plan.map(|input| constants(&input.collect::<Vec<_>>()));
    Signals::new(problem, query, inputs.collect(), |state| state)
}

/// The cost of the controller's plan, without penalties.
fn cost(controller: &Controller, problem: &Problem, query: &Query) -> f64 {
    let signals = planned(controller, problem, query);
    let terms = problem.rows().into_iter().map(|(which, stage)| {
        let (weight, target) = problem.weight_and_target(query, which);
        weight * (signals.at(which, stage).at(&[]) - target).powi(2)
    });
    terms.sum()
}

/// How far the controller's plan is above each maximum, or below each minimum if negative.
fn excesses(
    controller: &Controller,
    problem: &Problem,
    query: &Query,
) -> Vec<((Signal, usize), usize, f64)> {
    let signals = planned(controller, problem, query);
    let excess = |(which, stage)| {
        let [min, max] = problem.limits_at(query, which, stage);
        let value = signals.at(which, stage).at(&[]);
        (which, stage, value - value.clamp(min, max))
    };
    problem.rows().into_iter().map(excess).collect()
}

fn context(problem: &Problem, query: &Query) -> String {
    format!("\n{}{query:?}", problem.toml())
}

/// The reply must list what its plan breaks, and only soft limits may be among that.
fn assert_reports_its_plan(controller: &Controller, problem: &Problem, query: &Query) {
    let command = controller.last_command().unwrap();
    for (which, stage, excess) in excesses(controller, problem, query) {
        let mut all = command.violations.iter();
        let listed = all.find(|it| (it.signal, it.index) == which && it.stage == stage);
        let reported = listed.map_or(0.0, |it| {
            assert_ne!(problem.penalties(which), [0.0; 2]);
            assert_eq!(
                it.limit,
                problem.limits_at(query, which, stage)[it.side as usize]
            );
            if it.side == Side::Max {
                it.excess
            } else {
                -it.excess
            }
        });
        let is_right = (reported - excess).abs() < 1e-6 * (1.0 + excess.abs());
        assert!(
            is_right,
            "{which:?} at {stage}: {excess}, not {reported}{}",
            context(problem, query)
        );
    }
}

/// The limits that a proof names must be hard, and infeasible by themselves.
fn assert_proves(command: &Command, problem: &Problem, query: &Query) {
    for conflict in command.conflicts {
        let which = (conflict.signal, conflict.index);
        assert_eq!(problem.penalties(which), [0.0; 2]);
        let limits = problem.limits_at(query, which, conflict.stage);
        assert_eq!(conflict.limit, limits[conflict.side as usize]);
    }
    let (named, _) = formulate(problem, query, |which, stage, side| {
        let mut all = command.conflicts.iter();
        all.any(|it| ((it.signal, it.index), it.stage, it.side) == (which, stage, side))
    });
    assert!(
        named.solve_exactly().is_none(),
        "{}",
        context(problem, query)
    );
}

fn assert_same_input(found: &[f64], wanted: &[f64], problem: &Problem, query: &Query) {
    let is_near =
        |(found, wanted): (&f64, &f64)| (found - wanted).abs() < 1e-6 * wanted.abs().max(1.0);
    let agree = found.iter().zip(wanted).all(is_near);
    assert!(
        agree,
        "{found:?}, not {wanted:?}{}",
        context(problem, query)
    );
}

#[test]
fn soft_staged_and_sent_limits_agree_with_clarabel() {
    let judge = |controller: &mut Controller, problem: &Problem, query: &Query| {
        tick(controller, query);
        let command = controller.last_command().unwrap();
        for (index, input) in command.input.iter().enumerate() {
            let [min, max] = problem.limits_at(query, (Signal::Input, index), 0);
            assert!((min..=max).contains(input), "{}", context(problem, query));
        }
        if command.status == Status::Optimal {
            assert_reports_its_plan(controller, problem, query);
        }
        let (qp, signals) = formulate(problem, query, |_, _, _| true);
        let kind = match (command.status, qp.solve_exactly()) {
            (Status::Optimal, Some(optimum)) => {
                let first = |index| signals.at((Signal::Input, index), 0).at(&optimum.point);
                let wanted: Vec<f64> = (0..command.input.len()).map(first).collect();
                assert_same_input(command.input, &wanted, problem, query);
                if command.violations.is_empty() {
                    "kept"
                } else {
                    "gave way"
                }
            }
            (Status::Infeasible, None) => {
                assert_proves(&command, problem, query);
                "infeasible"
            }
            (Status::Optimal, None) => "undecided",
            (status, _) => panic!("{status:?}{}", context(problem, query)),
        };
        (kind, command.input.to_vec())
    };
    for solver in ["", ADMM] {
        let tally = each_tick(150, |problem| problem.controller(solver), judge);
        assert_covers(&tally, &["kept", "gave way", "infeasible"]);
    }
}

#[test]
fn a_large_linear_penalty_gives_the_hard_answer_wherever_that_exists() {
    // Multipliers of 1e7 leave ADMM no digits for a tolerance below its default.
    ["", "method = 'admm'"]
        .into_iter()
        .for_each(large_penalties_are_exact);
}

fn large_penalties_are_exact(solver: &str) {
    let build = |problem: &Problem| {
        let hard = problem.with_soft(|limit| limit.penalties = [0.0; 2]);
        let soft = problem.with_soft(|limit| limit.penalties[0] = 1e7);
        [hard, soft].map(|problem| problem.controller(solver))
    };
    let tally = each_tick(
        if solver.is_empty() { 500 } else { 200 },
        build,
        |controllers, problem, query| {
            for controller in &mut *controllers {
                tick(controller, query);
            }
            let [hard, soft] = controllers.each_ref().map(|it| it.last_command().unwrap());
            let kind = match (hard.status, soft.status) {
                (Status::Optimal, Status::Optimal) if soft.violations.is_empty() => {
                    assert_same_input(soft.input, hard.input, problem, query);
                    "same"
                }
                // Where only enormous inputs keep a limit, no fixed penalty is large.
                (Status::Optimal, Status::Optimal) => {
                    let [kept, broken] = controllers.each_ref().map(|it| cost(it, problem, query));
                    let price: f64 = soft.violations.iter().map(|it| 1e7 * it.excess).sum();
                    assert!(kept > broken + price, "{}", context(problem, query));
                    "cheaper to break"
                }
                (Status::Infeasible, Status::Optimal) => {
                    assert_reports_its_plan(&controllers[1], problem, query);
                    // The margins of a proof and of a waiver overlap, so on the edge both are right.
                    if soft.violations.is_empty() {
                        "undecided"
                    } else {
                        "saved"
                    }
                }
                (Status::Infeasible, Status::Infeasible) => "infeasible",
                (_, Status::Inaccurate) => "undecided",
                other => panic!("{other:?}{}", context(problem, query)),
            };
            (kind, soft.input.to_vec())
        },
    );
    assert_covers(&tally, &["same", "saved", "infeasible"]);
}

#[test]
fn hard_limits_give_way_no_further_for_the_sake_of_soft_ones() {
    ["", ADMM].into_iter().for_each(hard_limits_rank_first);
}

fn hard_limits_rank_first(solver: &str) {
    let build = |problem: &Problem| {
        let stiff = problem.with_soft(|limit| limit.penalties = limit.penalties.map(|it| it * 1e6));
        [stiff, problem.with_soft(|limit| *limit = Limit::NONE)].map(|it| it.controller(solver))
    };
    let tally = each_tick(
        if solver.is_empty() { 500 } else { 200 },
        build,
        |controllers, problem, query| {
            let query = &Query {
                sent: Default::default(),
                ..query.clone()
            };
            let broken = controllers.each_mut().map(|controller| {
                (tick(controller, query).source == Source::LeastViolation).then(|| {
                    let all = excesses(controller, problem, query).into_iter();
                    let hard = all.filter(|&(which, ..)| problem.penalties(which) == [0.0; 2]);
                    hard.map(|(_, _, excess)| excess * excess)
                        .sum::<f64>()
                        .sqrt()
                })
            });
            let kind = match broken {
                [Some(with), Some(without)] if with <= 1.01 * without + 1e-3 => "least",
                [_, None] => "no conflict",
                other => panic!("{other:?}{}", context(problem, query)),
            };
            (kind, controllers[0].last_command().unwrap().input.to_vec())
        },
    );
    assert_covers(&tally, &["least"]);
}

#[test]
fn a_solve_with_a_budget_of_one_iteration_still_arrives() {
    ["", ADMM]
        .into_iter()
        .for_each(arrives_by_single_iterations);
}

fn arrives_by_single_iterations(solver: &str) {
    let settings = ["", &format!("{solver}max_iterations = 1")];
    let build = |problem: &Problem| settings.map(|it| problem.controller(it));
    let tally = each_tick(200, build, |[whole, cut], problem, query| {
        let whole = tick(whole, query);
        let missed = (0..2000).position(|_| tick(cut, query).status != Status::Deadline);
        let cut = cut.last_command().unwrap();
        assert_eq!(cut.status, whole.status, "{}", context(problem, query));
        if cut.status == Status::Optimal {
            assert_same_input(cut.input, whole.input, problem, query);
        }
        (
            if missed == Some(0) {
                "at once"
            } else {
                "resumed"
            },
            whole.input.to_vec(),
        )
    });
    assert_covers(&tally, &["resumed"]);
}

#[test]
fn admm_keeps_staged_and_sent_limits_too() {
    let build = |problem: &Problem| {
        let hard = problem.with_soft(|limit| limit.penalties = [0.0; 2]);
        let alone = "finish = false\nmax_iterations = 1000";
        ["admm = 'never'", "admm = 'always'", alone].map(|it| hard.controller(it))
    };
    let tally = each_tick(60, build, |controllers, problem, query| {
        let [exact, ahead, alone] = controllers.each_mut().map(|it| tick(it, query));
        let answered = [
            Some(ahead),
            Some(alone).filter(|it| it.status != Status::Deadline),
        ];
        for other in answered.into_iter().flatten() {
            assert_eq!(other.status, exact.status, "{}", context(problem, query));
            if exact.status == Status::Optimal {
                assert_same_input(other.input, exact.input, problem, query);
            }
        }
        (alone.status.name(), exact.input.to_vec())
    });
    assert_covers(&tally, &["optimal", "infeasible"]);
}
