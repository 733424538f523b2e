//! What users stored with the release of commit 4ec7180: its `recede init` wrote the config, its
//! `recede simulate --record` the recording, and its `recede export` the module. Never write these
//! again. A later release gets files of its own.

mod names;
mod plant;

use std::path::{Path, PathBuf};

use recede_solver::{Measurement, Status};

use crate::support::{Scratch, Table, json_of, recede, succeeds};

fn stored(name: &str) -> PathBuf {
    (Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cli/released")).join(name)
}

fn recorded(scratch: &Scratch) -> Table {
    let mut replay = recede("replay");
    replay
        .arg(stored("run.mcap"))
        .args(["--tolerance", "1e-12", "--csv"]);
    let result = json_of(replay.arg(scratch.path("recorded.csv")));
    assert!(result["ticks"] == 100 && result["close"] == 100, "{result}");
    Table::read(&scratch.path("recorded.csv"))
}

#[test]
fn the_config_gives_the_run_that_was_recorded() {
    let scratch = Scratch::new();
    let path = scratch.path("run.csv");
    succeeds(
        recede("simulate")
            .arg(stored("plant.toml"))
            .arg("--csv")
            .arg(&path),
    );
    let (then, now) = (
        recorded(&scratch).numbers("u0"),
        Table::read(&path).numbers("u0"),
    );
    assert_eq!((then.len(), now.len()), (100, 100));
    for (then, now) in then.iter().zip(now) {
        assert!((then - now).abs() < 1e-12, "{then} became {now}");
    }
}

#[test]
fn the_export_answers_as_was_recorded() {
    let table = recorded(&Scratch::new());
    let [first, second, inputs] = ["x0", "x1", "u0"].map(|name| table.numbers(name));
    let mut memory = plant::Memory::new();
    let mut controller = plant::controller(&mut memory).unwrap();
    for (tick, &input) in inputs.iter().enumerate() {
        let state = [first[tick] as f32, second[tick] as f32];
        let command = controller.tick(&Measurement::new(&state, &[1.0]));
        assert_eq!(command.status, Status::Optimal);
        assert!(
            (f64::from(command.input[0]) - input).abs() < 1e-5,
            "tick {tick}"
        );
    }
}
