//! Large files take little more memory than their numbers, and are read like small ones.

use recede_mpc::Config;

use crate::{assert_refused, load, parse};

const ROWS: usize = 30_000;

fn within_ten_times(numbers: usize, read: impl FnOnce()) {
    let peak = allocation_counter::measure(read).bytes_max as usize;
    assert!(
        peak <= 10 * 8 * numbers,
        "{} bytes a number",
        peak / numbers
    );
}

#[test]
fn references_of_short_and_of_long_numbers_from_a_file_and_from_text() {
    let keys = "a = 1\nb = 1\n[scenario]\nsteps = 9\nreferences = 'r.csv'";
    for scale in [1.0, -1.0 / 3e7] {
        let value = |tick: usize| scale * (tick % 9 + 1) as f64;
        let file = String::from_iter((0..ROWS).map(|tick| format!("{}\n", value(tick))));
        let mut config = None;
        within_ten_times(ROWS, || config = Some(load(keys, "r.csv", &file).unwrap()));
        let text = config.unwrap().text().to_owned();
        within_ten_times(ROWS, || {
            let config = Config::parse(&text, "sent").unwrap();
            let scenario = config.scenario().unwrap();
            assert!((0..ROWS).all(|tick| scenario.reference_at(tick) == [value(tick)]));
        });
    }
}

#[test]
fn an_oversized_matrix_is_refused_cheaply() {
    let (row, phrase) = (["1"; 300].join(","), "has 300 states, but the limit is 256");
    let (file, list) = (vec![&*row; 300].join("\n"), vec![&*row; 300].join("],["));
    let keys = format!("a = [[{list}]]\nb = 1");
    within_ten_times(90_000, || {
        assert_refused(load("a = 'a.csv'\nb = 1", "a.csv", &file), phrase)
    });
    within_ten_times(90_000, || assert_refused(parse(&keys), phrase));
}

#[test]
fn an_error_inside_or_after_a_long_list_has_its_line() {
    let rows = "[2.5],\n".repeat(100);
    let keys = |middle: &str, after: &str| {
        format!(
            "a = 1\nb = 1\n[scenario]\nsteps = 1\nreferences = [['r'],\n{rows}{middle}\n{rows}]\n{after}"
        )
    };
    assert!(parse(&keys("", "")).is_ok());
    assert_refused(
        parse(&keys("[inf],", "")),
        "f.toml:110: scenario.references[101][0]: is infinite",
    );
    assert_refused(
        parse(&keys("[1, 2],", "")),
        "f.toml:110: scenario.references[101]: has a length of 2",
    );
    assert_refused(parse(&keys("[1 2],", "")), "f.toml:110: not valid TOML");
    assert_refused(parse(&keys("", "seed = -1")), "f.toml:212: scenario.seed");
}
