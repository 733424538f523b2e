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
//! This is `heater.toml`. `docs/reference/config.md` in the repository describes every key.
//!
//! ```toml
#![doc = include_str!("../doc/heater.toml")]
//! ```
//!
//! The same [`Problem`] can be built from arrays, with the config's keys as the methods of [`spec`]:
//!
//! ```
//! use recede_mpc::spec::{CostSpec, LimitsSpec, ModelSpec};
//! use recede_mpc::{Controller, Measurement, Problem};
//! let problem = Problem::builder(0.1, 10, ModelSpec::continuous([[-1.0]], [[2.0]]))
//!     .cost(CostSpec::default().output([1.0]).input_rate([0.1]))
//!     .limits(LimitsSpec::default().input_min(0.0).input_max(1.0))
//!     .build()?;
//! let mut controller = Controller::from_problem(&problem)?;
//! assert_eq!(controller.tick(&Measurement::new(&[0.0], &[1.5])).input, [1.0]);
//! # Ok::<(), recede_mpc::ProblemError>(())
//! ```

mod controller;

pub use controller::Controller;
pub use recede_config::{
    Board, Config, ConfigError, Disturbance, Faults, PassConditions, Scenario,
};
pub use recede_design::{
    Analysis, Estimator, Limits, Model, Norm, OperatingPoint, Problem, ProblemError, spec,
};
pub use recede_solver::{
    Algorithm, Command, Conflict, Convergence, Fault, Measurement, Phase, SentLimits, Side, Signal,
    Source, Status, Violation,
};
