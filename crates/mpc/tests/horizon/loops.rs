//! Closed loops that show what each feature is for.

use std::collections::VecDeque;
use std::f64::consts::TAU;

use recede_mpc::{Controller, Measurement, Status};

use crate::{build, largest};

const QUADROTOR: &str = include_str!("../cases/quadrotor.toml");
const AIRCRAFT: &str = include_str!("../cases/afti16.toml");

/// A tank at rest at 12 cm under 3 V and an outflow of 2.
const TANK: &str = "sample_time = 1\nhorizon = 12\n\
    cost = { output = [1], input = [0.01], terminal = 'riccati' }\n\
    limits = { input_min = [1], input_max = [6] }\n\
    [model]\ntime = 'continuous'\na = [[-0.1]]\nb = [[0.5]]\ne = [[-0.4]]\n\
    operating_point = { state = [12], input = [3], disturbance = [2] }\n";

/// The root mean square distance from a figure of eight, in its second round.
fn figure_of_eight(preview: &str) -> f64 {
    const PERIOD: usize = 100;
    let (config, mut controller) = build(&format!("{preview}\n{QUADROTOR}")).unwrap();
    // With the speeds that belong to it, so that the controller without preview is at its best.
    let path = |tick: usize| {
        let rate = TAU / (PERIOD as f64 * config.sample_time());
        let angle = TAU * tick as f64 / PERIOD as f64;
        let mut point = [0.0; 12];
        point[3..6].copy_from_slice(&[2.0 * angle.sin(), (2.0 * angle).sin(), 1.0]);
        point[9..11].copy_from_slice(&[2.0 * rate * angle.cos(), 2.0 * rate * (2.0 * angle).cos()]);
        point
    };
    let (mut state, mut squares) = ([0.0; 12], 0.0);
    for tick in 0..2 * PERIOD {
        let (now, sensed) = (path(tick), state);
        let later: Vec<f64> = (1..=config.reference_preview())
            .flat_map(|k| path(tick + k))
            .collect();
        let command =
            controller.tick(&Measurement::new(&sensed, &now).with_reference_preview(&later));
        assert_eq!(command.status, Status::Optimal);
        if tick >= PERIOD {
            squares += (3..6).map(|i| (state[i] - now[i]).powi(2)).sum::<f64>();
        }
        config.model().advance(&sensed, command.input, &mut state);
    }
    (squares / PERIOD as f64).sqrt()
}

#[test]
fn preview_more_than_halves_the_error_on_a_figure_of_eight() {
    let [without, with] = ["", "preview.reference = true"].map(figure_of_eight);
    println!("{without:.4} m without preview, {with:.4} m with it");
    assert!(with < without / 2.0);
}

/// The aircraft's largest angle of attack behind two ticks of delay, and its last pitch.
fn delayed_pitch_up(model_key: &str) -> [f64; 2] {
    let toml = AIRCRAFT.replace("[model]", &format!("[model]\n{model_key}"));
    let (config, mut controller) = build(&toml).unwrap();
    let (mut state, mut attack) = ([0.0; 4], 0.0);
    let mut line = VecDeque::from([vec![0.0; 2], vec![0.0; 2]]);
    for _ in 0..80 {
        let sensed = state;
        line.push_back(
            controller
                .tick(&Measurement::new(&sensed, &[0.0, 10.0]))
                .input
                .into(),
        );
        config
            .model()
            .advance(&sensed, &line.pop_front().unwrap(), &mut state);
        attack = largest([attack, state[1]]);
    }
    [attack, state[3]]
}

#[test]
fn the_delayed_aircraft_keeps_its_limits_only_with_compensation() {
    let [[without, _], [with, pitch]] = ["", "input_delay = 2"].map(delayed_pitch_up);
    println!("{without:.4} degrees without compensation, {with:.9} with it, pitch {pitch:.4}");
    assert!((0.499..=0.5 + 1e-8).contains(&with) && (pitch - 10.0).abs() < 0.05);
    assert!(without > 1.0);
}

