//! The tables of the state estimator and of the steady-state targets. `docs/explanation/estimation.md` gives
//! the method.

mod gain;
mod storage;
mod target;

pub(super) use gain::FilterDesign;
pub(super) use storage::EstimationStorage;
pub(super) use target::TargetDesign;
