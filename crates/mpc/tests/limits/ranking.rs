//! On an infeasible tick hard limits come first, then soft ones, then the cost.

use recede_mpc::{Config, Controller, Measurement, Source, Status};

/// The first input moves a state with a wide hard limit, and one with a narrow soft limit. The
/// second moves a state whose soft limit is in nobody's way.
fn controller(soft: &str) -> Controller {
    let text = format!(
        "sample_time = 1\nhorizon = 1\ncost = {{ output = 1, input = 1 }}\n\
         [model]\ntime = 'discrete'\na = [[1, 0, 0], [0, 1, 0], [0, 0, 1]]\n\
         b = [[1, 0], [1, 0], [0, 1]]\n\
         [limits]\ninput_min = -1\ninput_max = 1\n\
         state_min = [-10, -0.1, -0.1]\nstate_max = [10, 0.1, 0.1]\nsoft.{soft}"
    );
    Controller::new(&Config::parse(&text, "f").unwrap()).unwrap()
}

#[test]
fn a_narrow_soft_limit_does_not_outweigh_a_wide_hard_one() {
    for kind in ["state_linear", "state_quadratic"] {
        for penalty in [1e2, 1e6, 1e9] {
            let mut controller = controller(&format!("{kind} = [0, {penalty:e}, {penalty:e}]"));
            for soft_state in [-2.0, -200.0, 0.0] {
                let state = [11.5, soft_state, 0.0];
                let command = controller.tick(&Measurement::new(&state, &[0.0; 3]));
                let context = format!("{kind} {penalty:e} from {soft_state}: {command:?}");
                assert_eq!(command.status, Status::Infeasible, "{context}");
                assert_eq!(command.source, Source::LeastViolation, "{context}");
                assert!((command.input[0] + 1.0).abs() < 1e-9, "{context}");
                let [violation] = command.violations else {
                    panic!("{context}")
                };
                assert!(
                    (violation.excess - (0.9 - soft_state)).abs() < 1e-6,
                    "{context}"
                );
            }
        }
    }
}

#[test]
fn a_soft_limit_that_harms_no_hard_one_still_outweighs_the_cost() {
    let mut controller = controller("state_linear = [0, 1e6, 1e6]");
    // Without and with a soft limit that has to be made milder.
    for soft_state in [1.0, -2.0] {
        let state = [11.5, soft_state, 0.0];
        let command = controller.tick(&Measurement::new(&state, &[0.0, 0.0, 1.0]));
        assert!((command.input[0] + 1.0).abs() < 1e-9, "{command:?}");
        assert!((command.input[1] - 0.1).abs() < 1e-9, "{command:?}");
        assert!(command.violations.iter().all(|it| it.index == 1));
    }
}

#[test]
fn a_failed_least_violation_leaves_the_next_fallback_its_answer() {
    let input = |chain: &str| {
        let text = format!(
            "sample_time = 1\nhorizon = 2\ncost = {{ output = 1, input_rate = 1 }}\n\
             model = {{ time = 'discrete', a = [[1]], b = [[1, 1]] }}\nfallback.chain = {chain}\n\
             [limits]\ninput_min = -1\ninput_max = 1\n\
             input_rate_min = [-0.1, -2]\ninput_rate_max = [0.1, 2]\n\
             stages = [{{ from = 1, input_max = [0, inf] }}]"
        );
        let mut controller = Controller::new(&Config::parse(&text, "f").unwrap()).unwrap();
        let measurement = Measurement::new(&[-1.0], &[0.0]).with_previous_input(&[2.0, 0.0]);
        let command = controller.tick(&measurement);
        assert_eq!(command.source, Source::Lqr);
        command.input.to_vec()
    };
    assert_eq!(input("['least_violation', 'lqr']"), input("['lqr']"));
}

#[test]
fn wide_soft_limits_leave_the_weights_of_a_narrow_hard_one_alone() {
    let text = "sample_time = 1\nhorizon = 4\ncost = { output = 1, input = 1 }\n\
                [model]\ntime = 'discrete'\nb = [[-0.5], [0.1], [-0.8]]\n\
                a = [[0.8, -0.2, -0.3], [-0.7, 0.2, 1.4], [-1.2, -0.7, 0.2]]\n\
                [limits]\ninput_min = -1\ninput_max = 1\n\
                state_min = [-2, -10, -0.1]\nstate_max = [2, 10, 0.1]\n\
                soft.state_quadratic = [1e4, 1e4, 0]";
    let mut controller = Controller::new(&Config::parse(text, "f").unwrap()).unwrap();
    let command = controller.tick(&Measurement::new(&[2.8, -7.0, -0.1], &[0.0; 3]));
    assert_eq!(command.source, Source::LeastViolation);
    // Clarabel's plan of least violation.
    for (stage, least) in [1.0, 0.206_261, -1.0, -1.0].into_iter().enumerate() {
        let planned = controller.planned_input(stage).unwrap().next().unwrap();
        assert!((planned - least).abs() < 1e-4, "{planned} at {stage}");
    }
}
