//! Estimation, previews, delay, soft limits and operating points, by every way in.

mod limits;
mod looking;
pub(crate) mod norms;
mod solving;

use std::{fs, path::PathBuf};

use crate::{simulate::simulate, support::*};

pub(crate) const ROOM: &str = include_str!("room.toml");
/// A draught that the controller does not know of.
const LOAD: &str = "faults.disturbances = [{ tick = 10, input = [-0.5] }]\n";

struct Run {
    scratch: Scratch,
    config: PathBuf,
    summary: String,
    table: Table,
}

impl Run {
    /// A simulation of the room, with more lines in its scenario.
    fn with(lines: &str) -> Self {
        let scratch = Scratch::new();
        let config = scratch.file("room.toml", format!("{ROOM}{lines}"));
        let (summary, table) = simulate(&config, &scratch.path("run.csv"));
        Self {
            scratch,
            config,
            summary,
            table,
        }
    }
}

#[track_caller]
fn assert_near(found: f64, expected: f64) {
    assert!((found - expected).abs() < 1e-4, "{found} is not {expected}");
}

#[test]
fn the_simulated_room_is_delayed_disturbed_and_settles_in_its_own_units() {
    let Run { summary, table, .. } = Run::with(LOAD);
    assert_contains(
        &summary,
        &["optimal      200 of 200", "soft limits  gave way"],
    );
    assert_eq!(
        table.header[4..9].join(","),
        "air,wall,power,outside,measured_thermometer"
    );
    let [air, wall, power] = ["air", "wall", "power"].map(|name| table.numbers(name));
    // The first command, which is to cool, acts only from tick 2 to 3.
    assert_near(air[2], 20.0 + 0.8 * 4.8 + 0.15 * 0.3);
    assert_eq!(power[0], 1.0);
    assert_near(
        air[3],
        20.0 + 0.8 * (air[2] - 20.0) + 0.15 * (wall[2] - 15.0) - 0.6,
    );
    assert!(air[39] > 20.5, "it warms before the reference rises");
    assert_near(air[199], 22.0);
    assert_near(wall[199], 15.0 + (2.0 - 14.0) / 2.0);
    assert_near(table.numbers("estimated_wall")[199], wall[199]);
    assert_near(table.numbers(&table.header[11])[199], -0.5);
}

#[test]
fn over_grpc_the_run_is_the_same_to_the_byte_despite_noise_and_loss() {
    let run = Run::with(&format!(
        "{LOAD}faults.sensor_noise = [0.05]\nfaults.loss = 0.1\n"
    ));
    assert!(run.table.text("status").contains(&"lost"));
    assert_ne!(
        run.table.numbers("air"),
        run.table.numbers("measured_thermometer")
    );
    let (daemon, csv) = (
        Daemon::serve(&[&run.config]),
        run.scratch.path("remote.csv"),
    );
    succeeds(daemon.plant(&run.config).arg("--csv").arg(&csv));
    assert!(fs::read(csv).unwrap() == fs::read(run.scratch.path("run.csv")).unwrap());
}

#[test]
fn scenario_and_board_keys_that_do_not_fit_the_signals_are_refused() {
    let scratch = Scratch::new();
    for (config, lines, phrase) in [
        (ROOM, "faults.sensor_noise = [1, 1]", "has 1 sensor"),
        (
            ROOM,
            "[board]\nstate_at_zero = [0, 0]",
            "give sensor_at_zero",
        ),
        (CART, "[board]\nsensor_at_full = [1]", "give state_at_zero"),
        (
            ROOM,
            "[board]\nsensor_at_zero = [0]\nsensor_at_full = [40]",
            "disturbance_at_zero",
        ),
        (
            CART,
            "measured_disturbances = []",
            "no measured disturbances",
        ),
    ] {
        let config = scratch.file("bad.toml", format!("{config}{lines}"));
        refused(recede("check").arg(config), &[phrase]);
    }
}
