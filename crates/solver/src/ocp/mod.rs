//! The optimal control problem of a tick, as every method sees it: the tables from set-up, and the
//! QP that a right-hand side makes of them.

mod affine;
mod bound_set;
mod bounds;
mod diagonals;
mod dual_hessian;
mod entries;
mod halves;
mod norms;
mod projection;
mod qp;
mod sweep;
mod tables;

pub use affine::AffineTerms;
pub(crate) use bound_set::BoundSet;
pub(crate) use bounds::Bounds;
pub(crate) use dual_hessian::DualHessian;
pub use entries::{ParameterIndex, Penalty, Unreachable};
pub use halves::HalvesLayout;
pub use norms::NormRows;
pub(crate) use norms::{Cone, length};
pub(crate) use projection::{Projection, Relaxation, StepSizes};
pub(crate) use qp::Qp;
pub(crate) use sweep::Sweep;
pub use tables::{AdmmTables, Dynamics, Gains, Sizes, Tables, violation_size};
