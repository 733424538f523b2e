use serde_json::json;

use crate::support::*;

#[test]
fn the_satellite_is_explained() {
    let text = succeeds(recede("check").arg(satellite()));
    assert_contains(
        &text,
        &["4: angle, deflection,", "8 ticks, 2 s", "-0.47 to 0.47"],
    );
    assert_contains(&text, &["least_violation", " stable: "]);
    assert!(!text.contains("Solver") && !text.contains("true plant"));
    let text = succeeds(recede("check").arg(satellite()).arg("--solver"));
    assert_contains(&text, &["16 inputs and limited signals", "step size"]);
}

#[test]
fn the_loop_round_the_true_plant_is_judged_beside_that_round_the_model() {
    let scratch = Scratch::new();
    let true_model = |b| format!("[scenario.true_model]\ntime = 'discrete'\na = 1\nb = {b}");
    for (plant, verdict, word) in [
        (true_model(-1.0), "UNSTABLE: a mode doubles", "unstable"),
        (true_model(0.9), "stable: the slowest", "stable"),
        (
            "[scenario.faults]\nactuator_delay = 3".into(),
            "UNSTABLE",
            "unstable",
        ),
    ] {
        let config = scratch.file("cart.toml", format!("{CART}{plant}"));
        let text = succeeds(recede("check").arg(&config));
        assert_contains(
            &text,
            &["stability     stable", &format!("true plant    {verdict}")],
        );
        let json = json_of(recede("check").arg(&config));
        assert_eq!(json["stability"], "stable");
        assert_eq!(json["true_model"]["stability"], word);
    }
}

#[test]
fn a_mode_that_does_not_decay_is_named_with_its_cause_beside_the_other_poles() {
    let scratch = Scratch::new();
    let (stuck, costless, short) = ("is uncontrollable", "does not see", "horizon may end");
    for (pole, b, weight, cause) in [
        (1.0, 0.0, 1.0, stuck),
        (1.2, 0.0, 1.0, stuck),
        (1.0, 1.0, 0.0, costless),
        (1.2, 1.0, 0.0, costless),
        (1.2, 1.0, 1e-4, short),
    ] {
        let config = format!(
            "sample_time = 1\nhorizon = 3\ncost = {{ output = [{weight}, 0], input = 1 }}\n\
             [model]\ntime = 'discrete'\nstates = ['drift', 'lag']\n\
             a = [[{pole}, 0], [0, 0.5]]\nb = [[{b}], [1]]"
        );
        let text = succeeds(recede("check").arg(scratch.file("plant.toml", config)));
        for hint in [stuck, costless, short] {
            assert_eq!(text.contains(hint), hint == cause, "{text}");
        }
        assert_eq!(text.contains("`drift`"), cause != short, "{text}");
        assert_contains(&text, &[", 0.5\n", "the slowest halves in 1 s"]);
    }
}

#[test]
fn a_loop_that_is_not_stable_is_called_so() {
    let scratch = Scratch::new();
    // With no weight on the output the input stays zero, so the closed loop's pole is the plant's.
    let idle = CART.replace("output = [1.0]", "output = [0.0]");
    for (pole, verdict, word) in [
        (0.5, "halves in 0.02 s", "stable"),
        (1.0, "marginal", "marginal"),
        (1.1, "UNSTABLE", "unstable"),
    ] {
        let config = idle.replace("a = [[1.0]]", &format!("a = [[{pole}]]"));
        let config = scratch.file("cart.toml", config);
        assert_contains(&succeeds(recede("check").arg(&config)), &[verdict]);
        let json = json_of(recede("check").arg(&config));
        assert_eq!(json["stability"], word);
        assert!((json["radius"].as_f64().unwrap() - pole).abs() < 1e-9);
    }
}

#[test]
fn every_command_reports_a_bad_config_with_its_place_unbroken() {
    let scratch = Scratch::new();
    let name = format!("{}.toml", "a long name-".repeat(12));
    let config = scratch.file(&name, CART.replace("input_max", "input_mux"));
    let place = format!("{}:18", config.display());
    for subcommand in ["check", "simulate", "solve"] {
        refused(recede(subcommand).arg(&config), &[&place, "input_mux"]);
        refused(
            recede(subcommand).arg(scratch.path("absent.toml")),
            &["absent.toml"],
        );
    }
    refused(
        recede("serve")
            .arg(&config)
            .args(["--listen", "127.0.0.1:0"]),
        &[&place],
    );
}

#[test]
fn a_cost_that_leaves_an_input_undetermined_is_refused() {
    let scratch = Scratch::new();
    let config = CART.replace("output = [1.0]\ninput = [0.01]", "output = [0.0]");
    refused(
        recede("check").arg(scratch.file("cart.toml", config)),
        &["error: ", "cart.toml:", "cost"],
    );
}

#[test]
fn soft_limits_and_those_of_single_stages_are_listed() {
    let scratch = Scratch::new();
    let more = "soft = { state_linear = [10] }\nterminal = { state_max = [3] }\n\
                stages = [{ from = 1, to = 2, input_max = [0.5] }]\n[scenario]";
    let config = scratch.file("cart.toml", CART.replace("[scenario]", more));
    let text = succeeds(recede("check").arg(&config));
    assert_contains(&text, &["1.0, tighter at some stages", "by stage, soft"]);
    assert_eq!(
        json_of(recede("check").arg(&config))["limits"][2],
        json!({
            "signal": "state", "name": "position", "min": null, "max": null,
            "soft": true, "by_stage": true,
        })
    );
}

#[test]
fn an_estimator_is_explained_with_the_loads_that_were_chosen() {
    let text = succeeds(recede("check").arg(configs().join("tanks-offset-free.toml")));
    let loads = "2: load_on_input_pump_1, load_on_input_pump_2";
    assert_contains(&text, &["2: level_1, level_2", loads, "none at rest"]);
}
