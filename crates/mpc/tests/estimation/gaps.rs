//! Missing and bad readings, lost ticks, and estimates that are handed on.

use recede_mpc::{Controller, Measurement, Status};

use crate::rig::{Rig, SATELLITE, TANKS, edited, parse};

const SLEW: [f64; 2] = [1.0, 0.0];

fn fault(controller: &Controller) -> String {
    controller
        .last_command()
        .unwrap()
        .fault
        .unwrap()
        .to_string()
}

#[test]
fn a_dead_sensor_is_bridged_for_a_while_then_refused_until_it_returns() {
    let mut rig = Rig::new(&edited(
        SATELLITE,
        "[estimator]",
        "[estimator]\nmax_missing = 5",
    ));
    rig.run(&SLEW, 3);
    for missing in 1..=30 {
        let (status, error) = rig.tick(&SLEW, |readings| readings[0] = f64::NAN);
        if missing <= 5 {
            assert!(status == Status::Optimal && error < 1e-12, "{error}");
        } else {
            assert!(fault(&rig.controller).starts_with("measured[0] has had no reading"));
        }
    }
    rig.run(&SLEW, 200);
    assert!((rig.state[0] - 1.0).abs() < 1e-4, "{:?}", rig.state);
}

#[test]
fn no_tick_is_optimal_before_every_sensor_was_heard() {
    let mut rig = Rig::new(SATELLITE);
    rig.state[0] = 3.0;
    assert_eq!(rig.tick(&SLEW, |it| it[0] = f64::NAN).0, Status::Invalid);
    let (status, error) = rig.tick(&SLEW, |it| it[1] = f64::NAN);
    assert!(status == Status::Optimal && error < 1e-6, "{error}");
}

#[test]
fn a_bad_tick_does_not_spoil_the_estimate() {
    let mut rig = Rig::new(SATELLITE);
    rig.run(&SLEW, 3);
    for wild in [f64::INFINITY, -2e12] {
        assert_eq!(rig.tick(&SLEW, |it| it[1] = wild).0, Status::Invalid);
        assert!(fault(&rig.controller).starts_with("measured[1] is"));
    }
    assert_eq!(rig.tick(&[f64::NAN; 2], |_| ()).0, Status::Invalid);
    let (status, error) = rig.tick(&SLEW, |_| ());
    assert!(status == Status::Optimal && error < 1e-12, "{error}");
}

#[test]
fn states_and_readings_are_never_taken_for_each_other() {
    let (plain, _) = SATELLITE.split_once("[estimator]").unwrap();
    for (text, state, measured, message) in [
        (
            SATELLITE,
            4,
            0,
            "state was sent, but the config has an [estimator]",
        ),
        (
            SATELLITE,
            0,
            0,
            "measured has length 0, but the model needs 2",
        ),
        (
            plain,
            4,
            2,
            "measured was sent, but the config has no [estimator]",
        ),
    ] {
        let mut controller = Controller::new(&parse(text)).unwrap();
        let zeros = [0.0; 4];
        controller
            .tick(&Measurement::new(&zeros[..state], &SLEW).with_measured(&zeros[..measured]));
        assert!(
            fault(&controller).starts_with(message),
            "{}",
            fault(&controller)
        );
    }
}

#[test]
fn lost_ticks_are_predicted_with_the_inputs_that_acted() {
    // With a delay the controller takes the input to be held. Without one it also follows a ramp.
    for (delay, ramp) in [(0, 0.0), (0, -0.01), (2, 0.0)] {
        for gap in 1..6 {
            let keys = format!("[model]\ninput_delay = {delay}");
            let mut rig = Rig::new(&edited(SATELLITE, "[model]", &keys));
            rig.run(&SLEW, 8);
            (0..gap).for_each(|_| rig.send(vec![rig.input()[0] + ramp]));
            rig.controller.skip_ticks(gap);
            let (status, error) = rig.tick(&SLEW, |it| it.fill(f64::NAN));
            assert!(
                status == Status::Optimal && error < 1e-12,
                "{delay}, {gap}: {error}"
            );
        }
    }
}

#[test]
fn a_restart_forgets_the_estimate() {
    let mut rig = Rig::new(TANKS);
    rig.run(&[15.0, 14.0], 30);
    rig.controller.skip_ticks(u64::MAX);
    rig.run(&[15.0, 14.0], 1);
    let command = rig.controller.last_command().unwrap();
    assert_eq!(
        (&command.estimate[2..], command.loads),
        (&[1.8, 1.4][..], &[0.0; 2][..])
    );
}

#[test]
fn a_live_change_and_a_restored_estimate_go_on_bit_for_bit() {
    let reference = [15.0, 14.0];
    let [mut whole, mut changed, mut restored] = [(); 3].map(|()| Rig::new(TANKS));
    for rig in [&mut whole, &mut changed, &mut restored] {
        rig.run(&reference, 30);
    }
    let mut next = Controller::new(&parse(TANKS)).unwrap();
    let heap = allocation_counter::measure(|| next.take_over(&changed.controller));
    assert_eq!(heap.count_total, 0);
    changed.controller = next;

    let recorded = whole.controller.last_command().unwrap();
    assert!(recorded.loads[0] < -0.1, "the first pump is weak");
    restored.controller.reset();
    assert!(!restored.controller.restore_estimate(recorded.estimate, &[]));
    assert!(
        restored
            .controller
            .restore_estimate(recorded.estimate, recorded.loads)
    );

    let [wanted, changed, restored] = [whole, changed, restored].map(|mut rig| {
        rig.run(&reference, 1);
        let command = rig.controller.last_command().unwrap();
        [command.estimate, command.loads, command.target_input].concat()
    });
    assert_eq!((&changed, &restored), (&wanted, &wanted));
}
