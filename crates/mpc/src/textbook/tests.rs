//! Section VI.B of Raghunathan and Di Cairano: the satellite's infeasible tick.

use nalgebra::DVector;
use recede_qp::{Problem, Status};

use super::*;
use crate::{Controller, Signal};

/// The shipped satellite, with the state and previous input of its tick 2.
fn infeasible_tick() -> (Config, Vec<f64>, Vec<f64>) {
    let config = Config::parse(
        include_str!("../../tests/cases/satellite.toml"),
        "satellite",
    )
    .unwrap();
    let mut controller = Controller::new(&config).unwrap();
    let (mut state, mut input) = (vec![0.0, -0.45, 0.5, 0.0], Vec::new());
    for _ in 0..2 {
        let now = state.clone();
        input = controller
            .tick(&Measurement::new(&now, &[1.0]))
            .input
            .to_vec();
        config.model.advance(&now, &input, &mut state);
    }
    (config, state, input)
}

/// The closest points of the dynamics and the box, as the exact QP method finds them: the least
/// distance, and the eight inputs inside the box.
fn closest(config: &Config, state: &[f64]) -> (f64, Vec<f64>) {
    // The variables are the inputs of `y`, those of `w`, and the deflections of `w`.
    let (mut gaps, mut offsets) = (Matrix::zeros(16, 24), DVector::zeros(16));
    let (mut free, mut forced) = (DVector::from_column_slice(state), Matrix::zeros(4, 24));
    for k in 0..8 {
        (free, forced) = (&config.model.a * free, &config.model.a * forced);
        forced.set_column(k, &config.model.b.column(0));
        gaps.set_row(8 + k, &forced.row(1));
        (gaps[(k, k)], gaps[(k, 8 + k)], gaps[(8 + k, 16 + k)]) = (1.0, -1.0, -1.0);
        offsets[8 + k] = free[1];
    }
    let hessian = gaps.tr_mul(&gaps);
    let limits = [
        f64::INFINITY,
        config.limits(Signal::Input).max()[0],
        config.limits(Signal::State).max()[1],
    ];
    let [lower, upper] = [-1.0, 1.0].map(|sign| limits.map(|limit| [sign * limit; 8]).concat());
    let rows: Vec<_> = hessian.as_slice().chunks(24).collect();
    let problem = Problem::new(&rows, gaps.tr_mul(&offsets).as_slice()).unwrap();
    let x = problem
        .with_bounds(&lower, &upper)
        .unwrap()
        .solve(None)
        .x
        .unwrap();
    (
        (gaps * DVector::from_column_slice(&x) + offsets).norm(),
        x[8..16].into(),
    )
}

#[test]
fn y_and_w_settle_at_the_closest_points_while_the_multipliers_diverge() {
    let (config, state, input) = infeasible_tick();
    let (distance, inputs) = closest(&config, &state);
    assert!(distance > 1e-4);
    // The limit does not depend on the step size.
    for options in [
        Options::default(),
        Options::default().with_step_size(100.0).unwrap(),
    ] {
        let mut textbook = Textbook::new(&config, options).unwrap();
        textbook.begin(&Measurement::new(&state, &[1.0]), &input);
        let trace: Vec<_> = (0..100_000).map(|_| textbook.iterate()).collect();
        let first = trace
            .iter()
            .position(|progress| progress.suggestion.is_some())
            .unwrap();
        assert_eq!(trace[first].suggestion, Some(Status::Infeasible));

        let (half, last) = (trace[49_999], trace[99_999]);
        println!(
            "distance {distance:e}; (34) holds at {}; {last:?}",
            first + 1
        );
        assert!(last.delta_y.max(last.delta_w) < 1e-9);
        assert!((last.gap / distance - 1.0).abs() < 1e-7);
        assert!((textbook.first_input()[0] - inputs[0]).abs() < 1e-9);
        assert!(((last.lambda - half.lambda) / (50_000.0 * distance) - 1.0).abs() < 1e-3);
        assert!(last.cos_theta > half.cos_theta && last.cos_theta > 0.9999);
    }
}
