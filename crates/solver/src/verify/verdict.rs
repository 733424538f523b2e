//! How a solve ends.

/// How a solve ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// The plan passed the KKT test.
    Optimal,
    /// A ray passed the infeasibility test.
    Infeasible,
    /// The budget ran out.
    Deadline,
    /// Rounding prevented a proof either way.
    Inaccurate,
    /// The right-hand side has the wrong length, or is not finite.
    Invalid,
}

/// The result of a step: `Err` ends the search early, with that verdict.
pub(crate) type Step<V = ()> = Result<V, Verdict>;
