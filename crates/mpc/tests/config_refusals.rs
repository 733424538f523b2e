//! A wrong config is refused with its file, line, key and cause.

use miette::Diagnostic;
use recede_mpc::{Config, ConfigError};

const CART: &str = r#"name = "cart"
sample_time = 0.5
horizon = 10
[model]
time = "continuous"
a = [[0, 1], [0, 0]]
b = [[0], [1]]
c = [[1, 0], [0, 1], [1, 1]]
d = [[0], [0], [0]]
states = ["position", "speed"]
inputs = ["force"]
outputs = ["p", "v", "sum"]
[cost]
output = [1, 1, 1]
input_rate = [1]
terminal = "stage"
[limits]
input_min = [-1]
input_max = [1]
[fallback]
chain = ["lqr", "hold"]
safe_input = [0]
[solver]
finish = true
max_iterations = 100
[scenario]
steps = 10
initial_state = [0, 0]
initial_input = [0]
references = [{ tick = 0, value = [1, 0, 1] }]
"#;

/// The error for `CART` with the line that sets `key` replaced.
fn refusal(key: &str, line: &str) -> ConfigError {
    let old = CART
        .lines()
        .find(|old| old.split(' ').next() == Some(key))
        .unwrap();
    let lines: Vec<_> = CART
        .lines()
        .map(|kept| if kept == old { line } else { kept })
        .collect();
    Config::parse(&lines.join("\n"), "f.toml").expect_err(line)
}

#[track_caller]
fn refuses_line(key: &str, line: &str, start: &str) {
    let message = refusal(key, line).to_string();
    assert!(message.starts_with(&format!("f.toml:{start}")), "{message}");
}

/// `line` takes the place of the line with the same key.
#[track_caller]
fn refuses(line: &str, start: &str) {
    refuses_line(line.split(' ').next().unwrap(), line, start);
}

#[test]
fn unknown_key_gets_a_suggestion() {
    refuses_line(
        "horizon",
        "horizn = 1",
        "3: horizn: unknown key: did you mean `horizon`?",
    );
    refuses_line(
        "[cost]",
        "[Cost]",
        "13: Cost: unknown key: did you mean `cost`?",
    );
    refuses_line(
        "[limits]",
        "[limit]",
        "17: limit: unknown key: did you mean `limits`?",
    );
    refuses_line(
        "inputs",
        "input = 1",
        "11: model.input: unknown key: did you mean `inputs`?",
    );
    refuses_line(
        "finish",
        "rho = 1",
        "24: solver.rho: unknown key: use one of `finish`, `max_",
    );
    refuses_line(
        "d",
        "horizon = 1",
        "9: model.horizon: unknown key: move it to the top",
    );
    refuses_line(
        "[cost]",
        "",
        "14: model.output: unknown key: did you mean `outputs`?",
    );
    refuses_line(
        "[limits]",
        "",
        "18: cost.input_min: unknown key: it belongs in `limits`",
    );
    refuses(
        "references = [{ tik = 0 }]",
        "30: scenario.references[0].tik: unknown key: did you",
    );
}

#[test]
fn missing_key_is_placed_at_its_table() {
    refuses_line("sample_time", "", "1: sample_time: missing");
    refuses_line("time", "", "4: model.time: missing: give \"continuous\"");
    refuses_line("b", "", "4: model.b: missing");
    refuses_line("steps", "", "26: scenario.steps: missing");
    refuses(
        "references = [{ tick = 0 }]",
        "30: scenario.references[0].value: missing",
    );
}

#[test]
fn broken_toml_is_located() {
    refuses("sample_time = 0,5", "2: not valid TOML");
    refuses_line("d", "b = 1", "9: not valid TOML at `b`: duplicate key");
    refuses(&format!("a = {}", "[".repeat(100_000)), "6: not valid TOML");
}

#[test]
fn wrong_type_says_what_to_give() {
    refuses(
        "horizon = '8'",
        "3: horizon: found text: give a number, without quotes",
    );
    refuses("name = 5", "1: name: found a number: give text");
    refuses(
        "b = [0, 1]",
        "7: model.b[0]: found a number: give each row in brackets",
    );
    refuses(
        "output = [1, [1], 1]",
        "14: cost.output[1]: found a list: give a number",
    );
    refuses(
        "terminal = true",
        "16: cost.terminal: found a boolean: give \"stage\", \"riccati\"",
    );
    refuses(
        "terminal = 'ricatti'",
        "16: cost.terminal: unknown value `ricatti`: did you mean",
    );
    refuses(
        "time = 0.1",
        "5: model.time: found a number: give one of \"continuous\"",
    );
    refuses(
        "finish = 1",
        "24: solver.finish: found a number: give true or false",
    );
    refuses(
        "references = [[0, 1]]",
        "30: scenario.references[0]: found a list: give a table",
    );
}

