//! Exact linear model predictive control.
//!
//! A [`Config`] describes a loop, and a [`Controller`] answers each [`Measurement`] with a
//! [`Command`]. This one drives a heater to 1.5, with the config's own model as the plant:
//!
//! ```
//! # std::env::set_current_dir("doc").unwrap();
//! use recede_mpc::{Config, Controller, Measurement, Status};
//! let config = Config::load("heater.toml")?;
//! let mut controller = Controller::new(&config)?;
//! let mut state = [0.0];
//! for _ in 0..100 {
//!     let command = controller.tick(&Measurement::new(&state, &[1.5]));
//!     assert_eq!(command.status, Status::Optimal);
//!     config.model().advance(&state.clone(), command.input, &mut state);
//! }
//! assert!((state[0] - 1.5).abs() < 1e-6);
//! # Ok::<(), recede_mpc::ConfigError>(())
//! ```
//!
//! This is `heater.toml`. `docs/config.md` in the repository describes every key.
//!
//! ```toml
#![doc = include_str!("../doc/heater.toml")]
//! ```
//!
//! Items that these pages do not show serve recede's own programs, and may change.

mod config;
mod controller;
mod export;
mod model;
mod setup;
mod textbook;

#[doc(hidden)]
pub use config::{Board, Disturbance, Faults, Folded, PassConditions, with_plain_spaces};
pub use config::{Config, ConfigError, Estimator, Limits, Scenario};
pub use controller::Controller;
#[doc(hidden)]
pub use export::{Export, Footprint};
pub use model::{Model, OperatingPoint};
pub use recede_solver::{
    Command, Conflict, Fault, Measurement, Phase, SentLimits, Side, Signal, Source, Status,
    Violation,
};
pub use setup::Analysis;
#[doc(hidden)]
pub use setup::ClosedLoop;
#[doc(hidden)]
pub use textbook::TickProblem;
