//! Random combinations of all features that shape the QP, against clarabel.

use std::collections::BTreeMap;

use fastrand::Rng;
use recede_mpc::{Command, Controller, Source, Status};

use crate::draw::{Draw, Reach};
use crate::problem::{Problem, Tick};
use crate::qp::{Affine, Qp};
use crate::reference::Reference;
use crate::{Matrix, build, largest};

/// How often each outcome was confirmed, in all and under each feature.
#[derive(Debug, Default)]
struct Tally(BTreeMap<(&'static str, &'static str), u64>);

impl Tally {
    fn add(&mut self, outcome: &'static str, problem: &Problem, tick: &Tick) {
        let features = [
            ("all", true),
            ("blocks", problem.blocks.len() < problem.horizon),
            ("delay", problem.delay > 0),
            ("reference preview", problem.previews[0] > 0),
            ("disturbance preview", problem.previews[1] > 0),
            ("operating point", problem.point[0].amax() > 0.0),
            ("riccati", problem.riccati),
            (
                "soft",
                problem.limits.iter().any(|it| it.penalties.is_some()),
            ),
            (
                "staged",
                problem.limits.iter().any(|it| it.staged.is_some()),
            ),
            ("sent", tick.sent.is_some()),
        ];
        for (feature, is_used) in features {
            *self.0.entry((outcome, feature)).or_default() += u64::from(is_used);
        }
    }

    /// Most ticks were confirmed, with both verdicts under every feature.
    fn assert_covered(&self, ticks: u64) {
        let totals = self.0.iter().filter(|((_, feature), _)| *feature == "all");
        println!("{:?}", totals.collect::<Vec<_>>());
        let count = |key| self.0.get(&key).copied().unwrap_or(0);
        for &(_, feature) in self.0.keys() {
            for outcome in ["constrained", "infeasible"] {
                assert!(
                    count((outcome, feature)) > ticks / 200,
                    "{outcome}, {feature}"
                );
            }
        }
        assert!(count(("unconfirmed", "all")) < ticks / 10);
    }
}

/// The weighted excesses must add up to the same positive number for two different plans.
fn check_proof(command: &Command, reference: &Reference, context: &str) {
    let sum = command.conflicts.iter().fold(Affine::default(), |sum, it| {
        sum.plus(
            it.weight,
            &reference.excesses[&(it.signal, it.index, it.stage, it.side)],
        )
    });
    let [one, other] = [0.0, 1.0].map(|slope| {
        let mut qp = Qp::default();
        qp.equalities.clone_from(&reference.qp.equalities);
        for index in 0..reference.variables {
            let pull = qp
                .variable()
                .plus(slope, &Affine::constant((index as f64).sin()));
            qp.add_square_cost(&[pull], &Matrix::identity(1, 1));
        }
        sum.at(&qp.solve_roughly().expect("the dynamics can hold"))
    });
    let size: f64 = command.conflicts.iter().map(|it| it.weight).sum();
    assert!(
        one > 0.0 && (one - other).abs() < 1e-7 * size,
        "{one} and {other}: {context}"
    );
}

/// Judges the controller's latest tick.
fn judge(controller: &Controller, problem: &Problem, tick: &Tick, context: &str) -> &'static str {
    let command = controller.last_command().unwrap();
    let Some(reference) = Reference::new(problem, tick) else {
        return "unconfirmed";
    };
    if command.status == Status::Infeasible {
        check_proof(&command, &reference, context);
        return "infeasible";
    }
    assert_eq!(
        (command.status, command.source),
        (Status::Optimal, Source::Solver),
        "{:?} {context}",
        command.fault
    );
    let Some(optimum) = reference.qp.solve_exactly() else {
        assert!(
            reference.qp.solve_roughly().is_some(),
            "not feasible: {context}"
        );
        return "unconfirmed";
    };
    let error = |inputs: &[f64], stage: usize| {
        let pairs = inputs.iter().zip(&reference.inputs[stage]);
        largest(pairs.map(|(found, wanted)| found - wanted.at(&optimum.point)))
    };
    for stage in 0..problem.horizon {
        let planned: Vec<f64> = controller.planned_input(stage).unwrap().collect();
        let error = error(&planned, stage).max(error(command.input, 0));
        assert!(error < 1e-6, "off by {error:e} at stage {stage}: {context}");
    }
    if optimum.constrained {
        "constrained"
    } else {
        "free"
    }
}

