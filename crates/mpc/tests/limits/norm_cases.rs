//! The recorded cases with norm limits, and ADMM's own settings.

use std::iter::zip;

use recede_mpc::{Algorithm, Config, Controller, Measurement, Signal, Source, Status};
use recede_testkit::case::{Case, Expected};

const CASES: [&str; 2] = ["norms/lander", "norms/docking"];

/// The largest error of an optimal input as a share of its range, and the iterations of those ticks.
fn replay(name: &str, sections: &str, is_cold: bool) -> (f64, u32) {
    let case = Case::named(name);
    let config = case.config(sections);
    let (mut controller, limits) = (
        Controller::new(&config).unwrap(),
        config.limits(Signal::Input),
    );
    let (mut worst, mut iterations) = (0.0_f64, 0);
    for (number, line) in (1..).zip(&case.lines) {
        if is_cold {
            controller.reset();
        }
        let command = controller.tick(&line.query.measurement());
        match (&line.expected, command.status) {
            (Some(Expected::Optimal { input }), Status::Optimal) => {
                for (index, (found, wanted)) in zip(command.input, input).enumerate() {
                    worst = worst
                        .max((found - wanted).abs() / (limits.max()[index] - limits.min()[index]));
                }
                iterations += command.iterations;
            }
            (Some(Expected::Infeasible), Status::Infeasible) => {
                assert!(command.conflicts.iter().any(|it| it.signal == Signal::Norm));
                assert_eq!(command.source, Source::LeastViolation, "{name}:{number}");
            }
            other => panic!("{name}:{number}: {other:?}"),
        }
    }
    (worst, iterations)
}

#[test]
fn every_query_gets_its_status_and_input_and_a_warm_start_saves_iterations() {
    for name in CASES {
        let [warm, cold] = [false, true].map(|is_cold| replay(name, "", is_cold));
        assert!(warm.0.max(cold.0) < 1e-4, "{name}: {warm:?} {cold:?}");
        assert!(3 * warm.1 < 2 * cold.1, "{name}: {warm:?} {cold:?}");
    }
}

#[test]
fn a_wider_tolerance_takes_fewer_iterations() {
    let [wide, narrow] =
        ["1e-1", "1e-7"].map(|it| replay(CASES[1], &format!("[solver]\ntolerance = {it}"), false));
    assert!(wide.0 < 1e-1 && wide.1 < narrow.1, "{wide:?} {narrow:?}");
}

#[test]
fn stopped_by_its_budget_admm_offers_its_iterate_and_goes_on() {
    let case = Case::named(CASES[1]);
    let Some(Expected::Optimal { input: best }) = &case.lines[0].expected else {
        panic!("the first query has an optimum");
    };
    let mut controller = Controller::new(&case.config("[solver]\nmax_iterations = 3")).unwrap();
    let mut errors = Vec::new();
    loop {
        let command = controller.tick(&case.lines[0].query.measurement());
        if command.status == Status::Optimal {
            break;
        }
        assert_eq!(
            (command.status, command.source),
            (Status::Deadline, Source::BestIterate)
        );
        errors.push(zip(command.input, best).fold(0.0, |sum: f64, (a, b)| sum.hypot(a - b)) / 0.04);
        assert!(errors.len() < 20, "{errors:?}");
    }
    assert!(
        errors.len() > 2 && errors[errors.len() - 1] < 1e-3,
        "{errors:?}"
    );
}

#[test]
fn a_tick_says_which_method_ran_and_how_its_residuals_fell() {
    let case = Case::named("satellite");
    for (sections, algorithm) in [
        ("", Algorithm::ActiveSet),
        ("[solver]\nadmm = 'always'", Algorithm::AdmmThenActiveSet),
        ("[solver]\nmethod = 'admm'", Algorithm::Admm),
    ] {
        let mut controller = Controller::new(&case.config(sections)).unwrap();
        let total = controller
            .tick(&case.lines[0].query.measurement())
            .iterations;
        let (found, course) = (controller.convergence(), controller.residuals());
        assert_eq!(
            (found.algorithm, found.admm_iterations as usize),
            (algorithm, course.len())
        );
        assert_eq!(found.admm_iterations == total, algorithm == Algorithm::Admm);
        assert!(
            found.primal_residual.max(found.dual_residual) < 1e-9,
            "{found:?}"
        );
        assert!(
            course.first().is_none_or(|[primal, _]| *primal > 1e-3),
            "{course:?}"
        );
        controller.tick(&Measurement::new(&[], &[]));
        assert_eq!(controller.convergence().algorithm, Algorithm::None);
        assert!(controller.convergence().primal_residual.is_nan());
    }
}

#[test]
fn keys_of_other_methods_are_refused() {
    let (lander, plain) = (Case::named(CASES[0]).toml, Case::named("satellite").toml);
    for (config, key, cause) in [
        (&lander, "method = 'exact'", "takes limits.norms"),
        (&lander, "method = 'textbook'", "takes limits.norms"),
        (&lander, "finish = false", "takes limits.norms"),
        (&lander, "tolerance = 0", "out of range"),
        (&lander, "tolerance = 1", "out of range"),
        (&plain, "tolerance = 1e-3", "only `method = \"admm\"`"),
        (
            &plain,
            "method = 'admm'\nadmm = 'never'",
            "only `method = \"exact\"`",
        ),
    ] {
        let error = Config::parse(&format!("{config}\n[solver]\n{key}"), "x.toml").unwrap_err();
        assert!(error.to_string().contains(cause), "{error}");
    }
    let traced = Controller::traced(&Case::named(CASES[0]).config(""));
    assert!(traced.is_err_and(|it| it.to_string().contains("norm limits")));
}

/// Two tanks share a pump's power. Without the norm in the target, the loop would rest elsewhere.
#[test]
fn an_offset_free_target_keeps_the_norms() {
    let text = "sample_time = 1\nhorizon = 10\ncost = { output = [1, 9], input = 0.1 }\n\
        model = { time = 'discrete', a = '[0.5 0; 0 0.5]', b = '[0.5 0; 0 0.5]' }\n\
        estimator = { measured = ['x0', 'x1'], offset_free = 'input' }\n\
        limits.norms = [{ of = ['u0', 'u1'], max = 1 }]";
    let mut controller = Controller::new(&Config::parse(text, "tanks").unwrap()).unwrap();
    // At rest x = u + 0.1. The error to this reference is the weights' inverse times (0.6, 0.8) 0.9.
    let (reference, mut state) = ([0.7 + 0.54, 0.9 + 0.08], [0.0; 2]);
    for _ in 0..300 {
        let command = controller.tick(&Measurement::new(&[], &reference).with_measured(&state));
        assert_eq!(command.status, Status::Optimal);
        state = [0, 1].map(|i| 0.5 * (state[i] + command.input[i] + 0.1));
    }
    let target = controller.last_command().unwrap().target_output;
    for found in [target, &state] {
        assert!((found[0] - 0.7).hypot(found[1] - 0.9) < 1e-5, "{found:?}");
    }
}
