//! The board's own clamp, which trusts no command.

use recede_link::{Inputs, Norm, Setup};

use crate::norms::Norms;

/// An input near `wanted` within the input limits and the norms, and within the rate limits
/// wherever all can hold.
pub(crate) fn clamp(setup: &Setup, norms: &[Norm], previous: &[f32], wanted: &[f32]) -> Inputs {
    let all = |i: usize, value| clamp_one(setup, i, previous[i], value);
    let held = |i: usize, _| all(i, previous[i]);
    let plain = |i: usize, value: f32| value.max(setup.input_min[i]).min(setup.input_max[i]);
    let mut input = Inputs::from_iter(wanted.iter().enumerate().map(|(i, &it)| all(i, it)));
    (Norms::new(norms).tables()).keep(&mut input, &[&all, &held, &plain], &setup.safe_input);
    input
}

/// The next input on the way to the safe one. Inputs that share a norm go in a straight line.
pub(crate) fn towards_safety(setup: &Setup, norms: &[Norm], previous: &[f32]) -> Inputs {
    let mut wanted = setup.safe_input.clone();
    let all = |i: usize, value| clamp_one(setup, i, previous[i], value);
    (Norms::new(norms).tables()).go_straight(&mut wanted, previous, &all);
    clamp(setup, norms, previous, &wanted)
}

/// The nearest value to `wanted` within the rate limits of input `i`, and then within its limits.
fn clamp_one(setup: &Setup, i: usize, previous: f32, wanted: f32) -> f32 {
    let lowest = -sum_rounded_down(-previous, -setup.rate_min[i]);
    let highest = sum_rounded_down(previous, setup.rate_max[i]);
    let reachable = wanted.max(lowest).min(highest);
    reachable.max(setup.input_min[i]).min(setup.input_max[i])
}

/// Rounding to nearest may cross a rate limit. Knuth's two-sum tells which way it went.
fn sum_rounded_down(a: f32, b: f32) -> f32 {
    let sum = a + b;
    let b_taken = sum - a;
    let left_out = (a - (sum - b_taken)) + (b - b_taken);
    if left_out < 0.0 { sum.next_down() } else { sum }
}