/// Ticks on a reading of every state. The QP is then that of the estimate, loads and targets.
fn tick_on_sensors(controller: &mut Controller, problem: &Problem, tick: &mut Tick) {
    let mut measurement = problem.measurement(tick).with_measured(&tick.state);
    measurement.state = &[];
    let command = controller.tick(&measurement);
    tick.state = command.estimate.into();
    let (output, outputs) = (command.target_output, problem.sizes()[3]);
    if !output.is_empty() {
        tick.input_target = command.target_input.into();
        tick.references
            .truncate(outputs * (1 + problem.previews[0]));
        let last = tick.references.len() - outputs;
        tick.references[last..].copy_from_slice(output);
    }
    tick.bias = <[_; 2]>::from(controller.bias()).map(Vec::from);
}

/// Runs a few ticks of each problem, whose config gets further `sections`.
fn run(problems: u64, reach: Reach, sections: impl Fn(&Problem) -> String) {
    const TICKS: u64 = 4;
    let scale = std::env::var("RECEDE_SOAK").map_or(1, |it| it.parse().unwrap());
    let mut tally = Tally::default();
    for seed in 0..problems * scale {
        let random = Rng::with_seed(seed);
        let mut draw = Draw { random, reach };
        let problem = draw.problem();
        let toml = problem.toml() + &sections(&problem);
        let (config, mut controller) =
            build(&toml).unwrap_or_else(|error| panic!("{error}\n{toml}"));
        for _ in 0..TICKS {
            let mut tick = draw.tick(&problem);
            if config.estimator().is_some() {
                tick_on_sensors(&mut controller, &problem, &mut tick);
            } else {
                let heap = allocation_counter::measure(|| {
                    controller.tick(&problem.measurement(&tick));
                });
                assert_eq!(heap.count_total, 0);
            }
            let context = format!("seed {seed}\n{toml}\n{tick:?}");
            let outcome = judge(&controller, &problem, &tick, &context);
            tally.add(outcome, &problem, &tick);
        }
    }
    tally.assert_covered(problems * scale * TICKS);
}

const USUAL: Reach = Reach {
    point: 30.0,
    horizon: 12,
};

#[test]
fn any_combination_of_features_agrees_with_clarabel() {
    run(250, USUAL, |_| String::new());
}

#[test]
fn admm_ahead_of_the_finish_agrees_too() {
    run(100, USUAL, |_| "[solver]\nadmm = 'always'".into());
}

const ADMM: &str = "[solver]\nmethod = 'admm'\ntolerance = 1e-7\n";

#[test]
fn admm_as_the_method_agrees_too() {
    run(250, USUAL, |_| ADMM.into());
    run(100, USUAL, |problem| estimator(problem) + "\n" + ADMM);
}

#[test]
fn a_far_operating_point_loses_no_answer() {
    run(
        100,
        Reach {
            point: 1e5,
            ..USUAL
        },
        |_| String::new(),
    );
}

#[test]
fn long_blocks_agree_too() {
    run(
        100,
        Reach {
            horizon: 36,
            ..USUAL
        },
        |_| String::new(),
    );
}

#[test]
fn any_combination_agrees_behind_an_estimator() {
    run(150, USUAL, estimator);
}

fn estimator(problem: &Problem) -> String {
    let states: Vec<_> = (0..problem.sizes()[0]).map(|i| format!("x{i}")).collect();
    let loads = ["", "offset_free = true\nload_noise = 0.2"][(problem.horizon % 3).min(1)];
    format!("[estimator]\nmeasured = {states:?}\n{loads}")
}
