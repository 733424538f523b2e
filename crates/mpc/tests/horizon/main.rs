//! Previews, disturbances, operating points, delay and blocks, alone and with all kinds of limits.

mod draw;
mod loops;
mod problem;
mod random;
mod reference;
mod refusals;
mod tail;

use recede_mpc::{Config, Controller};
use recede_testkit::{Matrix, Vector, largest, qp};

fn build(toml: &str) -> Result<(Config, Controller), String> {
    let config = Config::parse(toml, "test.toml").map_err(|error| error.to_string())?;
    let controller = Controller::new(&config).map_err(|error| error.to_string())?;
    Ok((config, controller))
}
