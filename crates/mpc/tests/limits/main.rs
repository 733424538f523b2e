//! Soft limits, limits by stage, limits sent with a measurement, and norm limits.

mod by_hand;
mod conic;
mod conic_judge;
mod norm_cases;
mod problem;
mod random;
mod random_norms;
mod ranking;
mod reference;

use recede_testkit::{Matrix, qp};
