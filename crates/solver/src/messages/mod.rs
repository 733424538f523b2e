//! What goes into a tick and what comes out of it.

mod command;
mod convergence;
mod fault;
mod measurement;
mod sent_limits;
mod signal;

pub use command::{Command, Conflict, Phase, Source, Status, Violation};
pub use convergence::{Algorithm, Convergence, convergence};
pub(crate) use fault::{Defect, LimitDefect};
pub use fault::{Fault, LIMITS_REFUSED};
pub use measurement::Measurement;
pub use sent_limits::SentLimits;
pub use signal::{Side, Signal};
