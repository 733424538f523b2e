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
pub(crate) mod reference;
mod riccati;
mod stages;
pub(crate) mod twist;
pub(crate) mod units;

use recede_mpc::{Config, Controller};
pub(crate) use recede_testkit::{Matrix, Vector, largest, qp};

/// The section that chooses ADMM.
pub(crate) const ADMM: &str = "[solver]\nmethod = 'admm'";

/// A controller for a config that must be accepted.
pub(crate) fn controller(toml: &str) -> Controller {
    try_controller(toml).unwrap_or_else(|error| panic!("{error}\n{toml}"))
}

/// A controller, or the message that refuses the config.
pub(crate) fn try_controller(toml: &str) -> Result<Controller, String> {
    let config = Config::parse(toml, "test.toml").map_err(|error| error.to_string())?;
    Controller::new(&config).map_err(|error| error.to_string())
}
