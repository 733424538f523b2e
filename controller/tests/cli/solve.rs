use std::{
    fs::File,
    io::{BufRead, BufReader, Write},
    path::Path,
    process::Stdio,
};

use serde_json::{Value, json};

use crate::{simulate::simulate, support::*};

const GOOD: &str = r#"{"state": [0], "reference": [10], "previous_input": [0.5]}"#;

pub(crate) fn solve(config: &Path, input: &[u8]) -> Vec<Value> {
    let scratch = Scratch::new();
    let stdin = File::open(scratch.file("queries.jsonl", input)).unwrap();
    let output = succeeds(recede("solve").arg(config).stdin(stdin));
    output
        .lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect()
}

fn solve_cart(input: &[u8]) -> Vec<Value> {
    let scratch = Scratch::new();
    solve(&scratch.file("cart.toml", CART), input)
}

fn input(reply: &Value) -> f64 {
    assert_eq!(reply["input"].as_array().unwrap().len(), 1);
    reply["input"][0].as_f64().unwrap()
}

#[test]
fn driven_line_by_line_it_gives_the_inputs_of_simulate_to_the_bit() {
    let (_, table) = simulate(&satellite(), &Scratch::new().path("run.csv"));
    let states = ["angle", "deflection", "deflection_rate", "angle_rate"].map(|s| table.numbers(s));
    let mut command = recede("solve");
    command
        .arg(satellite())
        .stdin(Stdio::piped())
        .stdout(Stdio::piped());
    let mut process = command.spawn().unwrap();
    let mut queries = process.stdin.take().unwrap();
    let mut replies = BufReader::new(process.stdout.take().unwrap()).lines();

    for (tick, torque) in table.numbers("torque").into_iter().enumerate() {
        let state = states.each_ref().map(|column| column[tick]);
        writeln!(queries, "{}", json!({"state": state, "reference": [1]})).unwrap();
        let reply: Value = serde_json::from_str(&replies.next().unwrap().unwrap()).unwrap();
        assert_eq!(input(&reply), torque, "tick {tick}");
        assert_eq!(reply["status"], table.text("status")[tick]);
        assert_eq!(reply["source"], table.text("source")[tick]);
        assert!(reply["iterations"].is_u64() && reply["solve_ns"].is_u64());
        assert_eq!(
            reply.get("conflicts").is_some(),
            reply["status"] == "infeasible"
        );
        assert_eq!(reply.get("error"), None);
    }
    drop(queries);
    assert!(process.wait().unwrap().success());
}

#[test]
fn an_infeasible_line_names_the_limits_in_conflict() {
    let scratch = Scratch::new();
    let config = CART.replace("horizon = 4", "horizon = 1").replace(
        "input_rate_min = [-0.25]\ninput_rate_max = [0.25]",
        "state_max = [2.0]",
    );
    let replies = solve(
        &scratch.file("cart.toml", config),
        br#"{"state":[4],"reference":[0]}"#,
    );
    assert_eq!(replies[0]["status"], "infeasible");
    let expected = json!([
        {"signal": "input", "name": "push", "index": 0, "stage": 0, "side": "min", "limit": -1.0},
        {"signal": "state", "name": "position", "index": 0, "stage": 1, "side": "max", "limit": 2.0},
    ]);
    assert_eq!(replies[0]["conflicts"], expected);
}

