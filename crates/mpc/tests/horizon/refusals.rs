//! Configs and measurements that misuse a feature.

use recede_mpc::{Measurement, Status};

use crate::build;

const PLANT: &str = "sample_time = 1\nhorizon = 40\ncost.output = [1, 1]\ncost.input = [1]\n\
    model.time = 'discrete'\nmodel.a = [[2, 0], [0, 0.5]]\nmodel.b = [[1], [1]]\n";

#[test]
fn a_refused_config_names_the_key_and_the_cause() {
    const E: &str = "model.e = [[1], [0]]";
    const TEXTBOOK: &str = "solver.method = 'textbook'";
    const TRUE: &str = "scenario = { steps = 1, true_model = { time = 'discrete', a = [[1, 0], [0, 1]], b = [[1], [1]] } }";
    for (lines, wanted) in [
        (
            ["control_horizon = 41", ""],
            "control_horizon: out of range",
        ),
        (
            ["control_horizon = 2", "blocks = [2]"],
            "remove one of the two",
        ),
        (["blocks = [30, 11]", ""], "blocks: the blocks add up to 41"),
        (["blocks = []", ""], "blocks: the blocks add up to 0"),
        (["blocks = [1, 0]", ""], "blocks[1]: out of range"),
        (["control_horizon = 2", ""], "no block is longer than 30"),
        (
            ["preview.reference = 43", "model.input_delay = 2"],
            "from 0 to 42",
        ),
        (
            ["preview.disturbance = true", ""],
            "no measured disturbance",
        ),
        (
            ["model.input_delay = 1.5", ""],
            "input_delay: 1.5 is not whole",
        ),
        (
            ["model.disturbances = ['wind']", ""],
            "nothing says how they act",
        ),
        (["model.disturbances = ['x0']", E], "`x0` names a state"),
        (["model.f = [[1, 2], [3, 4]]", E], "model has 1 disturbance"),
        (["model.affine = [1, 2, 3]", ""], "model has 2 states"),
        (
            ["model.operating_point.input = [1e13]", ""],
            "use larger units",
        ),
        (
            ["model.operating_point.disturbance = [1]", ""],
            "no measured disturbance",
        ),
        ([TRUE, E], "true_model.e: missing"),
        ([TEXTBOOK, E], "it has measured disturbances"),
        ([TEXTBOOK, "model.affine = [1, 0]"], "an affine term"),
        ([TEXTBOOK, "model.input_delay = 1"], "it has an input delay"),
        ([TEXTBOOK, "preview.reference = 1"], "it has a preview"),
        (
            [TEXTBOOK, "control_horizon = 39"],
            "it has a control horizon",
        ),
    ] {
        let error = build(&(PLANT.to_owned() + &lines.join("\n"))).err();
        assert!(
            error.as_ref().is_some_and(|it| it.contains(wanted)),
            "{lines:?}: {error:?}"
        );
    }
}

#[test]
fn a_preview_too_large_to_store_is_refused() {
    let toml = include_str!("../cases/quadrotor.toml").replace("horizon = 10", "horizon = 500");
    let error = build(&format!("preview.reference = true\n{toml}"))
        .err()
        .unwrap();
    assert!(
        error.contains("preview: 6000 values are previewed"),
        "{error}"
    );
}

#[test]
fn a_bad_measurement_names_the_field_and_does_not_spoil_the_next() {
    let features = "model.e = [[1], [0]]\nmodel.input_delay = 2\npreview.reference = 3";
    let (_, mut controller) = build(&(PLANT.to_owned() + features)).unwrap();
    let good = Measurement::new(&[1.0, 2.0], &[0.0; 2])
        .with_disturbance(&[1.0])
        .with_pending_inputs(&[0.5, 0.2]);
    let input = controller.tick(&good).input[0];
    for (bad, wanted) in [
        (good.with_disturbance(&[]), "disturbance has length 0"),
        (good.with_disturbance(&[f64::NAN]), "disturbance[0] is NaN"),
        (good.with_disturbance_preview(&[1.0]), "no such preview"),
        (
            good.with_reference_preview(&[1.0; 3]),
            "2 values for each tick",
        ),
        (
            good.with_reference_preview(&[1.0, 1e13]),
            "reference_preview[1] is 1e13",
        ),
        (
            good.with_pending_inputs(&[1.0]),
            "pending_inputs has length 1",
        ),
    ] {
        let command = controller.tick(&bad);
        assert_eq!(command.status, Status::Invalid);
        assert!(
            command.fault.unwrap().to_string().contains(wanted),
            "{wanted}"
        );
        assert_eq!(controller.tick(&good).input, [input]);
    }
}
