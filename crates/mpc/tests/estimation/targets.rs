//! Steady-state targets, against clarabel.

#![expect(clippy::toplevel_ref_arg, reason = "nalgebra's `stack!` expands to it")]

use clarabel::algebra::CscMatrix;
use clarabel::solver::{DefaultSettings, DefaultSolver, IPSolver, SolverStatus, SupportedConeT};
use nalgebra::{DMatrix, stack};
use recede_mpc::{Controller, Measurement, SentLimits, Side, Signal};

use crate::rig::{TANKS, distance, parse, random, toml};

type Matrix = DMatrix<f64>;

/// Minimises `|effect v - wanted|²` with `equal v = value`, and each entry within its bound.
fn nearest(
    (effect, wanted): (&Matrix, &Matrix),
    (equal, value): (&Matrix, &Matrix),
    bounds: &Matrix,
) -> Matrix {
    let sparse = |matrix: Matrix| {
        let rows = matrix.row_iter().map(|row| row.iter().copied().collect());
        CscMatrix::from(&rows.collect::<Vec<Vec<f64>>>())
    };
    let size = bounds.len();
    let (above, below) = (Matrix::identity(size, size), -Matrix::identity(size, size));
    let mut solver = DefaultSolver::new(
        &sparse(effect.tr_mul(effect).upper_triangle()),
        (-effect.tr_mul(wanted)).as_slice(),
        &sparse(stack![equal; above; below]),
        stack![value; bounds; bounds].as_slice(),
        &[
            SupportedConeT::ZeroConeT(value.len()),
            SupportedConeT::NonnegativeConeT(2 * size),
        ],
        DefaultSettings {
            verbose: false,
            tol_gap_abs: 1e-13,
            tol_gap_rel: 1e-13,
            ..DefaultSettings::default()
        },
    )
    .unwrap();
    solver.solve();
    let status = solver.solution.status;
    assert!(
        matches!(status, SolverStatus::Solved | SolverStatus::AlmostSolved),
        "{status:?}"
    );
    Matrix::from_column_slice(size, 1, &solver.solution.x)
}

#[test]
fn the_target_is_nearest_the_reference_and_then_cheapest() {
    let (mut unreachable, mut reached_around_a_limit) = (0, 0);
    for seed in 0..300 {
        let rng = &mut fastrand::Rng::with_seed(seed);
        let (inputs, outputs) = (rng.usize(1..5), rng.usize(1..4));
        let states = outputs + rng.usize(0..3);
        let mut a = random(rng, states, states) * 0.4;
        if rng.bool() {
            a.set_column(0, &Matrix::identity(states, 1).column(0));
        }
        let (b, c) = (random(rng, states, inputs), random(rng, outputs, states));
        let d = random(rng, outputs, inputs) * f64::from(rng.bool());
        let mut positive = |count| random(rng, count, 1).abs().add_scalar(0.2);
        let [by_output, by_input] =
            [outputs, inputs].map(|count| Matrix::from_diagonal(&positive(count).column(0)));
        let (state_max, input_max) = (positive(states) * 3.0, positive(inputs));
        let mut controller = Controller::new(&parse(&format!(
            "sample_time = 1\nhorizon = 2\nestimator.offset_free = true\n\
             model = {{ time = 'discrete', a = {}, b = {}, c = {}, d = {} }}\n\
             cost = {{ output = {}, input = {} }}\n\
             limits = {{ state_min = {}, state_max = {}, input_min = {}, input_max = {} }}",
            toml(&a),
            toml(&b),
            toml(&c),
            toml(&d),
            toml(&by_output.pow(2)),
            toml(&by_input.pow(2)),
            toml(&-&state_max),
            toml(&state_max),
            toml(&-&input_max),
            toml(&input_max),
        )))
        .unwrap();
        let (rest, output) = (
            stack![a - Matrix::identity(states, states), b],
            stack![c, d],
        );
        let (bounds, zeros) = (stack![state_max; input_max], Matrix::zeros(states, 1));
        for size in [0.3, 1.0, 3.0] {
            let (reference, readings) = (random(rng, outputs, 1) * size, vec![0.0; outputs]);
            let measurement = Measurement::new(&[], reference.as_slice()).with_measured(&readings);
            let command = controller.tick(&measurement.with_previous_input(&[0.0; 4][..inputs]));
            let goal = (&(&by_output * &output), &(&by_output * &reference));
            let wanted = &output * nearest(goal, (&rest, &zeros), &bounds);
            let gap = distance(command.target_output, wanted.as_slice());
            assert!(gap < 1e-5, "seed {seed}: outputs are off by {gap}");
            if distance(reference.as_slice(), wanted.as_slice()) > 1e-5 {
                unreachable += 1;
                continue;
            }
            assert!(
                distance(command.target_output, reference.as_slice()) < 1e-9,
                "seed {seed}"
            );
            let goal = (
                &stack![Matrix::zeros(inputs, states), by_input],
                &Matrix::zeros(inputs, 1),
            );
            let wanted = nearest(
                goal,
                (&stack![rest; output], &stack![zeros; reference]),
                &bounds,
            );
            let gap = distance(command.target_input, &wanted.as_slice()[states..]);
            assert!(gap < 1e-3, "seed {seed}: inputs are off by {gap}");
            reached_around_a_limit += usize::from((&bounds - wanted.abs()).min() < 1e-6);
        }
    }
    assert!(
        unreachable > 100 && reached_around_a_limit > 20,
        "{reached_around_a_limit}"
    );
}

#[test]
fn the_target_keeps_the_last_limits_that_were_sent() {
    let mut controller = Controller::new(&parse(TANKS)).unwrap();
    let measurement = Measurement::new(&[], &[19.0, 19.0]).with_measured(&[12.4, 12.7]);
    let mut target = |signal, list| {
        let limits = SentLimits::default().with(signal, Side::Max, list);
        controller.reset();
        let command = controller.tick(&measurement.with_limits(limits));
        [command.target_input[0], command.target_output[0]]
    };
    assert!((target(Signal::Input, &[6.0, 6.0, 3.1, 6.0])[0] - 3.1).abs() < 1e-9);
    assert!((target(Signal::State, &[16.0, 20.0, 20.0, 20.0])[1] - 16.0).abs() < 1e-9);
    assert!((target(Signal::State, &[])[1] - 19.0).abs() < 1e-9);
}

#[test]
fn the_target_replaces_the_last_previewed_reference_and_its_repeats() {
    // The output can rest at 2 at most.
    let text = "sample_time = 1\nhorizon = 3\ncost = { output = 1, input = 0.01 }\n\
                model = { time = 'discrete', a = [[0.5]], b = [[1]] }\n\
                limits = { input_min = -1, input_max = 1 }\n\
                preview.reference = true\nestimator.offset_free = true";
    let input = |preview: [f64; 3]| {
        let measurement = Measurement::new(&[], &preview[..1])
            .with_measured(&[3.0])
            .with_reference_preview(&preview);
        let mut controller = Controller::new(&parse(text)).unwrap();
        controller.tick(&measurement).input[0]
    };
    assert!((input([5.0, 5.0, 5.0]) - input([2.0, 2.0, 2.0])).abs() < 1e-9);
    assert!((input([1.0, 5.0, 5.0]) - input([1.0, 2.0, 2.0])).abs() < 1e-9);
    assert!(input([4.0, 5.0, 5.0]) > input([2.0, 2.0, 2.0]) + 0.1);
}