#[test]
fn each_bad_line_gets_a_fallback_and_its_cause_and_spoils_nothing() {
    let long = format!(r#"{{"state": [{}0]}}"#, "0,".repeat(1 << 20));
    let deep = format!(r#"{{"reference": [1], "state": {}"#, "[".repeat(100_000));
    let bad: &[(&[u8], &str)] = &[
        (br#"{"state": [NaN], "reference": [1]}"#, "state[0] is NaN"),
        (
            br#"{"state": [Infinity], "reference": [1]}"#,
            "state[0] is inf",
        ),
        (
            br#"{"state": [0], "reference": [-Infinity]}"#,
            "reference[0] is -inf",
        ),
        (
            br#"{"state": [1e999], "reference": [1]}"#,
            "state[0] is inf",
        ),
        (
            br#"{"state": [1e300], "reference": [1]}"#,
            "state[0] is 1e300",
        ),
        (
            br#"{"state": [null], "reference": [1]}"#,
            "state[0] is null",
        ),
        (
            br#"{"state": ["1"], "reference": [1]}"#,
            r#"state[0] is "1""#,
        ),
        (br#"{"state": null, "reference": [1]}"#, "state is null"),
        (
            br#"{"state": [0], "reference": 1}"#,
            "reference is 1, but must be an array",
        ),
        (
            br#"{"state": [0, 0], "reference": [1]}"#,
            "state has length 2",
        ),
        (
            br#"{"state": [0], "reference": []}"#,
            "reference has length 0",
        ),
        (
            br#"{"state":[0],"reference":[1],"previous_input":[]}"#,
            "previous_input has length 0",
        ),
        (
            br#"{"state":[0],"reference":[1],"previous_input":[NaN]}"#,
            "previous_input[0] is NaN",
        ),
        (
            br#"{"state":[0],"reference":[1],"previous_input":null}"#,
            "previous_input is null",
        ),
        (br#"{"state": [0]}"#, "missing field `reference`"),
        (
            br#"{"state": [0], "reference": [1], "previous": [0]}"#,
            "unknown field `previous`",
        ),
        (
            br#"{"state": [0], "state": [1], "reference": [1]}"#,
            "duplicate field `state`",
        ),
        (br#"{"state": [0], "reference": [1"#, "not valid JSON"),
        (br#"{"state": [0], "reference": [1]} {}"#, "not valid JSON"),
        (b"[[0], [1], [0]]", "not a JSON object"),
        (b"hello", "not a JSON object"),
        (b"{\xff\xfe}", "not UTF-8"),
        (b"{\0}\0", "UTF-16"),
        (long.as_bytes(), "longer than 1 MiB"),
        (deep.as_bytes(), "not valid JSON"),
    ];
    let lines: Vec<&[u8]> = bad
        .iter()
        .flat_map(|(line, _)| [line, GOOD.as_bytes()])
        .collect();
    let replies = solve_cart(&lines.join(&b'\n'));
    assert_eq!(replies.len(), lines.len());
    for ((_, cause), pair) in bad.iter().zip(replies.chunks(2)) {
        assert_eq!(pair[0]["status"], "invalid", "{cause}");
        assert_ne!(pair[0]["source"], "solver");
        assert!(input(&pair[0]).abs() <= 1.0);
        assert_contains(pair[0]["error"].as_str().unwrap(), &[cause]);
        assert_eq!(pair[1]["status"], "optimal", "after {cause}");
        assert!((input(&pair[1]) - 0.75).abs() < 1e-9, "after {cause}");
    }
}

#[test]
fn a_bad_line_keeps_the_rate_limit_from_its_previous_input() {
    for rest in [
        r#""state": [NaN], "reference": [1]"#,
        r#""state": [null]"#,
        r#""typo": NaN"#,
    ] {
        let replies = solve_cart(format!(r#"{{{rest}, "previous_input": [-0.875]}}"#).as_bytes());
        assert_eq!(replies[0]["status"], "invalid");
        assert!((input(&replies[0]) + 0.875).abs() <= 0.25, "{rest}");
    }
}

#[test]
fn blank_lines_byte_order_marks_and_crlf_are_no_ticks() {
    let replies = solve_cart(format!("\u{feff}{GOOD}\r\n\r\n \t\n\u{feff}{GOOD}").as_bytes());
    let statuses: Vec<_> = replies.iter().map(|reply| &reply["status"]).collect();
    assert_eq!(statuses, ["optimal", "optimal"]);
}

#[test]
fn a_line_may_end_in_cr_alone_and_have_no_break_spaces() {
    let scratch = Scratch::new();
    let line = "{\"state\":\u{A0}[0], \"reference\": [1]}";
    let queries = scratch.file("queries", format!("{line}\r{line}\r\n{line}\r"));
    let mut solve = recede("solve");
    solve.arg(scratch.file("cart.toml", CART));
    let replies = succeeds(solve.stdin(std::fs::File::open(queries).unwrap()));
    assert_eq!(replies.matches("\"optimal\"").count(), 3);
    assert_eq!(replies.lines().count(), 3);
}
