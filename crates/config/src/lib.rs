//! The TOML file that describes one control loop, and the files of numbers that it names.
//! `docs/reference/config.md` is its reference.
//!
//! This crate only reads, and places errors in the file. `recede-design` checks the problem.
//! Programs should use `recede-mpc`, which has the part of this crate that every release keeps.

mod advice;
mod board;
mod columns;
mod config;
mod document;
mod encoding;
mod error;
mod faults;
mod folded;
mod import;
mod keys;
mod pass;
mod scenario;
mod schema;
mod series;
mod tree;

pub use board::Board;
pub use config::Config;
pub use encoding::with_plain_spaces;
pub use error::ConfigError;
pub use faults::{Disturbance, Faults};
pub use folded::Folded;
pub use pass::PassConditions;
pub use scenario::Scenario;
pub use schema::{key_table, schema};

const MAX_FILE_BYTES: usize = 16 << 20;
const MAX_STEPS: usize = 100_000_000;

/// That of a check, which knows the key at fault but not its place in the file.
type Checked<T> = Result<T, recede_design::ProblemError>;
