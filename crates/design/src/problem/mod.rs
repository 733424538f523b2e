//! One control problem, checked: model, cost, limits, estimator, fallbacks and method.

mod cost;
mod estimator;
mod fallback;
mod horizon;
mod limits;
mod loads;
mod norms;
mod room;
mod size;
mod soft_limits;
mod solver;
mod staged_limits;

use recede_solver::{Signal, Source};
use spec::{CostSpec, EstimatorSpec, FallbackSpec, LimitsSpec, PreviewSpec, SolverSpec};

use crate::keys::finite;
use crate::model::{Model, ModelSpec, check_name};
use crate::{Result, keys};
use fallback::Fallback;
use limits::AllLimits;
use room::Room;
use solver::SolverSettings;

pub(crate) use cost::{Cost, Terminal};
pub use estimator::Estimator;
pub use limits::Limits;
pub(crate) use limits::OPEN;
pub use norms::Norm;

pub(crate) mod spec {
    pub use super::ProblemBuilder;
    pub use super::cost::{CostSpec, TerminalCost};
    pub use super::estimator::EstimatorSpec;
    pub use super::fallback::FallbackSpec;
    pub use super::horizon::{Lookahead, PreviewSpec};
    pub use super::limits::{LimitsSpec, StageSpec, TerminalSpec};
    pub use super::loads::OffsetFree;
    pub use super::norms::NormSpec;
    pub use super::soft_limits::SoftSpec;
    pub use super::solver::{AdmmUse, SolverMethod, SolverSpec};
}

keys! {
    /// The keys at the top of a config. [`Problem::builder`] starts one.
    pub struct ProblemBuilder {
        /// The name of the loop. Default: the file's name without its extension, or `unnamed`.
        name: String,
        /// Seconds between two ticks, above zero. Required.
        sample_time: f64,
        /// `N`, the number of ticks to look ahead. Required.
        horizon: usize,
        /// The number of stages at which the input may change. After them it is held.
        /// Default: `horizon`.
        control_horizon: usize,
        /// In place of `control_horizon`: for how many stages each input is held, such as
        /// `[1, 2, 4]`.
        blocks: Vec<usize>,
        /// What is known of the future.
        preview: PreviewSpec,
        /// The plant. Required.
        model: ModelSpec,
        /// The weights.
        cost: CostSpec,
        /// The limits.
        limits: LimitsSpec,
        /// A Kalman filter, for a plant that does not send its whole state.
        estimator: EstimatorSpec,
        /// What a tick answers when it has no optimum.
        fallback: FallbackSpec,
        /// The solver, which needs no tuning.
        solver: SolverSpec,
    }
}

impl ProblemBuilder {
    /// Checks every key, and how they fit together.
    pub fn build(&self) -> Result<Problem> {
        self.build_or_name("unnamed")
    }

    /// The same, with another default for the name.
    pub fn build_or_name(&self, default_name: &str) -> Result<Problem> {
        const SECONDS: &str = "give the time between two ticks, in seconds";
        let name = self.name.value.as_deref();
        (name.map_or(Ok(()), check_name)).map_err(|cause| self.name.error(cause))?;
        self.sample_time.number(|it| above_zero(it, SECONDS))?;
        let sample_time = *self.sample_time.require(SECONDS)?;
        let horizon = (self.horizon).required_count(
            1..=size::MAX_HORIZON,
            "give the number of ticks to look ahead",
        )?;
        (self.model).require("add a [model] table with time, a and b")?;
        let mut model = self.model.or_empty(|it| it.check(sample_time))?;
        let limits = self.limits.or_empty(|it| it.check(&model, horizon))?;
        let norms = self.limits.or_empty(|it| it.check_norms(&model))?;
        model.norms = norms.iter().map(|norm| norm.name().into()).collect();
        let preview = self.preview.or_empty(|it| it.check(&model, horizon))?;
        size::check(horizon, preview, &model, &limits, &norms)?;
        let room = Room {
            model: &model,
            limits: &limits,
            horizon,
        };
        self.limits.or_empty(|it| room.check(it, &norms))?;
        let solver = self.solver.or_empty(|it| it.check(!norms.is_empty()))?;
        let mut fallback = self.fallback.clone();
        if solver.method == spec::SolverMethod::Admm {
            fallback.value = Some(fallback.value.unwrap_or_default().with_iterate());
        }
        Ok(Problem {
            name: name.unwrap_or(default_name).into(),
            sample_time,
            horizon,
            preview,
            estimator: self.estimator.if_given(|it| it.check(&model, horizon))?,
            blocks: horizon::blocks(&self.control_horizon, &self.blocks, horizon)?,
            cost: self.cost.or_empty(|it| it.check(&model))?,
            solver,
            fallback: fallback.or_empty(|it| it.check(&model, &limits, &norms, horizon))?,
            model,
            limits,
            norm_limits: Limits::of_norms(&norms),
            norms,
        })
    }
}

