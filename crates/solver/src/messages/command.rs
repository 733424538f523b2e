//! What comes out of a tick.

use super::{Fault, Side, Signal};

/// The answer to a [`Measurement`](crate::Measurement).
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Command<'a, T = f64> {
    /// How the solve ended.
    pub status: Status,
    /// What produced the input.
    pub source: Source,
    /// The input to apply: finite, inside the input limits and the norms of inputs, and inside the
    /// rate limits wherever all can hold.
    pub input: &'a [T],
    /// ADMM iterations and active-set steps of this tick, those of a fallback included.
    pub iterations: u32,
    /// How often the caller of `tick_within` let the solve go on. Granting as much again repeats
    /// the tick bit for bit, with no clock.
    pub work: u64,
    /// The limits that cannot hold together, by stage. Empty unless the status is `Infeasible`.
    pub conflicts: &'a [Conflict<T>],
    /// The soft limits that give way in this tick's plan, by stage. Empty unless the source is
    /// `Solver` or `LeastViolation`.
    pub violations: &'a [Violation<T>],
    /// What was wrong with the measurement. `None` unless the status is `Invalid`.
    pub fault: Option<Fault>,
    /// The estimated state. Empty without an estimator.
    pub estimate: &'a [T],
    /// The estimated constant disturbances. Empty without offset-free tracking, as are the targets.
    pub loads: &'a [T],
    /// The outputs of the reachable steady state that is nearest the reference.
    pub target_output: &'a [T],
    /// The inputs of that steady state.
    pub target_input: &'a [T],
}

/// How a solve ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Status {
    /// The input passed the optimality test.
    Optimal,
    /// No inputs keep all limits over the horizon, and the conflicts prove it.
    Infeasible,
    /// The budget ran out.
    Deadline,
    /// Rounding prevented a proof either way.
    Inaccurate,
    /// The measurement was unusable.
    Invalid,
}

impl Status {
    /// Its number in gRPC and on the serial link: its place in this enum, from 1.
    pub fn code(self) -> u8 {
        self as u8 + 1
    }

    /// The name in JSON, CSV and logs.
    pub fn name(self) -> &'static str {
        match self {
            Self::Optimal => "optimal",
            Self::Infeasible => "infeasible",
            Self::Deadline => "deadline",
            Self::Inaccurate => "inaccurate",
            Self::Invalid => "invalid",
        }
    }
}

/// A part of a tick. They come in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Phase {
    /// From the measurement to the state.
    Estimate,
    /// Checking the values, and rebuilding the problem's `b` from them.
    Update,
    /// The search for the optimum.
    Solve,
    /// The fallbacks, on a tick that has no optimum.
    Fallback,
}

/// What produced an input: the solver or a fallback.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Source {
    /// The optimum of the horizon.
    Solver,
    /// The best plan among those that break state and output limits least.
    LeastViolation,
    /// The next input of the last good plan.
    PreviousPlan,
    /// The unconstrained law, saturated.
    Lqr,
    /// The last input.
    Hold,
    /// The configured safe input.
    SafeInput,
    /// The first input of ADMM's latest iterate, which is near the optimum but unverified.
    BestIterate,
}

impl Source {
    /// Its number in gRPC and on the serial link: its place in this enum, from 1.
    pub fn code(self) -> u8 {
        self as u8 + 1
    }

    /// The name in configs, JSON, CSV and logs.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Solver => "solver",
            Self::LeastViolation => "least_violation",
            Self::PreviousPlan => "previous_plan",
            Self::Lqr => "lqr",
            Self::Hold => "hold",
            Self::SafeInput => "safe_input",
            Self::BestIterate => "best_iterate",
        }
    }
}

/// One limit, at one stage, that takes part in a proof of infeasibility.
///
/// Let a conflict's excess be `signal - limit` for a maximum and `limit - signal` for a minimum.
/// The weighted sum of the excesses is the same positive number for all input sequences, so one
/// of these limits always breaks.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Conflict<T = f64> {
    /// The kind of signal.
    pub signal: Signal,
    /// Which input, state, output or norm, counted from 0.
    pub index: usize,
    /// The `k` of `u[k]`, `du[k]`, `x[k]` or `y[k]`, where 0 is now.
    pub stage: usize,
    /// Which of the signal's two limits.
    pub side: Side,
    /// The limit in force at that stage.
    pub limit: T,
    /// The limit's weight in the proof, per unit of the signal. Positive.
    pub weight: T,
}

/// A soft limit that gives way at one stage of a plan.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Violation<T = f64> {
    /// The kind of signal.
    pub signal: Signal,
    /// Which state, output or norm, counted from 0.
    pub index: usize,
    /// The `k` of `x[k]` or `y[k]`, where 0 is now.
    pub stage: usize,
    /// Which of the signal's two limits.
    pub side: Side,
    /// The limit in force at that stage.
    pub limit: T,
    /// How far the plan goes beyond it. Positive.
    pub excess: T,
}
