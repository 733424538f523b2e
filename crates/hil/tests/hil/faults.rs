//! The firmware on a line that spoils 5% of the frames each way.

use recede_hil::Traffic;
use recede_link::{Command, Message, Source};

use crate::support::{Rig, assert_satellite_story, in_project};

fn assert_exactly_the_spoiled_frames_are_lost(traffic: &Traffic) {
    let faults = traffic.faults;
    let kinds = [
        faults.dropped,
        faults.flipped,
        faults.repeated,
        faults.split,
        faults.delayed,
    ];
    assert!(!kinds.contains(&0), "{faults:?}");
    let lost = traffic.sent.len() - traffic.delivered.len();
    assert_eq!(lost as u64, faults.spoiled());
    let mut sent = traffic.sent.iter();
    assert!(
        traffic
            .delivered
            .iter()
            .all(|message| sent.any(|it| it == message))
    );
}

#[test]
#[ignore = "needs QEMU"]
fn no_damaged_frame_is_acted_on_and_the_slew_completes() {
    let (_board, mut rig) =
        Rig::emulated(&in_project("configs/satellite.toml"), 0.05, &["--lockstep"]);
    assert_satellite_story(&rig.finish());
    assert_exactly_the_spoiled_frames_are_lost(&rig.wire.to_board());
    assert_exactly_the_spoiled_frames_are_lost(&rig.wire.to_bridge());

    let pick = |message| match message {
        Message::Command(command) => Some(command),
        _ => None,
    };
    let whole: Vec<Command> = rig
        .wire
        .to_board()
        .delivered
        .into_iter()
        .filter_map(pick)
        .collect();
    let measurements = rig.measurements();
    for tick in 0..240 {
        let place = whole
            .iter()
            .position(|command| command.tick == tick)
            .unwrap();
        let next = measurements.iter().find(|it| it.tick == tick + 1).unwrap();
        assert_eq!(
            (next.source, &next.applied),
            (Source::Command, &whole[place].input)
        );
        // The chip has obeyed or ignored every whole command, so it never stayed out of step.
        assert_eq!(place, tick as usize + usize::from(next.ignored));
    }
    assert!(measurements.last().unwrap().damaged > 0);
}