fn above_zero(seconds: f64, way_out: &str) -> Result<(), String> {
    match seconds > 0.0 {
        true => finite(seconds),
        false => finite(seconds).and(Err(format!("{seconds:?} is not above zero: {way_out}"))),
    }
}

/// A checked description of one control loop. It comes from [`Problem::builder`], or from a config.
#[derive(Clone, Debug)]
pub struct Problem {
    name: String,
    sample_time: f64,
    pub(crate) horizon: usize,
    blocks: Vec<usize>,
    /// Of the reference, and of the measured disturbances.
    preview: [usize; 2],
    pub(crate) model: Model,
    pub(crate) cost: Cost,
    pub(crate) solver: SolverSettings,
    limits: AllLimits,
    norms: Vec<Norm>,
    norm_limits: Limits,
    estimator: Option<Estimator>,
    fallback: Fallback,
}

impl Problem {
    /// Starts from the three keys that every problem needs.
    pub fn builder(sample_time: f64, horizon: usize, model: ModelSpec) -> ProblemBuilder {
        let builder = ProblemBuilder::default();
        (builder.sample_time(sample_time).horizon(horizon)).model(model)
    }

    /// The name of the loop.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The time between two ticks, in seconds.
    pub fn sample_time(&self) -> f64 {
        self.sample_time
    }

    /// How many ticks the controller looks ahead.
    pub fn horizon(&self) -> usize {
        self.horizon
    }

    /// For how many stages each planned input is held. They add up to the horizon. Empty if the
    /// input may change at every stage.
    pub fn blocks(&self) -> &[usize] {
        &self.blocks
    }

    /// For how many ticks after the present one the controller uses a preview of the reference.
    pub fn reference_preview(&self) -> usize {
        self.preview[0]
    }

    /// The same for the measured disturbances.
    pub fn disturbance_preview(&self) -> usize {
        self.preview[1]
    }

    /// The model, discretised if it was given in continuous time.
    pub fn model(&self) -> &Model {
        &self.model
    }

    /// The limits on one kind of signal.
    pub fn limits(&self, signal: Signal) -> &Limits {
        match signal {
            Signal::Norm => &self.norm_limits,
            _ => &self.limits[signal as usize],
        }
    }

    /// The entries of `limits.norms`.
    pub fn norms(&self) -> &[Norm] {
        &self.norms
    }

    /// The sensors and the estimator, unless the plant sends its whole state.
    pub fn estimator(&self) -> Option<&Estimator> {
        self.estimator.as_ref()
    }

    /// The fallbacks, in the order in which they are tried.
    pub fn fallbacks(&self) -> &[Source] {
        &self.fallback.chain
    }

    /// The input of [`Source::SafeInput`]. It is inside the input limits and the norms.
    pub fn safe_input(&self) -> &[f64] {
        &self.fallback.safe_input
    }

    /// The seconds that a solve may take, if that was given.
    pub fn time_budget(&self) -> Option<f64> {
        self.solver.time_budget
    }

    /// How ticks are solved.
    pub fn method(&self) -> spec::SolverMethod {
        self.solver.method
    }

    /// Whether all limits are hard, and the same at every stage.
    pub(crate) fn has_plain_limits(&self) -> bool {
        !self.has_soft_limits() && self.limits.iter().all(|it| it.all_staged().is_empty())
    }

    pub(crate) fn has_soft_limits(&self) -> bool {
        limits::penalties(&self.limits).next().is_some()
    }

    /// Per stage, whether it repeats the input of the one before. Empty without blocks.
    pub(crate) fn blocked_stages(&self) -> Vec<bool> {
        let block = |&length: &usize| (0..length).map(|stage| stage > 0);
        self.blocks.iter().flat_map(block).collect()
    }

    /// Whether the offsets and the input's target change from tick to tick.
    pub(crate) fn has_targets(&self) -> bool {
        self.estimator().is_some_and(|it| !it.loads().is_empty())
    }
}