#[test]
fn sizes_must_agree() {
    refuses(
        "a = [\n[0, 1],\n[0],\n]",
        "8: model.a[1]: has 1 value, but the first row has 2",
    );
    refuses("a = [[0, 1]]", "6: model.a: is 1 by 2, not square");
    refuses("a = []", "6: model.a: is empty");
    refuses("b = [[], []]", "7: model.b: is empty");
    refuses(
        "b = [[0, 1, 2]]",
        "7: model.b: has 1 row, but the model has 2 states: give one row per",
    );
    refuses(
        "c = [[1]]",
        "8: model.c: has 1 column, but the model has 2 states",
    );
    refuses(
        "d = [[0]]",
        "9: model.d: has 1 row, but the model has 3 outputs",
    );
    refuses(
        "states = ['x']",
        "10: model.states: has 1 name, but the model has 2 states",
    );
    refuses(
        "input_rate = []",
        "15: cost.input_rate: has 0 values, but the model has 1 input:",
    );
    refuses(
        "terminal = [1, 1]",
        "16: cost.terminal: has 2 values, but the model has 3 outputs",
    );
    refuses("input_max = [1, 1]", "19: limits.input_max: has 2 values");
    refuses(
        "initial_state = [0]",
        "28: scenario.initial_state: has 1 value",
    );
}

#[test]
fn numbers_must_be_in_range() {
    refuses("sample_time = 0", "2: sample_time: 0.0 is not above zero");
    refuses("sample_time = inf", "2: sample_time: is infinite");
    refuses(
        "horizon = 0",
        "3: horizon: out of range: give a whole number from 1 to 1000",
    );
    refuses("horizon = 1001", "3: horizon: out of range");
    refuses("horizon = 2.5", "3: horizon: 2.5 is not whole");
    refuses("b = [[0], [-nan]]", "7: model.b[1][0]: is NaN");
    refuses("output = [1, inf, 1]", "14: cost.output[1]: is infinite");
    refuses(
        "max_iterations = 4294967296",
        "25: solver.max_iterations: out of range",
    );
    refuses("steps = 100_000_001", "27: scenario.steps: out of range");
    refuses(
        "initial_state = [0, -2e12]",
        "28: scenario.initial_state[1]: -2e12 is beyond ±1e12",
    );
    refuses(
        "initial_input = [2e12]",
        "29: scenario.initial_input[0]: 2e12 is beyond",
    );
}

#[test]
fn limits_must_leave_room() {
    refuses(
        "input_min = [2]",
        "18: limits.input_min: 2.0 for `force` is above its input_max",
    );
    refuses(
        "input_min = [inf]",
        "18: limits.input_min[0]: no value can keep a limit of inf",
    );
    refuses(
        "input_max = [-inf]",
        "19: limits.input_max[0]: no value can keep a limit of -inf",
    );
    refuses("input_max = [nan]", "19: limits.input_max[0]: is NaN");
    refuses(
        "input_max = [1e999]",
        "19: limits.input_max[0]: does not fit",
    );
}

#[test]
fn weights_are_judged_at_a_unit_diagonal() {
    for (weight, cause) in [
        ("[1, -1e-30, 1]", "weight [1] is -1e-30, which is negative"),
        (
            "[[1e7, 0, 0], [0, 1e-12, 1e-13], [0, 0, 1e-12]]",
            "is asymmetric, with 1e-13 at [1][2]",
        ),
        (
            "[[1e7, 0, 0], [0, 1e-12, 2e-12], [0, 2e-12, 1e-12]]",
            "is indefinite",
        ),
        ("[[0, 1e-20, 0], [1e-20, 1, 0], [0, 0, 1]]", "is indefinite"),
        // Every pair is definite, but the whole is not.
        (
            "[[1e-12, -6e-7, -6e-7], [-6e-7, 1, -0.6], [-6e-7, -0.6, 1]]",
            "is indefinite",
        ),
    ] {
        refuses(
            &format!("output = {weight}"),
            &format!("14: cost.output: {cause}"),
        );
        refuses(
            &format!("terminal = {weight}"),
            &format!("16: cost.terminal: {cause}"),
        );
    }
}

#[test]
fn names_must_be_fit_for_csv_columns() {
    refuses("name = ' '", "1: name: is empty");
    refuses(
        r#"states = ["\theta", "w"]"#,
        "10: model.states[0]: holds a control character",
    );
    refuses(
        "outputs = ['p', 'v', 'p']",
        "12: model.outputs[2]: `p` appears twice",
    );
    refuses(
        "inputs = ['speed']",
        "11: model.inputs: `speed` names both a state and an input",
    );
    refuses(
        "inputs = ['source']",
        "11: model.inputs: `source` is a fixed column",
    );
    refuses(
        "states = ['x', 'time']",
        "10: model.states: `time` is a fixed column",
    );
}

#[test]
fn every_fallback_must_be_usable() {
    refuses(
        "chain = ['solver']",
        "21: fallback.chain[0]: unknown value `solver`: use one of",
    );
    refuses(
        "chain = ['lqr', 'lqr']",
        "21: fallback.chain[1]: `lqr` appears twice",
    );
    refuses(
        "chain = ['hold', 'lqr']",
        "21: fallback.chain[1]: `lqr` is never reached",
    );
    refuses(
        "chain = ['safe_input', 'hold']",
        "21: fallback.chain[1]: `hold` is never reached",
    );
    refuses("chain = []", "21: fallback.chain: is empty");
    refuses(
        "safe_input = [2]",
        "22: fallback.safe_input: 2.0 for `force` is outside the input",
    );
}

