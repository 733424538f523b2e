//! The ways to write a matrix, a vector or a key in the config itself.

use miette::Diagnostic;
use recede_mpc::{Config, Controller, Measurement, Signal};

use crate::{assert_refused, assert_same_model, config_text, parse};

const MODEL: &str = "a = [[0, 1], [-2, -3]]\nb = [[0], [1]]";

#[test]
fn matlab_strings_are_matrices() {
    for a in [
        "[0 1; -2 -3]",
        " [0,1;-2,-3;]; ",
        "[0, 1.0 % speed\n -2 ...\n \u{2212}3e0\n]",
        "[0 -2; 1 -3]' ",
    ] {
        assert_same_model(parse(&format!("A = \"\"\"{a}\"\"\"\nB = '[0; 1]'")), MODEL);
    }
    let diagonal = parse("a = 'diag([1 2])'\nb = '[0; 1]'\nd = 0");
    assert_same_model(diagonal, "a = [[1, 0], [0, 2]]\nb = [[0], [1]]");
    assert_same_model(parse("a = 0.5\nb = '[2]'"), "a = [[0.5]]\nb = [[2]]");
}

#[test]
fn doubtful_matrices_are_refused() {
    for (a, phrase) in [
        ("'[1 - 2; 3 4]'", "row 1: `-` is not a number"),
        ("'[1/3 2; 3 4]'", "`1/3` is not a number"),
        ("'[0,5 1,5; 1 2]'", "may have decimal commas"),
        ("'[1 2; 3]'", "row 2 has a length of 1"),
        ("'[1,,2]'", "an entry is empty"),
        ("'[1 2; 3 4]*2'", "one pair of brackets"),
        ("'[[1, 2], [3, 4]]'", "without quotes"),
        ("'[]'", "holds no numbers"),
        ("'eye(2)'", "found text: give a list of rows"),
        ("[0 1; -2 -3]", "put a MATLAB matrix in quotes"),
        ("1\nA = 2", "model.a: is given twice"),
        ("'[1 0; 0 1]'\nc = 1", "model.c: has 1 column"),
    ] {
        assert_refused(parse(&format!("a = {a}\nb = '[0; 1]'")), phrase);
    }
    assert_refused(
        parse(&format!("{MODEL}\n[cost]\nQ = 1")),
        "did you mean `cost.output`?",
    );
}

#[test]
fn a_vector_may_be_a_row_a_column_or_one_number() {
    let limits = |value| parse(&format!("{MODEL}\n[limits]\nstate_max = {value}"));
    for (value, expected) in [
        ("3", [3.0, 3.0]),
        ("'[3 Inf]'", [3.0, f64::INFINITY]),
        ("'[3; 4]'", [3.0, 4.0]),
    ] {
        assert_eq!(limits(value).unwrap().limits(Signal::State).max(), expected);
    }
    assert_refused(limits("[3]"), "has 1 value");
    assert_refused(limits("'[1 2; 3 4]'"), "is a 2 by 2 matrix");
}

#[test]
fn a_bare_weight_is_that_times_the_identity() {
    let input = |weight: &str| {
        let cost = format!("[cost]\noutput = {weight}\nterminal = {weight}\ninput = 1");
        let mut controller = Controller::new(&parse(&format!("{MODEL}\n{cost}")).unwrap()).unwrap();
        let measurement = Measurement::new(&[1.0, 2.0], &[0.0, 1.0]);
        controller.tick(&measurement).input[0]
    };
    let expected = input("[[2, 0], [0, 2]]");
    for weight in ["2", "'[2 2]'", "'[2; 2]'", "'diag([2 2])'"] {
        assert_eq!(input(weight), expected);
    }
    assert_ne!(input("'[2 2; 2 2]'"), expected);
}

#[test]
fn errors_point_into_the_text_as_it_was_written() {
    let text = config_text("A = '''[0 1\n-2 -3]'''\nb = '[0; 1]'\nc = [[1, nan]]");
    let error = Config::parse(&text, "f").unwrap_err();
    assert!(
        error.to_string().starts_with("f:8: model.c[0][1]"),
        "{error}"
    );
    let label = error.labels().unwrap().next().unwrap();
    assert_eq!(&text[label.offset()..][..label.len()], "nan");
}

#[test]
fn windows_1252_may_stand_in_a_comment_only() {
    let saved = |rest: &[u8]| {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("f.toml");
        std::fs::write(&path, [config_text(MODEL).as_bytes(), rest].concat()).unwrap();
        Config::load(path).map_err(|error| error.to_string())
    };
    let config = saved(b"# 20 \xB0C \x96 warm\nc = [[1, 0]] # \xB5m").unwrap();
    assert!(config.text().contains("20 °C – warm"));
    assert_refused(saved(b"inputs = ['# \xB5']"), ":7: byte 0xB5 is not UTF-8");
}

#[test]
fn blocks_may_be_a_row_but_not_one_number() {
    let with = |blocks| {
        let text = format!("blocks = {blocks}\n{}", config_text(MODEL));
        let text = text.replace("horizon = 2", "horizon = 3");
        Config::parse(&text, "f").map_err(|error| error.to_string())
    };
    assert_eq!(with("'[1; 2]'").unwrap().blocks(), [1, 2]);
    assert_refused(with("1"), "give a list of block lengths");
}

#[test]
fn a_short_string_cannot_swell_past_the_size_limit() {
    let diagonal = |size| parse(&format!("a = 'diag([{}])'", "1 ".repeat(size)));
    assert_refused(diagonal(2000), "larger than 16 MiB");
    assert_refused(diagonal(100_000), "but the limit is 4194304 numbers");
}
