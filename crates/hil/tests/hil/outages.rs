//! The firmware on its own timer, when the daemon dies or the board is reset.

use recede_hil::Emulator;
use recede_link::{Measurement, Message, Source};

use crate::support::{Rig, in_project};

/// As in `lag.toml`.
const PLAN_TICKS: usize = 3;
const SAFE_INPUT: [f32; 1] = [-0.25];

fn is_controlled(measurement: &Measurement) -> bool {
    measurement.source == Source::Command && (measurement.state[0] - 0.5).abs() < 0.05
}

fn controlled_board() -> (Emulator, Rig, Measurement) {
    let (board, rig) = Rig::emulated(&in_project("crates/hil/tests/hil/lag.toml"), 0.0, &[]);
    let measurement = rig.next("control", is_controlled);
    (board, rig, measurement)
}

#[test]
#[ignore = "needs QEMU"]
fn board_plays_its_plan_then_the_safe_input_until_the_daemon_returns() {
    let (_board, mut rig, before) = controlled_board();
    rig.daemon = None;
    rig.bridge.wait_for("daemon lost").unwrap();
    let lost_at = rig.next("a tick", |_| true).tick;
    rig.next("more ticks", |it| it.tick > lost_at + PLAN_TICKS as u32 + 2);

    let measurements = rig.measurements();
    let last = measurements
        .iter()
        .rposition(|it| it.source == Source::Command)
        .unwrap();
    let plan = rig
        .wire
        .to_board()
        .sent
        .into_iter()
        .find_map(|message| match message {
            Message::Command(it) if it.tick + 1 == measurements[last].tick => Some(it.plan),
            _ => None,
        });
    let (planned, safe) = measurements[last + 1..].split_at(PLAN_TICKS);
    let played: Vec<f32> = planned.iter().map(|it| it.applied[0]).collect();
    assert_eq!(played, plan.unwrap()[..]);
    assert!(planned.iter().all(|it| it.source == Source::Plan));
    assert!(!safe.is_empty());
    assert!(
        safe.iter()
            .all(|it| it.source == Source::Safe && it.applied == SAFE_INPUT)
    );

    rig.restart_daemon();
    assert_eq!(
        rig.next("control to resume", is_controlled).session,
        before.session
    );
}

#[test]
#[ignore = "needs QEMU"]
fn reset_is_noticed_and_a_new_session_takes_control() {
    let (mut board, mut rig, before) = controlled_board();
    board.reset().unwrap();
    rig.bridge.wait_for("board was reset").unwrap();
    let after = rig.next("control to resume", is_controlled);
    assert_ne!(after.session, before.session);
    let first = rig
        .measurements()
        .into_iter()
        .find(|it| it.session == after.session)
        .unwrap();
    assert_eq!((first.tick, first.state[0]), (0, 0.125));
}
