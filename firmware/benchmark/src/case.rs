//! The quadrotor of `crates/mpc/tests/cases`.
#![expect(clippy::approx_constant, reason = "a limit is 30 degrees")]

use nalgebra::{SVectorView, SVectorViewMut};

use crate::exported::{INPUTS, STATES};

/// One tick of a recorded closed loop.
pub struct Query {
    pub state: [f32; STATES],
    pub reference: [f32; STATES],
    pub previous_input: [f32; INPUTS],
    /// The exact first input, and that with a Riccati terminal cost. None is recorded for a query
    /// on the edge of feasibility.
    pub optima: Option<[[f32; INPUTS]; 2]>,
}

include!(concat!(env!("OUT_DIR"), "/case.rs"));
