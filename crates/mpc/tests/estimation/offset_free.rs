//! Closed loops with a wrong model and a load.

use crate::rig::{Rig, SATELLITE, TANKS, distance, edited, parse, with_estimator};

const LEVELS: [f64; 2] = [15.0, 14.0];

/// The tanks with weak pumps and a leak, once they are at rest.
fn leaking(text: &str, reference: &[f64]) -> Rig {
    let mut rig = Rig::new(text);
    rig.load[0] = -0.1;
    rig.run(reference, 700);
    rig
}

#[test]
fn the_tanks_settle_at_the_reference_despite_gain_error_and_a_load() {
    let all_levels = "[estimator]\nmeasured = ['level_1', 'level_2', 'level_3', 'level_4']";
    let own_loads = "load_to_state = [[1, 0], [0, 1], [0, 0], [0, 0]]";
    for (from, to) in [
        ("", ""),
        ("offset_free = true", "offset_free = 'input'"),
        ("offset_free = true", "offset_free = 'output'"),
        ("offset_free = true", own_loads),
        ("[estimator]", all_levels),
        ("[cost]", "[cost]\nterminal = 'riccati'"),
        (
            "[model]",
            "blocks = [1, 2, 4]\n[preview]\nreference = true\n[model]\ninput_delay = 2",
        ),
        (
            "sensor_noise = 0.05\nprocess_noise = 0.01\noffset_free = true\nload_noise = 0.05",
            "offset_free = true",
        ),
    ] {
        let offset = distance(
            &leaking(&edited(TANKS, from, to), &LEVELS).output(),
            &LEVELS,
        );
        assert!(offset < 1e-6, "{offset} with {to}");
    }
    let without = edited(TANKS, "offset_free = true\nload_noise = 0.05", "");
    assert!(distance(&leaking(&without, &LEVELS).output(), &LEVELS) > 0.1);
}

#[test]
fn an_unreachable_reference_leads_to_the_nearest_steady_state() {
    let text = TANKS.split_once("[scenario]").unwrap().0;
    let text = &edited(text, "state_min = [0, 0, 0, 0]", "");
    let reference = [12.5, 0.0];
    let rig = leaking(text, &reference);
    let (output, input) = (rig.output(), rig.input());
    let target = rig.controller.last_command().unwrap().target_output;
    assert!(distance(&output, target) < 1e-6 && distance(&output, &reference) > 1.0);
    assert!(input[0] < 5.99 && input[1] < 1e-9, "{input:?}");

    // No other pair of voltages comes to rest nearer the reference.
    for change in [[1e-4, 0.0], [-1e-4, 0.0], [0.0, 1e-4]] {
        let mut other = Rig::new(text);
        other.load[0] = -0.1;
        (0..1000).for_each(|_| other.send(vec![input[0] + change[0], input[1] + change[1]]));
        assert!(distance(&other.output(), &reference) > distance(&output, &reference));
    }
}

#[test]
fn a_plant_with_integrators_gets_loads_that_can_be_told_from_them() {
    let text = with_estimator(
        SATELLITE,
        "measured = ['angle', 'deflection']\noffset_free = true",
    );
    assert_eq!(
        parse(&text).estimator().unwrap().loads()[0],
        "load_on_input_torque"
    );
    let mut rig = Rig::new(&text);
    rig.load = vec![0.0, 0.0, 0.001, -0.002];
    rig.run(&[1.0, 0.0], 1500);
    assert!((rig.state[0] - 1.0).abs() < 1e-9, "{:?}", rig.state);
}

#[test]
fn a_measured_disturbance_is_not_taken_for_a_load() {
    let mut rig = Rig::new(
        "sample_time = 1\nhorizon = 10\ncost = { output = 1, input = 1 }\n\
         estimator.offset_free = true\n[model]\ntime = 'discrete'\n\
         a = 0.8\nb = 0.5\nc = 2\nd = 0.1\ne = 0.3\nf = -0.7\naffine = 0.2\n\
         operating_point = { state = 5, input = 1, output = 20, disturbance = 3 }",
    );
    for disturbance in [3.0, 4.0, -1.0] {
        rig.disturbance = vec![disturbance];
        rig.run(&[22.0], 60);
        assert!(distance(&rig.output(), &[22.0]) < 1e-9);
        rig.disturbance = vec![0.0];
        rig.run(&[22.0], 2);
        assert!(rig.controller.last_command().unwrap().loads[0].abs() < 1e-12);
    }
}
