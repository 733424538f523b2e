//! The verdict on a plant that runs elsewhere, and shows only some of what it does.

use recede_mpc::Config;
use recede_proto::v1::{Command, Measurement};
use recede_sim::Recorder;

/// Only the position has a sensor, which reads twice its value.
const CART: &str = "sample_time = 1\nhorizon = 3\ncost = { output = 1, input = 1 }\n\
    estimator = { sensor_noise = 1, process_noise = 1 }\n\
    model = { time = 'discrete', states = ['position', 'speed'], a = [[1, 1], [0, 1]], \
              b = [[0], [1]], c = [[2, 0]] }\n\
    [scenario]\nsteps = 6\n\
    pass = { limits_kept_from = 2, settled_by = 4, settled_within = 1, max_deadline_misses = 1 }\n";

/// The verdict's lines on these ticks, in which the estimate is zero and the sensor has a `reading`.
fn verdict(limits: &str, ticks: &[u64], reading: f64) -> Vec<String> {
    let config = Config::parse(&format!("{CART}[limits]\n{limits}"), "cart.toml").unwrap();
    let mut recorder = Recorder::new(&config, None).unwrap();
    for &tick in ticks {
        let (mut measurement, mut command) = (Measurement::default(), Command::default());
        measurement.tick = tick;
        (measurement.state, measurement.measured) = (vec![0.0; 2], vec![reading]);
        (measurement.reference, measurement.previous_input) = (vec![0.0], vec![0.0]);
        command.input = vec![0.0];
        recorder.commanded(measurement, command).unwrap();
    }
    let summary = recorder.finish(Some(6));
    let text = summary.to_string();
    let lines = Vec::from_iter(text.lines().map(|line| line.trim().replace("  ", "")));
    let lines = lines[lines.len() - 3..].to_vec();
    let passed = lines.iter().all(|line| line.starts_with("passed"));
    assert_eq!(summary.require_pass().is_ok(), passed);
    lines
}

fn words(lines: &[String]) -> Vec<&str> {
    let word = |line: &String| {
        ["passed", "FAILED", "NOT JUDGED"]
            .into_iter()
            .find(|it| line.starts_with(it))
    };
    lines.iter().filter_map(word).collect()
}

const WHOLE: [u64; 6] = [0, 1, 2, 3, 4, 5];

#[test]
fn readings_are_judged_and_estimates_are_not() {
    let position = "state_max = [1, inf]";
    assert_eq!(words(&verdict(position, &WHOLE, 0.5)), ["passed"; 3]);
    assert_eq!(
        words(&verdict(position, &WHOLE, 1.5)),
        ["passed", "FAILED", "passed"]
    );
    assert_eq!(
        words(&verdict(position, &WHOLE, 2.5)),
        ["FAILED", "FAILED", "passed"]
    );
    let speed = verdict("state_max = [inf, 1]", &WHOLE, 0.5);
    assert_eq!(words(&speed), ["NOT JUDGED", "passed", "passed"]);
    assert!(speed[0].ends_with("state speed was not measured at tick 2"));
    let dead = verdict(position, &WHOLE, f64::NAN);
    assert_eq!(words(&dead), ["NOT JUDGED", "NOT JUDGED", "passed"]);
}

#[test]
fn a_lost_tick_is_a_miss_and_leaves_the_conditions_that_cover_it_open() {
    for (ticks, expected) in [
        (&[0, 2, 3, 4, 5][..], ["passed"; 3]),
        (&[2, 3, 4, 5], ["passed", "passed", "FAILED"]),
        (&[0, 1, 2, 4, 5], ["NOT JUDGED", "passed", "passed"]),
        (&[0, 1, 2, 3, 4], ["NOT JUDGED", "NOT JUDGED", "passed"]),
        (&[0, 1, 0, 1, 2, 3, 4, 5], ["NOT JUDGED"; 3]),
    ] {
        assert_eq!(
            words(&verdict("input_max = 1", ticks, 0.0)),
            expected,
            "{ticks:?}"
        );
    }
}
