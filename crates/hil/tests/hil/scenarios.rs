//! `scripts/hil.sh`, as a user runs it.

use std::{fs, path::Path, process::Command};

use recede_hil::{Recede, Trajectory};

use crate::support::{RUNNER, assert_satellite_story, image, in_project};

/// The exit status, and all that was printed.
fn script(config: &Path, flags: &[&str]) -> (Option<i32>, String) {
    let mut command = Command::new(in_project("scripts/hil.sh"));
    let folder = tempfile::tempdir().unwrap();
    command
        .current_dir(&folder)
        .env("RECEDE_HIL", RUNNER)
        .env("RECEDE_FIRMWARE", image());
    let output = command.arg(config).args(flags).output().unwrap();
    let printed = String::from_utf8([output.stderr, output.stdout].concat());
    (output.status.code(), printed.unwrap())
}

/// Runs a scenario, and checks its CSV against the simulation's without the script's verdict.
fn run_matching_simulation(config: &Path, states: usize) -> Trajectory {
    let scratch = tempfile::tempdir().unwrap();
    let paths = ["board.csv", "simulation.csv"].map(|name| scratch.path().join(name));
    let (status, printed) = script(config, &["--csv", paths[0].to_str().unwrap()]);
    assert!(
        status == Some(0) && printed.ends_with("\npass\n"),
        "{printed}"
    );
    for phrase in ["round trip", "p99", "0 damaged"] {
        assert!(printed.contains(phrase), "{printed}");
    }

    let page = fs::read_to_string(scratch.path().join("board.html")).unwrap();
    assert!(
        page.contains(r#""damaged_frames":0"#),
        "it tells of the link"
    );

    let run = Trajectory::read(&paths[0]).unwrap();
    let simulated = Recede::beside(Path::new(RUNNER), config)
        .simulate(&paths[1])
        .unwrap();
    let texts = paths.map(|path| fs::read_to_string(path).unwrap());
    assert_eq!(texts[0].lines().next(), texts[1].lines().next());
    assert_eq!(run.rows.len(), simulated.rows.len());
    for state in 0..states {
        let mut pairs = run.column(state).zip(simulated.column(state));
        assert!(pairs.all(|(a, b)| (a - b).abs() <= 1e-3), "state {state}");
    }
    run
}

#[test]
#[ignore = "needs QEMU"]
fn satellite_tells_the_same_story() {
    assert_satellite_story(&run_matching_simulation(
        &in_project("configs/satellite.toml"),
        4,
    ));
}

#[test]
#[ignore = "needs QEMU"]
fn quadrotor_reaches_its_target() {
    let run = run_matching_simulation(&in_project("configs/quadrotor.toml"), 12);
    assert!((run.column(3).last().unwrap() - 5.0).abs() < 0.05);
}

#[test]
#[ignore = "needs QEMU"]
fn room_with_estimator_previews_and_delay_settles() {
    let run = run_matching_simulation(&in_project("controller/tests/cli/features/room.toml"), 2);
    assert!((run.column(0).last().unwrap() - 22.0).abs() < 1e-3);
}

#[test]
#[ignore = "needs QEMU"]
fn largest_loop_runs_with_the_longest_plan() {
    let matrix = |columns: usize, gain: f64| -> Vec<Vec<f64>> {
        let entry = |i: usize, j: usize| {
            if i % columns == j {
                gain
            } else {
                0.001 * j as f64
            }
        };
        (0..16)
            .map(|i| (0..columns).map(|j| entry(i, j)).collect())
            .collect()
    };
    let (a, b, ones) = (matrix(16, 0.8), matrix(8, 0.1), [1.0; 16]);
    let config = format!(
        "sample_time = 0.1\nhorizon = 18\nboard.plan_ticks = 16\n\
         model = {{ time = 'discrete', a = {a:?}, b = {b:?} }}\n\
         cost = {{ output = {ones:?}, input = {:?} }}\n\
         scenario = {{ steps = 20, initial_state = {ones:?} }}\n",
        &ones[..8]
    );
    let scratch = tempfile::tempdir().unwrap();
    let path = scratch.path().join("largest.toml");
    fs::write(&path, config).unwrap();
    run_matching_simulation(&path, 16);
}

#[test]
#[ignore = "needs QEMU"]
fn tolerance_finer_than_f32_fails() {
    let (status, printed) = script(
        &in_project("configs/satellite.toml"),
        &["--tolerance", "1e-12"],
    );
    assert!(
        status == Some(1) && printed.ends_with("\nfail\n"),
        "{printed}"
    );
}

#[test]
#[ignore = "needs QEMU"]
fn pass_conditions_are_judged_on_a_board_that_follows_the_true_model() {
    let scratch = tempfile::tempdir().unwrap();
    let path = scratch.path().join("lag.toml");
    for (gain, code, words) in [
        (1.0, 0, "passed       settling"),
        (0.1, 1, "FAILED       settling"),
    ] {
        let config = format!(
            "sample_time = 0.1\nhorizon = 5\ncost = {{ output = 1, input_rate = 0.1 }}\n\
             model = {{ time = 'discrete', a = 0.5, b = 1 }}\n\
             [scenario]\nsteps = 30\nreferences = [{{ tick = 0, value = 1 }}]\n\
             true_model = {{ time = 'discrete', a = 0.5, b = {gain} }}\n\
             pass = {{ settled_by = 20, settled_within = 0.01 }}"
        );
        fs::write(&path, config).unwrap();
        let (status, printed) = script(&path, &[]);
        assert!(status == Some(code) && printed.contains(words), "{printed}");
    }
}

#[test]
#[ignore = "needs the image"]
fn bad_argument_is_an_error_and_no_verdict() {
    for (config, flags, cause) in [
        ("configs/missing.toml", &[][..], "missing.toml"),
        ("docs/satellite-faults.toml", &[], "[scenario.faults]"),
        ("configs/satellite.toml", &["--faults", "5"], "0.05 for 5%"),
        (
            "configs/satellite.toml",
            &["--csv", "/dev/null"],
            "ordinary file",
        ),
    ] {
        let (status, printed) = script(&in_project(config), flags);
        assert!(status == Some(2) && printed.contains(cause), "{printed}");
    }
}
