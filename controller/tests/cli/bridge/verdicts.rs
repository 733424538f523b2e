//! The pass conditions, judged on what the board measured.

use std::process::Command;

use serde_json::Value;

use super::rig::*;
use crate::support::*;

/// The cart is at its reference well before tick 20.
const ALL: &str = "pass = { limits_kept_from = 0, settled_by = 20, settled_within = 0.01, \
                   max_deadline_misses = 0, max_infeasible_ticks = 0 }\n";

/// Each condition's outcome and finding, once the exit code is seen to agree with them.
fn outcomes(command: &mut Command) -> Vec<String> {
    let output = command.arg("--json").output().unwrap();
    let log = String::from_utf8_lossy(&output.stderr);
    let json: Value = serde_json::from_slice(&output.stdout).expect(&log);
    let conditions = json["conditions"].as_array().unwrap().iter();
    let passed = conditions.clone().all(|it| it["passed"] == true);
    assert_eq!(json["passed"], passed);
    assert_eq!(output.status.code(), Some(i32::from(!passed)), "{log}");
    let outcome = |it: &Value| match (it["judged"] == true, it["passed"] == true) {
        (true, true) => "passed".into(),
        (true, false) => "failed".into(),
        (false, false) => format!("not judged: {}", it["finding"].as_str().unwrap()),
        (false, true) => panic!("{it} passed without evidence"),
    };
    conditions.map(outcome).collect()
}

fn in_lockstep(config: &str, flags: &[&str]) -> Vec<String> {
    outcomes(Rig::new(config).bridge(flags).arg("--lockstep"))
}

#[test]
fn a_run_passes_or_fails_as_its_simulation_does() {
    let reversed = "true_model = { time = 'discrete', a = 1, b = -1 }";
    for (config, settling) in [
        (format!("{CART}{ALL}"), "passed"),
        (
            format!("{}{ALL}", CART.replace("[10.0]", "[1e3]")),
            "failed",
        ),
        (format!("{CART}{ALL}{reversed}"), "failed"),
    ] {
        let on_board = in_lockstep(&config, &[]);
        assert_eq!(on_board, ["passed", settling, "passed", "passed"]);
        let scratch = Scratch::new();
        let simulated = outcomes(recede("simulate").arg(scratch.file("cart.toml", config)));
        assert_eq!(on_board, simulated);
    }
}

#[test]
fn a_run_that_is_not_the_whole_scenario_cannot_pass() {
    let config = format!("{CART}{ALL}");
    let short = "not judged: the run ended after 22 of the scenario's 26 ticks";
    assert_eq!(in_lockstep(&config, &["--ticks", "22"]), [short; 4]);
    let other = in_lockstep(&config, &["--ticks", "26", "--reference", "0"]);
    assert_contains(&other[1], &["not judged: --reference"]);
    assert_eq!(other[0], "passed");
    let noisy = "not judged: the emulated board does not play scenario.faults.sensor_noise";
    let config = format!("{config}faults.sensor_noise = 1");
    assert_eq!(in_lockstep(&config, &[]), [noisy; 4]);
}

#[test]
fn a_breach_in_a_short_run_is_a_failure() {
    let config = format!("{CART}pass = {{ settled_by = 0, settled_within = 1 }}");
    assert_eq!(in_lockstep(&config, &["--ticks", "2"]), ["failed"]);
}

#[test]
fn a_plant_on_pins_that_never_moves_fails() {
    let pass = "pass = { settled_by = 20, settled_within = 0.01 }\n[board]";
    let rig = Rig::new(&wired_cart().replace("[board]", pass));
    assert_eq!(outcomes(&mut rig.bridge(&["--ticks", "26"])), ["failed"]);
}
