//! A control problem as a type, and the set-up that turns it into the tables of `recede-solver`.
//!
//! A [`Problem`] is valid by construction. Its builder and a [`keys::Reader`] of some file format
//! fill in the same keys, and one set of checks follows, so this crate knows no file or line.
//!
//! Programs should use `recede-mpc`, which has the part of this crate that every release keeps.

mod error;
mod export;
mod heap;
pub mod keys;
mod linalg;
mod model;
mod problem;
mod setup;
mod textbook;

pub use error::{ProblemError, abridged};
pub use export::{Export, Footprint};
pub use heap::{Heap, HeapKernel};
pub use model::{Model, OperatingPoint, variant};
pub use problem::{Estimator, Limits, Norm, Problem};
pub use setup::{Analysis, ClosedLoop, DesignStorage, NormStorage};
pub use textbook::{Textbook, TickProblem};

/// What a [`Problem`] is built from. Each type is a table of a config, and each method one of its
/// keys.
pub mod spec {
    pub use crate::keys::{Names, Numbers};
    pub use crate::model::{ModelSpec, OperatingPointSpec, Time};
    pub use crate::problem::spec::*;
}

type Result<T, E = ProblemError> = std::result::Result<T, E>;