#[test]
fn a_plant_at_its_operating_point_stays_there_in_absolute_units() {
    let (config, mut controller) = build(&format!("{TANK}input_delay = 3")).unwrap();
    assert_eq!(config.safe_input(), [3.0]);
    assert_eq!(config.model().operating_point().output, [12.0]);
    let command = controller.tick(&Measurement::new(&[12.0], &[12.0]).with_disturbance(&[2.0]));
    assert!((command.input[0] - 3.0).abs() < 1e-12);
    assert!((controller.plan_start()[0] - 12.0).abs() < 1e-12);
}

#[test]
fn a_continuous_disturbance_and_affine_term_are_held_like_an_input() {
    let (config, _) = build(&format!("{TANK}affine = [0.7]")).unwrap();
    let mut next = [0.0];
    config
        .model()
        .advance_with(&[13.0], &[5.0], &[3.0], &mut next);
    let decay = (-0.1_f64).exp();
    let wanted = 12.0 + decay + (1.0 - decay) / 0.1 * (0.5 * 2.0 - 0.4 + 0.7);
    assert!((next[0] - wanted).abs() < 1e-13);
}

#[test]
fn a_previewed_disturbance_is_met_in_time_despite_a_delay() {
    let worst_level = |preview: usize| {
        let toml = format!("preview.disturbance = {preview}\n{TANK}input_delay = 3");
        let (config, mut controller) = build(&toml).unwrap();
        let outflow: Vec<f64> = (0..60)
            .map(|tick| if tick < 20 { 2.0 } else { 4.0 })
            .collect();
        let (mut level, mut acting) = ([12.0], [3.0]);
        largest((0..40).map(|tick| {
            let (sensed, now) = (level, &outflow[tick..=tick]);
            acting.copy_from_slice(&controller.pending_inputs()[..1]);
            let later = &outflow[tick + 1..][..preview];
            controller.tick(
                &Measurement::new(&sensed, &[12.0])
                    .with_disturbance(now)
                    .with_disturbance_preview(later),
            );
            config
                .model()
                .advance_with(&sensed, &acting, now, &mut level);
            level[0] - 12.0
        }))
    };
    assert!(worst_level(0) > 2.0 && worst_level(15) < 0.05);
}

#[test]
fn the_record_of_pending_inputs_follows_corrections_gaps_and_live_changes() {
    let delayed = |ticks| build(&format!("{TANK}input_delay = {ticks}")).unwrap().1;
    let tick = |controller: &mut Controller, state: f64, previous: f64| {
        let (state, previous) = ([state], [previous]);
        let measurement = Measurement::new(&state, &[12.0]).with_disturbance(&[2.0]);
        controller
            .tick(&measurement.with_previous_input(&previous))
            .input[0]
    };
    let mut controller = delayed(3);
    let first = tick(&mut controller, 11.0, 1.5);
    assert_eq!(controller.pending_inputs(), [1.5, 1.5, first]);
    let fallback = tick(&mut controller, f64::NAN, 2.5);
    assert_eq!(controller.pending_inputs(), [1.5, 2.5, fallback]);
    controller.skip_ticks(1);
    assert_eq!(controller.pending_inputs(), [2.5, fallback, fallback]);

    let (mut longer, mut shorter) = (delayed(5), delayed(1));
    longer.take_over(&controller);
    shorter.take_over(&controller);
    assert_eq!(longer.pending_inputs(), [1.5, 1.5, 2.5, fallback, fallback]);
    assert_eq!(shorter.pending_inputs(), [fallback]);

    controller.skip_ticks(u64::MAX);
    let last = tick(&mut controller, 11.0, 4.0);
    assert_eq!(controller.pending_inputs(), [4.0, 4.0, last]);
    controller.reset();
    assert_eq!(controller.pending_inputs(), [3.0; 3]);
}
