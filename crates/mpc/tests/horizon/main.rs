//! Previews, disturbances, operating points, delay and blocks, alone and with all kinds of limits.

mod draw;
mod loops;
mod problem;
#[path = "../controller/kit/qp.rs"]
mod qp;
mod random;
mod reference;
mod refusals;
mod tail;

use recede_mpc::{Config, Controller};

type Matrix = nalgebra::DMatrix<f64>;
type Vector = nalgebra::DVector<f64>;

fn build(toml: &str) -> Result<(Config, Controller), String> {
    let config = Config::parse(toml, "test.toml").map_err(|error| error.to_string())?;
    let controller = Controller::new(&config).map_err(|error| error.to_string())?;
    Ok((config, controller))
}

/// Keeps NaN.
fn largest(values: impl IntoIterator<Item = f64>) -> f64 {
    let sizes = values.into_iter().map(f64::abs);
    sizes.max_by(f64::total_cmp).unwrap_or(0.0)
}
