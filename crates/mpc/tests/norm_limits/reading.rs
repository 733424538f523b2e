//! What `limits.norms` means, and what is refused with its line.

use recede_mpc::{Config, ConfigError, SentLimits, Signal};

/// `norms` is line 16, or starts there. `speed` and `push` are outputs that equal their namesakes.
fn config(norms: &str, rest: &str) -> Result<Config, ConfigError> {
    let text = format!(
        r#"sample_time = 1
horizon = 10
cost = {{ output = 1, input = 1 }}
[model]
time = "discrete"
a = [[1, 0, 0], [0, 1, 0], [0, 0, 1]]
b = [[1, 0, 0], [0, 1, 0], [0, 0, 1]]
c = [[0, 1, 0], [0, 0, 0], [0, 0, 2], [1, 1, 0]]
d = [[0, 0, 0], [0, 0, 1], [0, 0, 0], [0, 0, 0]]
states = ["height", "speed", "tilt"]
inputs = ["fx", "fy", "push"]
outputs = ["speed", "push", "tilt", "sum"]
[limits]
input_min = [-9, -9, 2]
input_max = 9
norms = [{norms}]
{rest}"#
    );
    Config::parse(&text, "f.toml")
}

#[track_caller]
fn refuses(norms: &str, rest: &str, start: &str) {
    let message = config(norms, rest).expect_err(start).to_string();
    assert!(message.starts_with(&format!("f.toml:{start}")), "{message}");
}

const BALL: &str = "{ of = ['fx', 'push'], max = 5 }";
const CONE: &str = "{ of = ['speed', 'sum'], along = 'height', slope = -0.5 }";

#[test]
fn each_norm_has_its_signals_stages_penalties_and_name() {
    let norms =
        format!("{BALL}, {CONE}, {{ of = ['push'], along = 'height', slope = 1, max = -1 }}");
    let config = config(
        &norms,
        "soft = { norm_linear = 7, norm_quadratic = [0, 0, 3] }",
    )
    .unwrap();
    let [ball, cone, mixed] = config.norms() else {
        panic!("not three norms");
    };
    assert_eq!(ball.of(), [(Signal::Input, 0), (Signal::Input, 2)]);
    assert_eq!(cone.of(), [(Signal::State, 1), (Signal::Output, 3)]);
    assert_eq!(
        (mixed.of(), mixed.along()),
        (&[(Signal::Output, 1)][..], Some((Signal::State, 0)))
    );
    let facts = [ball, cone, mixed].map(|it| (it.is_of_inputs(), it.first_stage(), it.penalties()));
    assert_eq!(
        facts,
        [
            (true, 0, [0.0; 2]),
            (false, 1, [7.0, 0.0]),
            (false, 0, [7.0, 3.0])
        ]
    );
    let names = ["|fx, push|", "|speed, sum| + 0.5 height", "|push| - height"];
    assert_eq!(config.model().names(Signal::Norm), names);
    assert_eq!(config.limits(Signal::Norm).max(), [5.0, 0.0, -1.0]);
    let in_force = (config.problem()).limits_in_force(&SentLimits::default(), Signal::Norm, 3, 2);
    assert_eq!(in_force, [f64::NEG_INFINITY, -1.0]);
    assert_eq!(cone.value(|_, index| [2.0, 3.0, 0.0, 4.0][index]), 6.0);
}

#[test]
fn a_wrong_entry_is_refused_at_its_own_line() {
    for (entry, cause) in [
        ("max = 1", "of: missing"),
        ("of = [], max = 1", "of: is empty"),
        (
            "of = ['fx', 'pusk'], max = 1",
            "of[1]: no input, state or output is called `pusk`: did you mean `push`?",
        ),
        (
            "of = ['fx'], along = 'z', slope = 1",
            "along: no input, state or output is called `z`",
        ),
        ("of = ['fx', 'fx'], max = 1", "of[1]: `fx` appears twice"),
        (
            "of = ['fx'], along = 'fx', slope = 1",
            "along: `fx` is in `of` too",
        ),
        (
            "of = ['tilt'], max = 1",
            "of[0]: `tilt` names both an output and a different state",
        ),
        (
            "of = ['speed', 'fx'], max = 1",
            "of[1]: `fx` is an input, in a norm of states",
        ),
        ("of = ['fx'], along = 'fy'", "slope: missing"),
        ("of = ['fx'], slope = 1, max = 1", "slope: has no `along`"),
        ("of = ['fx'], along = 'fy', slope = 0", "slope: is zero"),
        (
            "of = ['fx'], along = 'fy', slope = inf",
            "slope: is infinite",
        ),
        (
            "of = ['fx'], along = 'fy', slope = 1e-20",
            "slope: 1e-20 is out of range",
        ),
        ("of = ['fx']", "max: missing"),
        ("of = ['fx'], max = 0", "max: 0.0 leaves no room"),
        ("of = ['fx'], max = nan", "max: is NaN"),
        ("of = ['fx'], max = inf", "max: is infinite"),
        ("of = ['fx'], maks = 1", "maks: unknown key"),
    ] {
        let start = format!("17: limits.norms[1].{cause}");
        refuses(&format!("{BALL},\n{{ {entry} }}"), "", &start);
    }
}

