//! What is said of a tick's solve is its own.

use recede_proto::v1::{Algorithm, TickConvergence};

use super::*;

fn solve(tick: &mut Tick, algorithm: Algorithm, iterations: u32, residuals: [f64; 2]) {
    let mut convergence = TickConvergence::default();
    convergence.set_algorithm(algorithm);
    [convergence.primal_residual, convergence.dual_residual] = residuals;
    convergence.admm_iterations = iterations / 2;
    (tick.convergence, tick.command.iterations) = (Some(convergence), iterations);
}

#[test]
fn a_residual_that_was_not_measured_or_not_recorded_is_not_zero() {
    let view = view(Window::Whole, 4, |tick, _| match tick.number {
        0 => solve(tick, Algorithm::Admm, 6, [0.0, 1e-7]),
        1 => solve(tick, Algorithm::Admm, 2, [0.5, f64::NAN]),
        2 => solve(tick, Algorithm::ActiveSet, 1, [f64::NAN; 2]),
        _ => {}
    });
    let solves = &view["solves"];
    assert_eq!(
        solves["method"],
        json!(["admm", "admm", "active_set", null])
    );
    assert_eq!(solves["primal"], json!([0.0, 0.5, null, null]));
    assert_eq!(solves["dual"], json!([1e-7, null, null, null]));
    let admm = json!(["admm", { "ticks": 2, "iterations": 8, "most_iterations": 6 }]);
    assert_eq!(solves["totals"][2], admm);
    assert_eq!(view["slowest"][1]["method"], "active_set");
}

#[test]
fn thinning_keeps_ticks_whole_with_the_most_iterations_and_the_largest_residual() {
    let fast = cart("0.5", "0.001");
    let made_up = |tick: u64| match tick {
        7001 => (Algorithm::AdmmThenActiveSet, 900, 1e-9),
        // Its iterations are neither the most nor the fewest among its neighbours'.
        7002 => (Algorithm::Admm, 20, 7.0),
        7003 => (Algorithm::Unconstrained, 0, 0.0),
        _ => (
            Algorithm::Admm,
            1 + tick as u32 % 41,
            1.0 / (2 + tick) as f64,
        ),
    };
    for window in [Window::Recent, Window::Whole] {
        let view = view(window, 9000, |tick, _| {
            let (algorithm, iterations, residual) = made_up(tick.number);
            tick.config = fast.clone();
            solve(tick, algorithm, iterations, [residual / 2.0, residual]);
        });
        let solves = &view["solves"];
        let ticks: Vec<u64> = serde_json::from_value(solves["tick"].clone()).unwrap();
        assert!(ticks.len() <= 4000 && ticks.is_sorted_by(|a, b| a < b));
        assert!([7001, 7002, 8999].iter().all(|it| ticks.contains(it)));
        for (at, &tick) in ticks.iter().enumerate() {
            let (algorithm, iterations, residual) = made_up(tick);
            let row = ["time", "method", "iterations", "dual"].map(|key| &solves[key][at]);
            let time = tick as f64 * 0.001;
            assert_eq!(
                json!(row),
                json!([time, algorithm.to_string(), iterations, residual])
            );
        }
        assert_eq!(solves["totals"][2][1]["ticks"], 8998);
    }
}

#[test]
fn a_running_loop_forgets_its_solves_with_its_signals() {
    let view = view(Window::Recent, 1500, |tick, _| {
        let residual = if tick.number < 9 { 1e-6 } else { f64::NAN };
        solve(tick, Algorithm::Admm, 1, [residual; 2]);
    });
    assert_eq!(view["solves"]["time"], view["signals"]["time"]);
    assert_eq!(view["solves"]["tick"][0], 500);
}
