//! Everything that a controller only reads. Matrices are stored by columns, with no padding.

use core::ops::Range;

use super::limit_tables::LimitTables;
use crate::messages::{Signal, Source};
use crate::method::Method;
use crate::ocp::Tables;

/// A config, as set-up leaves it. See [`Kernel`](super::Kernel) for `W` and `E`.
#[derive(Clone, Debug)]
pub struct Design<'a, T, const W: usize, const E: usize> {
    /// From a state to an input.
    pub regulator: RegulatorTables<'a, T, W>,
    /// From sensors to a state.
    pub estimation: [Option<EstimationTables<'a, T, W>>; E],
}

/// A loop whose whole state is known.
#[derive(Clone, Debug)]
pub struct RegulatorTables<'a, T, const W: usize> {
    /// The problem.
    pub solver: Tables<'a, T>,
    /// The same problem, rounded in other ways. Most need none.
    pub cross_checks: [Option<Tables<'a, T>>; W],
    /// How a solve ends.
    pub method: Method<T>,
    /// The most iterations of a tick.
    pub max_iterations: u32,
    /// Where the parts of `b` are.
    pub layout: Layout,
    /// The end of `θ`: the two offsets and the input's target.
    pub constants: &'a [T],
    /// The limits, in the signals' own units.
    pub limits: LimitTables<'a, T>,
    /// What the input is taken to be before the first tick.
    pub resting_input: &'a [T],
    /// The fallbacks, in order.
    pub chain: &'a [Source],
    /// The input of [`Source::SafeInput`].
    pub safe_input: &'a [T],
    /// The ticks until an input acts.
    pub delay: usize,
    /// `[A B E]`. Empty without delay.
    pub delay_dynamics: &'a [T],
}

/// The plant's sizes, and where the parts of `θ` are. A part that would always be zero is empty.
#[derive(Clone, Debug)]
pub struct Layout {
    /// The plant's states.
    pub states: usize,
    /// Its outputs.
    pub outputs: usize,
    /// Its measured disturbances.
    pub disturbances_per_tick: usize,
    /// Tick after tick, from the present to the last one that is previewed.
    pub references: Range<usize>,
    /// Likewise.
    pub disturbances: Range<usize>,
    /// What is added to the next state.
    pub state_offset: Range<usize>,
    /// What is added to the output.
    pub output_offset: Range<usize>,
    /// The input that costs nothing.
    pub input_target: Range<usize>,
}

/// The estimator, and what offset-free tracking adds to it.
#[derive(Clone, Debug)]
pub struct EstimationTables<'a, T, const W: usize> {
    /// The Kalman filter.
    pub filter: FilterTables<'a, T>,
    /// `None` without loads.
    pub target: Option<TargetTables<'a, T>>,
    /// The loop of one stage that finds a target's steps. `None` if no limit can act.
    pub search: Option<RegulatorTables<'a, T, W>>,
}

/// The steady-state Kalman filter. An estimate is the states, then the loads. The terms are an
/// estimate, the inputs, the measured disturbances, and 1.
#[derive(Clone, Copy, Debug)]
pub struct FilterTables<'a, T> {
    /// The plant's states.
    pub states: usize,
    /// The constant disturbances that are estimated.
    pub loads: usize,
    /// The sensors.
    pub sensors: usize,
    /// For how many ticks in a row prediction may stand in for a sensor.
    pub max_missing: usize,
    /// The terms before the first reading.
    pub first_terms: &'a [T],
    /// From the terms to the next states.
    pub transition: &'a [T],
    /// From the terms to the sensors' readings.
    pub readings: &'a [T],
    /// From the errors of all sensors to the estimate's correction.
    pub gain: &'a [T],
    /// The covariance of the sensors' errors, above that of the estimate's error with them.
    pub covariance: &'a [T],
    /// The same while the states are a guess, and unrelated to each other.
    pub first_covariance: &'a [T],
}

/// A target is the states, the inputs and the outputs of a plant at rest.
#[derive(Clone, Copy, Debug)]
pub struct TargetTables<'a, T> {
    /// The plant's states.
    pub states: usize,
    /// From the loads to what they add to the next state.
    pub loads_to_state: &'a [T],
    /// From the loads to what they add to the output.
    pub loads_to_output: &'a [T],
    /// The model's own offsets: per state, then per output.
    pub offsets: &'a [T],
    /// The operating input.
    pub resting_input: &'a [T],
    /// To the best target without limits, from the reference, the disturbance, the two offsets and
    /// the operating input.
    pub unlimited: &'a [T],
    /// Ways to other targets.
    pub steps: &'a [T],
    /// How many of them, from the first on, move the weighted outputs. The rest are idle.
    pub useful_steps: usize,
    /// The entries of a target that have a limit or can be sent one, and that a step moves.
    pub limited: &'a [Limited<T>],
}

/// An entry of a target that limits may hold back. Format 1 lends lists of it, so it cannot change.
#[derive(Clone, Copy, Debug)]
pub struct Limited<T> {
    /// Its place in the target.
    pub entry: usize,
    /// Its kind.
    pub signal: Signal,
    /// Its place among its kind.
    pub index: usize,
    /// How many signals of its kind there are.
    pub count: usize,
    /// Its plain minimum and maximum.
    pub configured: [T; 2],
}