#[test]
fn a_norm_that_leaves_no_room_is_refused() {
    let no_room = |norm, rest, place: &str| {
        let start = format!("17: limits.norms[1]: {place}: widen one");
        refuses(&format!("{BALL},\n{norm},\n{BALL}"), rest, &start);
    };
    let beside = "beside the limits of its signals";
    let at_the_edge = format!("`|fy, push|` <= 2.0 leaves no room {beside}");
    no_room("{ of = ['fy', 'push'], max = 2 }", "", &at_the_edge);
    let together =
        format!("`|push| - 0.4 fx` <= 0.0 leaves no room {beside} and the norms before it");
    no_room(
        "{ of = ['push'], along = 'fx', slope = 0.4 }",
        "",
        &together,
    );
    let cone = |when| format!("`|speed, sum| + 0.5 height` <= 0.0 leaves no room {when}{beside}");
    no_room(CONE, "state_min = [0, -inf, -inf]", &cone(""));
    no_room(
        CONE,
        "state_min = -1\noutput_min = [1, -9, -9, -9]",
        &cone(""),
    );
    no_room(CONE, "terminal.state_min = 1", &cone("at stage 10 "));
    let staged = "stages = [{ from = 4, input_min = [4, -9, 4] }]";
    refuses(
        BALL,
        staged,
        "16: limits.norms[0]: `|fx, push|` <= 5.0 leaves no room at stage 4",
    );
}

#[test]
fn soft_limits_and_a_stage_that_ends_at_an_apex_leave_room() {
    for rest in [
        "terminal = { state_min = 0, state_max = 0 }",
        "state_min = 1\nsoft.state_linear = 1",
        "state_min = 1\nsoft.norm_linear = 1",
    ] {
        config(CONE, rest).unwrap();
    }
}

#[test]
fn a_penalty_that_cannot_act_is_refused() {
    let (both, key) = (&format!("{BALL}, {CONE}"), "17: limits.soft.norm_linear");
    refuses(
        BALL,
        "soft.norm_linear = 1",
        &format!("{key}: softens nothing"),
    );
    refuses(
        both,
        "soft.norm_linear = [1, 1]",
        &format!("{key}[0]: `|fx, push|` is a norm of inputs"),
    );
    refuses(
        both,
        "soft.norm_linear = [1]",
        &format!("{key}: has 1 value"),
    );
    refuses(
        both,
        "soft.norm_linear = [0, -1]",
        &format!("{key}[1]: -1.0 is no penalty"),
    );
}

#[test]
fn the_safe_input_keeps_the_norms() {
    let on_the_edge = config(BALL, "[fallback]\nsafe_input = [3, 0, 4]").unwrap();
    assert_eq!(on_the_edge.safe_input(), [3.0, 0.0, 4.0]);
    let start =
        "18: fallback.safe_input: makes `|fx, push|` 10.0, but limits.norms allows at most 5.0";
    refuses(BALL, "[fallback]\nsafe_input = [6, 0, 8]", start);
    let by_default = config("{ of = ['push'], along = 'fx', slope = 0.5 }", "").unwrap();
    let input = by_default.safe_input();
    assert!(
        (4.0..4.0 + 1e-12).contains(&input[0]) && input[1..] == [0.0, 2.0],
        "{input:?}"
    );
}

#[test]
fn every_member_of_a_norm_counts_towards_the_size() {
    let norms = |count| vec![CONE; count].join(",");
    refuses(
        &norms(201),
        "",
        "16: limits.norms: has 201 entries, but the limit is 200",
    );
    let config = config(&norms(20), "").unwrap();
    let longer = config.text().replace("horizon = 10", "horizon = 1000");
    let message = Config::parse(&longer, "f.toml").unwrap_err().to_string();
    assert!(
        message.contains("1000 ticks of 63 inputs and limited signals"),
        "{message}"
    );
}