#[test]
fn reference_ticks_must_rise() {
    for tick in [4, 5] {
        refuses(
            &format!("references = [{{ tick = 5, value = [0, 0, 0] }},\n{{ tick = {tick} }}]"),
            &format!("31: scenario.references[1].tick: {tick} is not after the previous entry's 5"),
        );
    }
}

#[test]
fn overflowing_discretisation_is_refused() {
    for line in [
        "a = [[2000, 0], [0, 0]]",
        "a = [[1e308, 1e308], [0, 0]]",
        "sample_time = 1e300",
    ] {
        refuses(line, "6: model.a: discretising over");
    }
}

#[test]
fn sizes_may_reach_their_limits_but_not_pass_them() {
    let zeros = |rows, columns| format!("{:?}", vec![vec![0; columns]; rows]);
    let parse = |horizon, states, inputs, outputs| {
        let (a, b, c) = (
            zeros(states, states),
            zeros(states, inputs),
            zeros(outputs, states),
        );
        let text = format!(
            "sample_time = 1\nhorizon = {horizon}\nlimits.state_max = {:?}\n\
             model = {{ time = 'discrete', a = {a}, b = {b}, c = {c} }}",
            vec![1; states]
        );
        Config::parse(&text, "f").map_or_else(|error| error.to_string(), |_| "fine".into())
    };
    for (message, expected) in [
        (parse(1, 256, 64, 256), "fine"),
        (parse(1000, 46, 4, 1), "fine"),
        (
            parse(1, 257, 1, 1),
            "model.a: has 257 states, but the limit is 256",
        ),
        (
            parse(1, 1, 65, 1),
            "model.b: has 65 inputs, but the limit is 64",
        ),
        (
            parse(1, 1, 1, 257),
            "model.c: has 257 outputs, but the limit is 256",
        ),
        (
            parse(801, 1, 5, 1),
            "make 4005, but the limit is 4000: give a horizon of at most 800",
        ),
        (parse(1000, 47, 4, 1), "make 51000, but the limit is 50000"),
        (parse(1000, 95, 5, 1), "give a horizon of at most 500"),
    ] {
        assert!(message.contains(expected), "{message}");
    }
}

#[test]
fn diagnostic_marks_the_value() {
    let error = refusal("b", "b = [[0], [nan]]");
    let label = error.labels().unwrap().next().unwrap();
    assert_eq!(
        error
            .source_code()
            .unwrap()
            .read_span(label.inner(), 0, 0)
            .unwrap()
            .data(),
        b"nan"
    );
}

#[test]
fn error_holds_no_control_characters_and_no_endless_text() {
    let error = refusal(
        "name",
        &format!(r#""\u001b[2J\n{}" = 1"#, "x".repeat(100_000)),
    );
    let message = error.to_string();
    assert!(
        message.len() < 300 && !message.contains(char::is_control),
        "{message}"
    );
    assert!(error.source_code().is_none());
    assert!(refusal("name", "# \u{1b}[2J").source_code().is_none());
}

#[test]
fn any_slip_of_the_keyboard_is_read_or_located() {
    let mut refused = 0;
    for at in 0..CART.len() {
        for typed in ["", "-", "[", "]", "\"", "\n", "9", "e", ".", "é"] {
            let text = format!("{}{typed}{}", &CART[..at], &CART[at + 1..]);
            let Err(error) = Config::parse(&text, "f") else {
                continue;
            };
            let line: usize = error
                .to_string()
                .split(':')
                .nth(1)
                .unwrap()
                .parse()
                .unwrap();
            assert!((1..=text.split('\n').count()).contains(&line), "{error}");
            refused += 1;
        }
    }
    assert!(refused > CART.len());
}

#[test]
fn a_board_needs_whole_scales_that_span_the_input_limits() {
    let sensors = "state_at_zero = [0, 5]\nstate_at_full = [1, -5]";
    let parse = |keys: &str| Config::parse(&format!("{CART}[board]\n{keys}"), "f.toml");
    let pins = |full| format!("{sensors}\ninput_at_zero = [2]\ninput_at_full = [{full}]");
    for (keys, phrase) in [
        ("plan_ticks = 17", "board.plan_ticks"),
        ("plant = 'pin'", "pins"),
        ("plant = 'pins'", "state_at_zero"),
        (sensors, "input_at_zero"),
        (&pins("2.00000001"), "at both ends of its scale"),
        (&pins("0"), "the pin of `force` spans only 0.0 to 2.0"),
    ] {
        let message = parse(keys).expect_err(keys).to_string();
        assert!(message.contains(phrase), "{message}");
    }
    let config = parse(&pins("-1")).unwrap();
    let board = config.board();
    assert_eq!(board.sensor_scales().unwrap(), [(0.0, 1.0), (5.0, -5.0)]);
    assert_eq!(board.actuator_scales().unwrap(), [(2.0, -1.0)]);
    assert_eq!((board.drives_pins(), board.plan_ticks()), (false, 4));
}
