//! A cart on a short track: a problem small enough to reason about.

use recede_mpc::Signal;

use super::Matrix;
use super::case::Query;
use super::plant::{Interval, Plant};
use super::problem::{Problem, Terminal};

pub(crate) const HORIZON: usize = 6;

/// Position and force are each limited to ±1.
pub(crate) fn problem() -> Problem {
    let mut plant = Plant::unlimited(
        Matrix::from_row_slice(2, 2, &[1.0, 0.5, 0.0, 1.0]),
        Matrix::from_row_slice(2, 1, &[0.125, 0.5]),
        Matrix::from_row_slice(1, 2, &[1.0, 0.0]),
        Matrix::zeros(1, 1),
        HORIZON,
    );
    plant.limits[Signal::Input][0] = Interval::within(1.0);
    plant.limits[Signal::State][0] = Interval::within(1.0);
    let weight = |value| Matrix::from_element(1, 1, value);
    Problem {
        plant,
        output_weight: weight(1.0),
        input_weight: weight(0.2),
        rate_weight: weight(0.1),
        terminal: Terminal::Stage,
    }
}

/// The same, with the force changing by at most `rate` a tick.
pub(crate) fn with_rate_limit(rate: f64) -> Problem {
    let mut problem = problem();
    problem.plant.limits[Signal::InputRate][0] = Interval::within(rate);
    problem
}

pub(crate) fn query(position: f64, speed: f64, target: f64) -> Query {
    Query {
        state: vec![position, speed],
        reference: vec![target],
        previous_input: vec![0.0],
    }
}

/// Feasible. The target is past the end of the track, so limits are active.
pub(crate) fn approaching() -> Query {
    query(-0.5, 0.0, 1.5)
}

/// Infeasible: too fast to stop before the end of the track.
pub(crate) fn overrunning() -> Query {
    query(0.0, 1.6, 1.5)
}

pub(crate) fn unmeasured() -> Query {
    query(f64::NAN, 0.0, 0.0)
}
