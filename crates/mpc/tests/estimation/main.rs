//! The estimator, offset-free tracking and steady-state targets.

mod filter;
mod gaps;
mod offset_free;
mod refusals;
mod rig;
mod targets;
mod true_plant;
