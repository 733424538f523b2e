//! Estimators that cannot work.

use recede_mpc::{Config, Controller};

use crate::rig::{SATELLITE, TANKS, edited, with_estimator};

fn refusal(text: &str) -> Option<String> {
    let built = Config::parse(text, "f").and_then(|config| Controller::new(&config));
    built.err().map(|error| error.to_string())
}

fn assert_refused(text: &str, part: &str) {
    let message = refusal(text).unwrap_or_else(|| panic!("accepted:\n{text}"));
    assert!(message.contains(part), "{message}\nlacks: {part}");
}

fn plant(a: &str, c: &str) -> String {
    format!(
        "sample_time = 1\nhorizon = 2\ncost.input = 1\n[estimator]\n[model]\ntime = 'discrete'\n\
         a = {a}\nb = [[1], [1], [1]]\nc = {c}"
    )
}

#[test]
fn an_undetectable_model_is_refused_with_its_mode() {
    for (a, c, mode) in [
        (
            "'[0.5 0 0; 0 1.2 0; 0 0 0.9]'",
            "'[1 0 0]'",
            "`x1` with the discrete pole 1.2,",
        ),
        (
            "'[0.5 0 0; 1 0.6 -0.8; 0 0.8 0.6]'",
            "'[1 0 0]'",
            "with the discrete poles 0.6 ± 0.8i",
        ),
        (
            "'[1 0 0; 0 1 0; 0 0 0.3]'",
            "'[1 -1e6 1]'",
            "`x0`, `x1` with the discrete pole 1,",
        ),
        (
            "'[-1 0 0; 0 0.1 0; 0 0 0.3]'",
            "'[0 0 0]'",
            "`x0` with the discrete pole -1,",
        ),
    ] {
        assert_refused(&plant(a, c), mode);
    }
    let text = with_estimator(SATELLITE, "measured = ['turn_rate']");
    assert_refused(&text, "estimator.measured: the model is undetectable");
    assert_refused(&text, "the mode of `angle` with the discrete pole 1,");
}

#[test]
fn modes_that_decay_unseen_or_are_seen_in_odd_units_are_accepted() {
    for (a, c) in [
        ("'[1 0 0; 1 0.99 0; 0 0 0]'", "'[1 0 0]'"),
        ("'[1 1e-7 0; 0 1 1e5; 0 0 1]'", "'[1 0 0]'"),
        ("'[1 1e-4 0; 0 1 1e-4; 0 0 1]'", "'[1 0 0]'"),
    ] {
        assert_eq!(refusal(&plant(a, c)), None, "{a}");
    }
}

#[test]
fn bad_keys_are_refused_with_their_cause() {
    for (keys, part) in [
        ("measured = ['angel']", "did you mean `angle`?"),
        ("measured = []", "is empty"),
        ("measured = ['angle', 'angle']", "appears twice"),
        ("sensor_noise = [1, 2, 3]", "give one value per sensor"),
        ("sensor_noise = [1, 0]", "holds a zero"),
        ("process_noise = -1", "give a standard deviation"),
        ("process_noise = 0", "would never settle"),
        ("offset_free = true\nload_noise = 0", "would never settle"),
        ("load_noise = 1", "there are no loads"),
        ("offset_free = 1", "give true, false"),
        (
            "offset_free = 'output'",
            "`angle`, `load_on_output_pointing`",
        ),
        (
            "measured = ['angle']\noffset_free = 'output'",
            "names no output",
        ),
        (
            "offset_free = false\nload_to_output = [[1], [0]]",
            "contradicts",
        ),
        ("load_to_output = [[0], [0]]", "the mode of `load_0`"),
    ] {
        assert_refused(&with_estimator(SATELLITE, keys), part);
    }
    let textbook = with_estimator(TANKS, "[solver]\nmethod = 'textbook'");
    let point = "[model.operating_point]\nstate = [12.4, 12.7, 1.8, 1.4]\ninput = [3, 3]";
    assert_refused(&edited(&textbook, point, ""), "an estimator");
}
