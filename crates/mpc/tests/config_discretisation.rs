//! The zero-order hold against closed forms, entry by entry.

use recede_mpc::Config;

/// The rows of the discrete `[A B]`.
fn discretise<const N: usize>(a: [[f64; N]; N], b: [f64; N], sample_time: f64) -> Vec<Vec<f64>> {
    let text = format!(
        "sample_time = {sample_time:?}\nhorizon = 1\n\
         model = {{ time = 'continuous', a = {a:?}, b = {:?} }}",
        b.map(|entry| [entry])
    );
    let config = Config::parse(&text, "f").unwrap();
    let mut rows = vec![Vec::new(); N];
    for column in 0..=N {
        let (mut unit, mut next) = (vec![0.0; N + 1], [0.0; N]);
        unit[column] = 1.0;
        config.model().advance(&unit[..N], &unit[N..], &mut next);
        rows.iter_mut()
            .zip(next)
            .for_each(|(row, entry)| row.push(entry));
    }
    rows
}

/// The tolerance is relative to each entry, so a zero must be exact.
#[track_caller]
fn assert_close<const M: usize>(found: &[Vec<f64>], expected: &[[f64; M]]) {
    assert_eq!(found.len(), expected.len());
    for (left, right) in found.iter().flatten().zip(expected.iter().flatten()) {
        assert!(
            (left - right).abs() <= 1e-13 * right.abs(),
            "{found:?} is not {expected:?}"
        );
    }
}

#[test]
fn first_order_lag_is_exact_from_slow_to_fast() {
    for rate in [-1e90, -1e9, -50.0, -1.0, -1e-9, 1e-9, 1.0, 30.0_f64] {
        let expected = [[rate.exp(), 2.0 * rate.exp_m1() / rate]];
        assert_close(&discretise([[rate]], [2.0], 1.0), &expected);
    }
}

#[test]
fn oscillator_is_exact_in_any_units() {
    let (frequency, time) = (3.0_f64, 0.7);
    let (sin, cos) = (frequency * time).sin_cos();
    for unit in [1e-30, 1e-10, 1.0, 1e10, 1e30] {
        for gain in [1e-10, 1.0, 1e10] {
            let a = [[0.0, frequency * unit], [-frequency / unit, 0.0]];
            let expected = [
                [cos, sin * unit, gain * unit * (1.0 - cos) / frequency],
                [-sin / unit, cos, gain * sin / frequency],
            ];
            assert_close(&discretise(a, [0.0, gain], time), &expected);
        }
    }
}

#[test]
fn fast_actuator_does_not_blur_the_slow_mode() {
    for fast in [10.0, 1e4, 1e8, 1e14_f64] {
        let slow = (-1.0_f64).exp();
        let coupling = (slow - (-fast).exp()) / (fast - 1.0);
        let expected = [
            [slow, coupling, 1.0 - slow - coupling],
            [0.0, (-fast).exp(), -(-fast).exp_m1()],
        ];
        assert_close(
            &discretise([[-1.0, 1.0], [0.0, -fast]], [0.0, fast], 1.0),
            &expected,
        );
    }
}

#[test]
fn chain_of_integrators_keeps_its_smallest_entries() {
    const N: usize = 12;
    let time = 0.01;
    let term = |order: usize| (1..=order).map(|k| time / k as f64).product::<f64>();
    let next_to = |i: usize, j: usize| if j == i + 1 { 1.0 } else { 0.0 };
    let a: [[f64; N]; N] = std::array::from_fn(|i| std::array::from_fn(|j| next_to(i, j)));
    let expected: [[f64; N + 1]; N] =
        std::array::from_fn(|i| std::array::from_fn(|j| j.checked_sub(i).map_or(0.0, term)));
    assert_close(
        &discretise(a, std::array::from_fn(|i| next_to(i, N)), time),
        &expected,
    );
}

#[test]
fn state_that_nothing_drives_keeps_exact_zeros() {
    let a = [[-0.1, 0.0, 0.0], [900.0, -2.0, 5.0], [-70.0, -5.0, -1.0]];
    let rows = discretise(a, [0.0, 1.0, 3.0], 0.5);
    assert_close(&rows[..1], &[[(-0.05_f64).exp(), 0.0, 0.0, 0.0]]);
}
