//! Section VI.B of Raghunathan and Di Cairano: the satellite's infeasible tick.

use nalgebra::DVector;
use recede_qp::textbook::Options;
use recede_qp::{Problem as Qp, Status};

use super::*;
use crate::spec::{CostSpec, LimitsSpec, ModelSpec};

/// The shipped satellite, with the state and previous input of its tick 2.
fn infeasible_tick() -> (Problem, Vec<f64>, Vec<f64>) {
    let a = [
        [0.0, 0.0, 0.0, 1.0],
        [0.0, 0.0, 1.0, 0.0],
        [0.0, -0.575 / 3.0, -0.46 / 3.0, 0.0],
        [0.0, 0.025, 0.02, 0.0],
    ];
    let model = ModelSpec::continuous(a, [[0.0], [0.0], [-0.5], [0.5]]).c([[1.0, 0.0, 0.0, 0.0]]);
    let states = [f64::INFINITY, 0.47, f64::INFINITY, f64::INFINITY];
    let limits = LimitsSpec::default().input_min(-0.1).input_max(0.1);
    let problem = Problem::builder(0.25, 8, model)
        .cost(CostSpec::default().output(1.0).input_rate(4.0))
        .limits(limits.state_min(states.map(|it| -it)).state_max(states))
        .build()
        .unwrap();
    let mut kernel = HeapKernel::new(&problem).unwrap();
    let (mut state, mut input) = (vec![0.0, -0.45, 0.5, 0.0], Vec::new());
    for _ in 0..2 {
        let now = state.clone();
        let measurement = Measurement::new(&now, &[1.0]);
        input = kernel.with(|it| it.tick(&measurement, &mut || true, drop).input.to_vec());
        problem.model.advance(&now, &input, &mut state);
    }
    (problem, state, input)
}

/// The closest points of the dynamics and the box, as the exact QP method finds them: the least
/// distance, and the eight inputs inside the box.
fn closest(problem: &Problem, state: &[f64]) -> (f64, Vec<f64>) {
    // The variables are the inputs of `y`, those of `w`, and the deflections of `w`.
    let (mut gaps, mut offsets) = (Matrix::zeros(16, 24), DVector::zeros(16));
    let (mut free, mut forced) = (DVector::from_column_slice(state), Matrix::zeros(4, 24));
    for k in 0..8 {
        (free, forced) = (&problem.model.a * free, &problem.model.a * forced);
        forced.set_column(k, &problem.model.b.column(0));
        gaps.set_row(8 + k, &forced.row(1));
        (gaps[(k, k)], gaps[(k, 8 + k)], gaps[(8 + k, 16 + k)]) = (1.0, -1.0, -1.0);
        offsets[8 + k] = free[1];
    }
    let hessian = gaps.tr_mul(&gaps);
    let limits = [
        f64::INFINITY,
        problem.limits(Signal::Input).max()[0],
        problem.limits(Signal::State).max()[1],
    ];
    let [lower, upper] = [-1.0, 1.0].map(|sign| limits.map(|limit| [sign * limit; 8]).concat());
    let rows: Vec<_> = hessian.as_slice().chunks(24).collect();
    let qp = Qp::new(&rows, gaps.tr_mul(&offsets).as_slice()).unwrap();
    let x = qp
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
    let (problem, state, input) = infeasible_tick();
    let (distance, inputs) = closest(&problem, &state);
    assert!(distance > 1e-4);
    // The limit does not depend on the step size.
    for options in [
        Options::default(),
        Options::default().with_step_size(100.0).unwrap(),
    ] {
        let mut textbook = Iteration::new(&problem, options).unwrap();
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
