//! recede's tick, for a desk and for a microcontroller. It has no heap, clock, lock or log.
//!
//! On a chip, this is the one dependency of the module that `recede export` writes. That module
//! gives a [`Memory`] and a [`Controller`], which answers each [`Measurement`] with a [`Command`].
//! On a desk, use `recede-mpc`, which builds the same controller from a config.
//!
//! The solver finds `z = c - G μ` inside a box, with `μ` in the box's normal cone. Only `c = K b`
//! changes between ticks. `docs/solver.md` gives the method, and the symbol for each name in the
//! code.

#![no_std]

mod active_set;
mod admm;
mod arena;
mod budget;
mod controller;
mod drift;
mod factor;
mod flags;
mod format;
mod guess;
mod limits;
mod messages;
mod proof;
mod real;
mod response;
mod search;
mod simd;
mod solver;
mod sweep;
mod tables;
mod verdict;

pub use controller::{Controller, Memory};
pub use messages::{
    Command, Conflict, Fault, Measurement, Phase, SentLimits, Side, Signal, Source, Status,
    Violation,
};
pub use real::Real;
pub use solver::SetupError;

/// The interface to recede's other crates, which pin this crate's version, and to exported modules,
/// which do not. Users' modules rely on these hidden items, so every release must keep them:
///
/// - `import_tables!`, and the types that it imports, with their fields and what those mean;
/// - `Design::controller` and `Memory::buffers`;
/// - that a design needs no more memory than it did when it was exported.
///
/// `tests/frozen` holds such modules. All else here follows the kernel's needs, and may change.
#[doc(hidden)]
pub mod internal {
    pub use crate::admm::RELAXATION;
    pub use crate::budget::{Budget, IterationLimit};
    pub use crate::controller::{
        Allowance, Alternative, Buffers, Configured, Design, EstimationTables, FilterTables,
        Layout, LimitTables, Limited, Needs, Regulator, RegulatorTables, Row, TargetTables, blanks,
    };
    pub use crate::drift::{Drift, Track};
    pub use crate::solver::{Method, Solver};
    pub use crate::tables::{
        AdmmTables, Dynamics, Gains, Penalty, Sizes, Tables, Unreachable, violation_size,
    };
    pub use crate::verdict::Verdict;
}
