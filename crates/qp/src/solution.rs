//! How a solve ended.

/// How a solve ended. The first three are given only after their test has passed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Status {
    /// The point passed the optimality test.
    Optimal,
    /// A weighted sum of the constraints holds nowhere.
    Infeasible,
    /// From a feasible point, the objective falls without end along a ray.
    Unbounded,
    /// The iterations ran out.
    Deadline,
    /// Rounding prevented every proof.
    Inaccurate,
}

impl Status {
    /// The name in JSON.
    pub fn name(self) -> &'static str {
        match self {
            Self::Optimal => "optimal",
            Self::Infeasible => "infeasible",
            Self::Unbounded => "unbounded",
            Self::Deadline => "deadline",
            Self::Inaccurate => "inaccurate",
        }
    }
}

/// The answer to a [`Problem`](crate::Problem).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Solution {
    /// How the solve ended.
    pub status: Status,
    /// A minimiser, exactly inside its bounds. `None` unless the status is `Optimal`.
    pub x: Option<Vec<f64>>,
    /// The objective at `x`.
    pub objective: Option<f64>,
    /// Active-set steps, or the textbook method's ADMM iterations.
    pub iterations: u32,
}

impl Solution {
    pub(crate) fn without_optimum(status: Status, iterations: u32) -> Self {
        Self {
            status,
            x: None,
            objective: None,
            iterations,
        }
    }

    pub(crate) fn optimal(x: &crate::Vector, objective: f64, iterations: u32) -> Self {
        // Adding zero drops the sign of -0.
        Self {
            status: Status::Optimal,
            x: Some(x.iter().map(|value| value + 0.0).collect()),
            objective: Some(objective + 0.0),
            iterations,
        }
    }
}
