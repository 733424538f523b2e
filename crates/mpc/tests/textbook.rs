//! `[solver] method = "textbook"`, on the recorded cases.

use recede_mpc::{Config, Controller, Measurement, Signal, Source, Status};
use recede_testkit::case::{Case, Expected, Query};

const TEXTBOOK: &str = "[solver]\nmethod = 'textbook'\n";

/// Replays a case's first queries. No tick may allocate, overrun its budget or be wrong.
fn replay(name: &str, queries: usize, budget: u32, lines: &str) -> Vec<(Status, Source, u32)> {
    let case = Case::named(name);
    let config = case.config(&format!("{TEXTBOOK}max_iterations = {budget}\n{lines}"));
    let limits = config.limits(Signal::Input);
    let mut controller = Controller::traced(&config).unwrap();
    let (mut outcomes, mut found) = (Vec::with_capacity(queries), vec![0.0; limits.min().len()]);
    for (tick, line) in case.lines.iter().take(queries).enumerate() {
        let heap = allocation_counter::measure(|| {
            let command = controller.tick(&line.query.measurement());
            found.copy_from_slice(command.input);
            outcomes.push((command.status, command.source, command.iterations));
            assert_eq!(
                command.status == Status::Infeasible,
                !command.conflicts.is_empty()
            );
        });
        let (status, _, iterations) = outcomes[tick];
        let place = format!("{name}, tick {tick}: {:?}", outcomes[tick]);
        assert_eq!(heap.count_total, 0, "{place}");
        assert!(
            controller.trace().len() as u32 <= iterations && iterations <= budget,
            "{place}"
        );
        for (i, found) in found.iter().enumerate() {
            let (min, max) = (limits.min()[i], limits.max()[i]);
            assert!((min..=max).contains(found), "{place}");
            if let (Status::Optimal, Some(Expected::Optimal { input })) = (status, &line.expected) {
                let size = (max - min).min(input[i].abs().max(1.0));
                assert!((found - input[i]).abs() <= 1e-6 * size, "{place}");
            }
        }
        match line.expected {
            Some(Expected::Infeasible) => assert_ne!(status, Status::Optimal, "{place}"),
            Some(_) => assert_ne!(status, Status::Infeasible, "{place}"),
            None => {}
        }
    }
    outcomes
}

fn count(outcomes: &[(Status, Source, u32)], status: Status, source: Source) -> usize {
    outcomes
        .iter()
        .filter(|outcome| (outcome.0, outcome.1) == (status, source))
        .count()
}

#[test]
fn the_satellite_is_solved_and_its_infeasible_ticks_fall_back() {
    for options in [
        "",
        "relaxation = 1.6",
        "balancing = true",
        "step_size = 100",
    ] {
        let outcomes = replay("satellite", 60, 100_000, options);
        let optimal = count(&outcomes, Status::Optimal, Source::Solver);
        let infeasible = count(&outcomes, Status::Infeasible, Source::LeastViolation);
        let mean = outcomes.iter().map(|outcome| outcome.2).sum::<u32>() / 60;
        println!("{options}: {optimal} optimal, {infeasible} infeasible, {mean} iterations");
        assert!(infeasible > 0 && optimal + infeasible == 60, "{outcomes:?}");
    }
}

#[test]
fn every_kind_of_cost_and_limit_is_posed_as_the_exact_method_poses_it() {
    for name in [
        "feedthrough",
        "riccati-rate",
        "four-tanks",
        "quadrotor",
        "zero-excluded",
    ] {
        let outcomes = replay(name, 12, 100_000, "balancing = true");
        let decided =
            |outcome: &(Status, _, _)| matches!(outcome.0, Status::Optimal | Status::Infeasible);
        assert!(outcomes.iter().all(decided), "{name}: {outcomes:?}");
        assert!(
            count(&outcomes, Status::Optimal, Source::Solver) > 0,
            "{name}"
        );
    }
}

#[test]
fn hard_cases_get_no_false_verdict() {
    for name in [
        "afti16",
        "mixed-units",
        "stays-infeasible",
        "unreachable-row",
        "unstable-long",
    ] {
        println!("{name}: {:?}", replay(name, 9, 3000, ""));
    }
}

#[test]
fn every_budget_is_kept_and_a_deadline_falls_back() {
    let chain = "[fallback]\nchain = ['least_violation', 'lqr']";
    let outcomes = replay("satellite", 3, 100_000, chain);
    // These end in the iteration, in its judge and in the fallback.
    let ends = outcomes
        .iter()
        .flat_map(|outcome| outcome.2 - 12..outcome.2);
    for budget in ends.chain([1, 2]) {
        let outcomes = replay("satellite", 3, budget, chain);
        assert!(
            outcomes.iter().any(|outcome| outcome.1 == Source::Lqr),
            "{budget}: {outcomes:?}"
        );
    }
}

#[test]
fn a_failed_tick_does_not_spoil_the_next() {
    let case = Case::named("satellite");
    let good = &case.lines[0].query;
    let mut controller = Controller::new(&case.config(TEXTBOOK)).unwrap();
    let cold = controller.tick(&good.measurement()).input[0];
    for (value, status) in [(f64::NAN, Status::Invalid), (1e12, Status::Infeasible)] {
        let bad = Query {
            state: vec![value; 4],
            ..good.clone()
        };
        assert_eq!(controller.tick(&bad.measurement()).status, status);
        let command = controller.tick(&good.measurement());
        assert_eq!((command.status, command.input[0]), (Status::Optimal, cold));
    }
    let command = controller.tick(&Measurement::new(&[], &[]));
    assert_eq!(
        (command.source, command.iterations),
        (Source::PreviousPlan, 0)
    );
}

#[test]
fn settings_that_cannot_apply_are_refused() {
    let toml = Case::named("satellite").toml;
    let refusal = |toml: &str, lines: &str| {
        let config = Config::parse(&format!("{toml}\n[solver]\n{lines}"), "f");
        config
            .and_then(|config| Controller::new(&config))
            .err()
            .unwrap()
            .to_string()
    };
    for (lines, phrase) in [
        ("method = 'textbok'", "did you mean `textbook`?"),
        (
            "relaxation = 1.5",
            "solver.relaxation: only `method = \"textbook\"`",
        ),
        (
            "method = 'textbook'\nfinish = false",
            "solver.finish: only `method = \"exact\"`",
        ),
        (
            "method = 'textbook'\nrelaxation = 2.5",
            "solver.relaxation: 2.5 is no relaxation",
        ),
        (
            "method = 'textbook'\nstep_size = 0",
            "solver.step_size: 0.0 is no step size",
        ),
    ] {
        assert!(
            refusal(&toml, lines).contains(phrase),
            "{}",
            refusal(&toml, lines)
        );
    }
    let long = toml.replace("horizon = 8", "horizon = 500");
    assert!(
        refusal(&long, "method = 'textbook'").contains("2506 variables, but the limit is 2000")
    );
}
