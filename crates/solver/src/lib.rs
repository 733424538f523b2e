//! recede's tick, for a desk and for a microcontroller. It has no heap, clock, lock or log.
//!
//! On a chip, this is the one dependency of the module that `recede export` writes. That module
//! gives a [`Memory`] and a [`Controller`], which answers each [`Measurement`] with a [`Command`].
//! On a desk, use `recede-mpc`, which builds the same controller from a config.
//!
//! `docs/explanation/solver.md` gives the problem and the methods, and the symbol for each name in the code.

#![no_std]

mod controller;
mod format;
mod linalg;
mod messages;
mod method;
mod ocp;
mod tick;
mod verify;

pub use controller::Controller;
pub use linalg::Real;
pub use messages::{
    Algorithm, Command, Conflict, Convergence, Fault, Measurement, Phase, SentLimits, Side, Signal,
    Source, Status, Violation,
};
pub use method::SetupError;
pub use tick::Memory;

/// The interface to `recede-design`, which pins this crate's version. It follows the kernel's needs,
/// and may change. Only `format` stays, for exported modules.
#[doc(hidden)]
pub mod internal {
    pub use crate::linalg::Precision;
    pub use crate::messages::{LIMITS_REFUSED, convergence};
    pub use crate::method::{AdmmMethod, Budget, IterationLimit, Method, RELAXATION, Solver};
    pub use crate::ocp::{
        AdmmTables, AffineTerms, Dynamics, Gains, HalvesLayout, NormRows, ParameterIndex, Penalty,
        Sizes, Tables, Unreachable, violation_size,
    };
    pub use crate::tick::{
        Buffers, Configured, Design, EstimationTables, FilterTables, InputNorm, InputNorms, Kernel,
        Layout, LimitTables, Limited, Needs, NormGuard, Outcome, Regulator, RegulatorTables, Row,
        TargetTables, TickBudget, blanks,
    };
    pub use crate::verify::Verdict;

    /// The formats of exported tables.
    pub mod format {
        pub use crate::format::{v1, v2};
    }
}
