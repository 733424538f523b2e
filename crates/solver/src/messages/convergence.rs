//! Which method solved a tick, and how near it came.

/// What ran in a tick's solve of the horizon.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Algorithm {
    /// Nothing was solved, as after an invalid measurement.
    None,
    /// The plan without limits settled the tick, so no method had to run.
    Unconstrained,
    /// Active-set steps from the warm start.
    ActiveSet,
    /// ADMM found a working set, and active-set steps finished.
    AdmmThenActiveSet,
    /// ADMM.
    Admm,
    /// The papers' ADMM.
    Textbook,
}

impl Algorithm {
    /// The name in JSON and logs.
    pub fn name(self) -> &'static str {
        match self {
            Self::None => "none",
            Self::Unconstrained => "unconstrained",
            Self::ActiveSet => "active_set",
            Self::AdmmThenActiveSet => "admm_then_active_set",
            Self::Admm => "admm",
            Self::Textbook => "textbook",
        }
    }
}

/// How a tick's solve of the horizon ended. A fallback's own solve has no part in it.
///
/// A residual is the largest over the scaled rows, or for the textbook method the Euclidean length
/// in its own variables. It is NaN if the solve stopped before measuring it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Convergence<T = f64> {
    /// What ran.
    pub algorithm: Algorithm,
    /// How many of the tick's iterations were ADMM's.
    pub admm_iterations: u32,
    /// How far the plan is from its projection onto the limits.
    pub primal_residual: T,
    /// How far the multipliers are from those that make the plan stationary.
    pub dual_residual: T,
}

/// A [`Convergence`] from its parts.
pub fn convergence<T>(
    algorithm: Algorithm,
    admm_iterations: u32,
    [primal_residual, dual_residual]: [T; 2],
) -> Convergence<T> {
    Convergence {
        algorithm,
        admm_iterations,
        primal_residual,
        dual_residual,
    }
}
