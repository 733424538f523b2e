//! Problem generators and checkers. They share no code with the solver.

pub(crate) mod cart;
pub(crate) mod case;
pub(crate) mod closed_loop;
pub(crate) mod evidence;
pub(crate) mod generate;
pub(crate) mod judge;
pub(crate) mod plant;
pub(crate) mod precise;
pub(crate) mod problem;
pub(crate) mod proof;
mod qp;
pub(crate) mod reference;
mod riccati;
mod stages;
pub(crate) mod twist;
pub(crate) mod units;

use recede_mpc::{Config, Controller};

pub(crate) type Matrix = nalgebra::DMatrix<f64>;
pub(crate) type Vector = nalgebra::DVector<f64>;

/// A controller for a config that must be accepted.
pub(crate) fn controller(toml: &str) -> Controller {
    try_controller(toml).unwrap_or_else(|error| panic!("{error}\n{toml}"))
}

/// A controller, or the message that refuses the config.
pub(crate) fn try_controller(toml: &str) -> Result<Controller, String> {
    let config = Config::parse(toml, "test.toml").map_err(|error| error.to_string())?;
    Controller::new(&config).map_err(|error| error.to_string())
}

/// The largest magnitude. Unlike a fold with `f64::max`, it keeps NaN.
pub(crate) fn largest(values: impl IntoIterator<Item = f64>) -> f64 {
    values
        .into_iter()
        .map(f64::abs)
        .max_by(f64::total_cmp)
        .unwrap_or(0.0)
}
