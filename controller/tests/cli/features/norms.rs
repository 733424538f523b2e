//! Norm limits, by every way in.

use std::fs;

use serde_json::json;

use crate::{simulate::simulate, solve::solve, support::*};

pub(crate) const RATE_LIMITS: &str = "input_rate_min = [-2, -2, -8]\ninput_rate_max = [2, 2, 8]\n";
const GLIDE_SLOPE: &str = "|x, y| - 1.2 z";

/// The shipped lander, with more keys in `[limits]`.
pub(crate) fn lander(limits: &str) -> String {
    let text = fs::read_to_string(configs().join("lander.toml")).unwrap();
    text.replace("[limits]\n", &format!("[limits]\n{limits}"))
}

/// With no tolerance. The run must come up against both.
pub(crate) fn assert_thrust_keeps_its_norms(table: &Table) {
    let [x, y, z] = ["fx", "fy", "fz"].map(|name| table.numbers(name));
    let across = |tick: usize| x[tick].hypot(y[tick]);
    let worst = |excess: &dyn Fn(usize) -> f64| (0..z.len()).map(excess).fold(f64::MIN, f64::max);
    let thrust = worst(&|tick| across(tick).hypot(z[tick]) - 15.0);
    let tilt = worst(&|tick| across(tick) - 0.4 * z[tick]);
    assert!(
        [thrust, tilt].iter().all(|it| (-1e-3..=0.0).contains(it)),
        "{thrust}, {tilt}"
    );
}

#[test]
fn check_lists_each_norm() {
    let scratch = Scratch::new();
    let config = scratch.file("lander.toml", lander("soft.norm_linear = 100\n"));
    let text = succeeds(recede("check").arg(&config));
    assert_contains(&text, &["norm |fx, fy, fz|", "at most 0.5, soft"]);
    let facts = json_of(recede("check").arg(&config));
    let expected = json!({
        "signal": "norm", "name": GLIDE_SLOPE, "min": null, "max": 0.5, "soft": true, "by_stage": false,
    });
    assert_eq!(facts["limits"][5], expected);
}

#[test]
fn solve_names_the_norm_that_is_in_conflict_or_gives_way() {
    let scratch = Scratch::new();
    let too_low = br#"{"state": [30, 0, 5, 0, 0, 0], "reference": [0, 0, 0, 0, 0, 0]}"#;
    for (limits, status, list) in [
        ("", "infeasible", "conflicts"),
        ("soft.norm_linear = 100\n", "optimal", "violations"),
    ] {
        let reply = &solve(&scratch.file("lander.toml", lander(limits)), too_low)[0];
        assert_eq!(reply["status"], status);
        let mut named = reply[list].as_array().unwrap().iter();
        let norm = named.find(|it| it["name"] == GLIDE_SLOPE).unwrap();
        let fields = json!(["signal", "index", "side", "limit"].map(|key| &norm[key]));
        assert_eq!(fields, json!(["norm", 2, "max", 0.5]));
    }
}

#[test]
fn the_lander_is_the_same_over_grpc_and_in_replay() {
    let (scratch, config) = (Scratch::new(), configs().join("lander.toml"));
    let (summary, table) = simulate(&config, &scratch.path("run.csv"));
    assert_contains(
        &summary,
        &["optimal      100 of 100", "passed       limits"],
    );
    assert_thrust_keeps_its_norms(&table);
    let (remote, recording) = (scratch.path("remote.csv"), scratch.path("run.mcap"));
    succeeds(
        Daemon::serve(&[&config])
            .plant(&config)
            .arg("--csv")
            .arg(&remote),
    );
    assert!(fs::read(remote).unwrap() == fs::read(scratch.path("run.csv")).unwrap());
    succeeds(
        recede("simulate")
            .arg(&config)
            .arg("--record")
            .arg(&recording),
    );
    assert_contains(
        &succeeds(recede("replay").arg(recording)),
        &["100 bit for bit"],
    );
}

#[test]
fn a_plant_with_no_commands_keeps_the_norms_on_its_way_to_the_safe_input() {
    let scratch = Scratch::new();
    let config = lander(RATE_LIMITS).replace("[0.0, 0.0, 9.81]", "[0, 0, 0]");
    let (run, _) = config.split_once("[scenario.pass]").unwrap();
    let config = format!("{run}faults.outages = [{{ tick = 10, ticks = 20 }}]");
    let (_, table) = simulate(
        &scratch.file("lander.toml", config),
        &scratch.path("run.csv"),
    );
    assert_eq!(
        (table.text("source")[29], table.numbers("fz")[29]),
        ("board_safe_input", 0.0)
    );
    assert_thrust_keeps_its_norms(&table);
}

#[test]
fn a_run_that_breaks_only_a_norm_fails() {
    let scratch = Scratch::new();
    let config = lander("soft.norm_linear = 100\n").replace("[30.0, -10.0", "[60.0, -10.0");
    let mut run = recede("simulate");
    let output = run
        .arg(scratch.file("lander.toml", config))
        .output()
        .unwrap();
    assert!(!output.status.success());
    let finding = format!("FAILED       limits: norm {GLIDE_SLOPE} is");
    assert_contains(&String::from_utf8(output.stdout).unwrap(), &[&finding]);
}
