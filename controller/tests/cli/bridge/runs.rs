use std::{fs, process::Command};

use nix::sys::signal::Signal;

use super::rig::*;
use crate::{simulate::simulate, support::*};

#[test]
fn the_satellite_in_lockstep_follows_the_simulation_despite_a_damaged_handshake() {
    let rig = Rig::new(&fs::read_to_string(satellite()).unwrap());
    rig.board().bench().spoilings = 3;
    let summary = succeeds(&mut rig.bridge(&["--lockstep"]));
    assert_eq!(rig.board().bench().spoilings, 0);
    assert_contains(&summary, &["240 ticks", "round trip", "0 missed ticks"]);

    let csv = rig.scratch.path("simulated.csv");
    simulate(&satellite(), &csv);
    let (board, simulated) = (rig.table(), Table::read(&csv));
    board.assert_is_the_satellite_slew();
    assert_eq!(board.header, simulated.header);
    for column in ["tick", "time", "angle", "deflection", "torque"] {
        for (a, b) in board.numbers(column).iter().zip(simulated.numbers(column)) {
            assert!((a - b).abs() < 1e-3, "{column}: {a} and {b}");
        }
    }
}

#[test]
fn flags_replace_the_reference_and_the_length_of_the_scenario() {
    let rig = Rig::new(CART);
    let json = json_of(&mut rig.bridge(&["--lockstep", "--reference", "-10", "--ticks", "3"]));
    assert_eq!(json["ticks"], 3);
    assert_eq!(json["link"]["outages"]["board_resets"], 0);
    let table = rig.table();
    assert_eq!(table.numbers("push"), [-0.25, -0.5, -0.75]);
    assert_eq!(table.numbers("position"), [0.0, -0.25, -0.75]);
}

#[test]
fn pins_follow_their_scales_and_are_left_at_the_safe_input() {
    let rig = Rig::new(&wired_cart());
    rig.start().interrupt();
    rig.await_level(SAFE);
    assert!(rig.table().numbers("position").iter().all(|&x| x == -2.0));
    // A session that had not been stopped would be rejoined.
    assert_contains(&rig.start().interrupt(), &["session started"]);
}

/// The bridge as `launcher` starts it.
fn launched(rig: &Rig, launcher: &[&str]) -> Bridge {
    let (bridge, mut command) = (rig.bridge(&[]), Command::new(launcher[0]));
    command.args(&launcher[1..]).arg(bridge.get_program());
    command.args(bridge.get_args());
    rig.start_as(command)
}

#[test]
fn closing_the_terminal_sends_the_board_safe() {
    let rig = Rig::new(&wired_cart());
    // The tests themselves may run under nohup.
    launched(&rig, &["env", "--default-signal=HUP"]).end_with(Signal::SIGHUP);
    rig.await_level(SAFE);
    assert_contains(&rig.start().interrupt(), &["session started"]);
}

#[test]
fn under_nohup_the_bridge_outlives_its_terminal() {
    let rig = Rig::new(&wired_cart());
    let bridge = launched(&rig, &["nohup"]);
    signal(&bridge.process, Signal::SIGHUP);
    rig.board().bench().must_reset = true;
    bridge.await_log("board was reset");
    rig.await_level(PUSHING);
    bridge.interrupt();
}

#[test]
fn a_second_bridge_cannot_take_the_port() {
    let rig = Rig::new(&wired_cart());
    let _first = rig.start();
    refused(&mut rig.bridge(&[]), &["close the program that has it"]);
}
