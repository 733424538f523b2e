//! Soft limits, limits by stage, and limits sent with a measurement.

mod by_hand;
mod problem;
mod random;
mod ranking;
mod reference;

use recede_testkit::{Matrix, qp};
