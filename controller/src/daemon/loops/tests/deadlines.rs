use recede_mpc::Controller;
use recede_proto::v1::{Source, Status as Outcome};

use super::*;

const MASSES: &str = include_str!("../../../../../configs/masses.toml");
const QUADROTOR: &str = include_str!("../../../../../configs/quadrotor.toml");

fn slow(text: &str) -> Rig {
    let mut rig = Rig::new(text);
    // Four looks fit in half a sample time, and the fifth does not.
    rig.pace = Duration::from_secs_f64(rig.held.config().sample_time() * 0.11);
    rig.next.reference.fill(5.0);
    rig
}

#[test]
fn a_solve_stops_at_half_the_sample_time_and_a_fallback_answers() {
    let mut rig = slow(CART);
    let command = rig.tick();
    assert_eq!(
        (command.status(), command.source()),
        (Outcome::Deadline, Source::Lqr)
    );
    assert_eq!((command.work, command.iterations), (4, 5));
    assert_eq!((rig.counts().deadline, rig.counts().fallbacks), (1, 1));
}

#[test]
fn in_lockstep_only_a_stated_budget_binds() {
    for (solver, status) in [
        ("", Outcome::Optimal),
        ("solver.time_budget = 0.002", Outcome::Deadline),
        ("solver.time_budget = 1e300", Outcome::Optimal),
    ] {
        let mut rig = slow(&format!("{CART}{solver}"));
        rig.next.real_time = false;
        assert_eq!(rig.tick().status(), status, "{solver}");
    }
    for bad in ["0", "-1", "nan", "inf", "'1 ms'"] {
        let refusal = responder(&format!("{CART}solver.time_budget = {bad}"))
            .err()
            .unwrap();
        assert!(
            refusal.message().contains("solver.time_budget"),
            "{refusal}"
        );
    }
}

#[test]
fn progress_adds_up_to_the_optimum_however_short_the_budget() {
    for text in [CART, QUADROTOR, MASSES] {
        for (admm, slower) in [("auto", 1), ("always", 1), ("always", 1000)] {
            let text = format!("{text}\n[solver]\nadmm = '{admm}'");
            let (mut hurried, mut calm) = (slow(&text), slow(&text));
            (hurried.pace, calm.pace) = (hurried.pace * slower, Duration::ZERO);
            let mut measurement = calm.next.clone();
            measurement.previous_input.clone_from(&calm.input);
            let optimum = calm.tick();
            let found = (0..2000).find_map(|tick| {
                measurement.tick = tick;
                Some(hurried.send(measurement.clone())).filter(|c| c.status() != Outcome::Deadline)
            });
            let found = found.expect("no progress");
            assert!(
                found.tick > 0 && found.status() == Outcome::Optimal,
                "{found:?}"
            );
            for (found, expected) in found.input.iter().zip(&optimum.input) {
                assert!((found - expected).abs() < 1e-6);
            }
        }
    }
}

#[test]
fn the_reported_work_repeats_a_run_bit_for_bit_with_no_clock() {
    for solver in ["admm = 'always'", "finish = false", "method = 'textbook'"] {
        let mut rig = slow(&format!("{CART}solver.{solver}"));
        let mut replay = Controller::new(&rig.held.config()).unwrap();
        for tick in 0..60 {
            rig.pace = Duration::from_micros(3000 >> (tick % 9));
            let Measurement {
                state, reference, ..
            } = rig.next.clone();
            let command = rig.tick();
            let mut grants = 0..command.work;
            let measurement = recede_mpc::Measurement::new(&state, &reference);
            let again = replay.tick_within(&measurement, &mut || grants.next().is_some());
            assert_eq!(again.input, command.input, "{solver}");
            assert_eq!(
                (again.iterations, again.work),
                (command.iterations, command.work)
            );
            assert_eq!(v1::Status::from(again.status), command.status());
        }
        assert!(rig.counts().deadline > 0, "{solver}");
    }
}
