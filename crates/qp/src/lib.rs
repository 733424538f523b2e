//! Dense convex quadratic programs, linear ones included. `docs/reference/qp.md` is the manual.
//!
//! ```
//! use recede_qp::{Problem, Status};
//!
//! // The papers' form: a cost, equalities and a box.
//! let problem = Problem::new(&[[2.0, 0.0], [0.0, 2.0]], &[0.0, 0.0])?
//!     .with_equalities(&[[1.0, 1.0]], &[1.0])?
//!     .with_bounds(&[0.75, f64::NEG_INFINITY], &[f64::INFINITY; 2])?;
//! let solution = problem.solve(None);
//! assert_eq!(solution.status, Status::Optimal);
//! assert!((solution.objective.unwrap() - 0.625).abs() < 1e-12);
//! # Ok::<(), recede_qp::Error>(())
//! ```

mod error;
mod exact;
mod factor;
mod input;
mod problem;
mod program;
mod scaling;
mod solution;
pub mod textbook;
mod units;
mod verify;

pub use error::Error;
pub use problem::Problem;
pub use solution::{Solution, Status};

type Matrix = nalgebra::DMatrix<f64>;
type Vector = nalgebra::DVector<f64>;
