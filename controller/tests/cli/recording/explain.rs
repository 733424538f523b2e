//! Asking a recording questions: one tick, another tuning, a table.

use super::*;

#[test]
fn a_tick_is_explained_by_its_limits() {
    let desk = Desk::with_slew();
    assert_contains(
        &desk.run("replay run.mcap --tick 2"),
        &[
            "2 of satellite",
            "infeasible",
            "least_violation",
            "conflict     deflection: state_",
            "plan breaks  deflection",
        ],
    );
    let first = &desk.replay("run.mcap --tick 0")["tick"];
    assert_eq!(first["reached"][0]["name"], "torque");
    assert_eq!(first["broken"], Value::Array(Vec::new()));
    desk.refuses("replay run.mcap --tick 240", &["no tick 240", "0 to 239"]);
    desk.refuses("replay run.mcap --tick 1 --occurrence 2", &["at most 1"]);
    desk.refuses("replay run.mcap --loop cart", &["\"satellite\""]);
}

#[test]
fn a_tick_is_explained_by_its_norms() {
    let desk = Desk::new();
    // From |x, y| = 5, steps of 1 reach the cone's 2.5 only at stage 3.
    let drone = "sample_time = 1\nhorizon = 4\ncost = { output = [1, 1, 0], input = 0.01 }\n\
        scenario = { steps = 4, initial_state = [3, 4, 4] }\n\
        limits.norms = [{ of = ['u', 'v'], max = 1 }, { of = ['x', 'y'], along = 'z', slope = 0.5, max = 0.5 }]\n\
        [model]\ntime = 'discrete'\nstates = ['x', 'y', 'z']\ninputs = ['u', 'v']\n\
        a = [[1, 0, 0], [0, 1, 0], [0, 0, 1]]\nb = [[1, 0], [0, 1], [0, 0]]\n";
    desk.0.file("drone.toml", drone);
    desk.run("simulate drone.toml --record run.mcap");
    assert_contains(
        &desk.run("replay run.mcap --tick 0"),
        &[
            "conflict     |u, v| <= 1, at stage",
            "conflict     |x, y| - 0.5 z <= 0.5, at stage",
            "plan reaches |u, v| <= 1, at stages 0 to ",
            "plan breaks  |x, y| - 0.5 z <= 0.5, at stages 1 to 2\n",
        ],
    );
    let later = &desk.replay("run.mcap --tick 2")["tick"];
    assert_eq!(later["reached"][0]["signal"], "norm");
    assert_eq!(later["broken"], Value::Array(Vec::new()));
    desk.refuses("replay run.mcap --tick 2 --qp qp.json", &["norm limits"]);
}

#[test]
fn the_qp_of_a_tick_has_its_status_and_its_input() {
    let desk = Desk::with_slew();
    desk.run("simulate cart.toml --record cart.mcap");
    for (file, tick, status) in [
        ("run", 2, "infeasible"),
        ("run", 150, "optimal"),
        ("cart", 2, "optimal"),
        ("cart", 14, "optimal"),
    ] {
        let result = desk.replay(&format!("{file}.mcap --tick {tick} --qp qp.json"));
        let recorded = &result["tick"]["recorded"];
        let solution: Value = serde_json::from_str(&desk.run("qp qp.json")).unwrap();
        assert!(
            recorded["status"] == status && solution["status"] == status,
            "{solution}"
        );
        if status == "optimal" {
            let qp: Value =
                serde_json::from_slice(&fs::read(desk.path("qp.json")).unwrap()).unwrap();
            let input = &solution["x"][qp["input"][0].as_u64().unwrap() as usize];
            let error = input.as_f64().unwrap() - recorded["input"][0].as_f64().unwrap();
            assert!(error.abs() < 1e-7, "{file} {tick}: {error}");
        }
    }
}

#[test]
fn another_tuning_answers_the_recorded_measurements() {
    let desk = Desk::new();
    desk.run("simulate cart.toml --record run.mcap");
    assert_eq!(desk.replay("run.mcap --config cart.toml")["mismatches"], 0);

    desk.0.file("gentle.toml", CART.replace("0.25", "0.125"));
    let result = desk.replay("run.mcap --config gentle.toml --csv run.csv");
    assert_eq!(result["first_mismatch"]["field"], "input push");
    let table = Table::read(&desk.path("run.csv"));
    assert_starts_with(&table.numbers("push"), &[0.25, 0.5, 0.75]);
    // Each step counts from the input that was really applied.
    assert_starts_with(&table.numbers("replayed_push"), &[0.125, 0.375, 0.625]);
    desk.refuses(
        "replay run.mcap --config satellite.toml",
        &["must keep the states"],
    );
}

#[test]
fn the_csv_keeps_names_as_text_and_spares_the_recording() {
    let desk = Desk::new();
    desk.0.file(
        "odd.toml",
        CART.replace("position", "=x").replace("push", "verdict"),
    );
    desk.run("simulate odd.toml --record run.mcap --csv direct.csv");
    desk.run("replay run.mcap --csv run.csv");
    let [direct, replayed] = ["direct.csv", "run.csv"].map(|name| Table::read(&desk.path(name)));
    assert_eq!(direct.header[4..], ["'=x", "verdict"]);
    for column in &direct.header {
        assert_eq!(direct.text(column), replayed.text(column));
    }
    assert_eq!(replayed.text("verdict_"), ["exact"; 26]);

    fs::rename(desk.path("run.mcap"), desk.path("run")).unwrap();
    desk.refuses("replay run --csv ./run", &["this command reads it"]);
    desk.refuses("replay run --tick 0 --qp cart.toml", &["holds a config"]);
}
