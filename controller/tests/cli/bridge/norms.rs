//! Norm limits over the serial link.

use super::rig::*;
use crate::{features::norms::*, support::*};

#[test]
fn the_board_lands_inside_the_norms_though_it_rounds_to_f32() {
    for (config, ignores_norms) in [(lander(""), true), (lander(RATE_LIMITS), false)] {
        let rig = Rig::new(&config);
        rig.board().bench().ignores_norms = ignores_norms;
        let summary = succeeds(&mut rig.bridge(&["--lockstep"]));
        assert_contains(&summary, &["passed       limits"]);
        assert_thrust_keeps_its_norms(&rig.table());
        assert_eq!(rig.board().bench().was_sent_norms, !ignores_norms);
    }
}

#[test]
fn a_board_that_could_break_a_norm_is_refused() {
    let rig = Rig::new(&lander(RATE_LIMITS));
    rig.board().bench().ignores_norms = true;
    let phrases = [
        "knows no norm limits",
        "|fx, fy, fz|",
        "update the firmware",
    ];
    refused(&mut rig.bridge(&["--lockstep"]), &phrases);

    let more = "norms = [".to_owned() + &"{ of = ['fx'], max = 9 },".repeat(7);
    let rig = Rig::new(&lander("").replace("norms = [", &more));
    refused(&mut rig.bridge(&["--lockstep"]), &["9 norms of inputs"]);
}
