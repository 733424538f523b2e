//! The `[scenario]` table.

use recede_design::keys::{Extent, Form, Given, Numbers, measurable};
use recede_design::spec::ModelSpec;
use recede_design::{Model, Problem, keys, variant};
use recede_solver::Signal;

use crate::faults::FaultsSpec;
use crate::pass::PassSpec;
use crate::series::{Series, SeriesSpec};
use crate::{Checked, Faults, MAX_STEPS, PassConditions};

const MAX_SEED: usize = u32::MAX as usize;
/// From `time` to `affine`.
const KEYS_OF_DYNAMICS: usize = 8;

keys! {
    pub(crate) struct ScenarioSpec {
        /// The number of ticks to run. Required.
        steps: usize,
        /// The state at tick 0. Default: the operating point.
        initial_state: Numbers,
        /// The input that was applied before tick 0. Default: the operating point.
        initial_input: Numbers,
        /// A list of `{ tick = 0, value = [1.0] }`, with one value per output, or a file.
        /// Default: the operating point.
        references: SeriesSpec,
        /// The model's measured disturbances, in the forms of `references`.
        /// Default: the operating point.
        measured_disturbances: SeriesSpec,
        /// Where the chance in `faults` starts from, up to 2³² - 1. Default: 0.
        seed: usize,
        /// The model that the plant follows, if it is not the controller's.
        true_model: ModelSpec = Form::Table(ModelSpec::FORM.keys().split_at(KEYS_OF_DYNAMICS).0),
        /// Noise, loads and a bad link.
        faults: FaultsSpec,
        /// What a run must show.
        pass: PassSpec,
    }
}

/// What a simulation does: where the plant starts, what is asked of it, and for how long.
#[derive(Clone, Debug)]
pub struct Scenario {
    steps: usize,
    initial_state: Vec<f64>,
    initial_input: Vec<f64>,
    references: Series,
    measured_disturbances: Series,
    seed: u64,
    true_model: Option<Model>,
    faults: Faults,
    pass_conditions: PassConditions,
}

impl Scenario {
    /// How many ticks to run.
    pub fn steps(&self) -> usize {
        self.steps
    }

    /// The state at tick 0.
    pub fn initial_state(&self) -> &[f64] {
        &self.initial_state
    }

    /// The input that was applied before tick 0.
    pub fn initial_input(&self) -> &[f64] {
        &self.initial_input
    }

    /// The reference in force at `tick`: that of the latest entry, and the operating point's
    /// before the first.
    pub fn reference_at(&self, tick: usize) -> &[f64] {
        self.references.at(tick)
    }

    /// Likewise, the model's measured disturbances at `tick`.
    pub fn measured_disturbance_at(&self, tick: usize) -> &[f64] {
        self.measured_disturbances.at(tick)
    }

    /// Where the chance in [`Scenario::faults`] starts from.
    pub fn seed(&self) -> u64 {
        self.seed
    }

    /// The model that the plant follows, if it is not the controller's. It has the same signals.
    pub fn true_model(&self) -> Option<&Model> {
        self.true_model.as_ref()
    }

    /// Noise, disturbances and the faults of the link.
    pub fn faults(&self) -> &Faults {
        &self.faults
    }

    /// What a run must show.
    pub fn pass_conditions(&self) -> &PassConditions {
        &self.pass_conditions
    }
}

impl ScenarioSpec {
    pub(crate) fn check(&self, problem: &Problem) -> Checked<Scenario> {
        let (model, sample_time) = (problem.model(), problem.sample_time());
        let rest = model.operating_point();
        let initial = |given: &Given<Numbers>, signal, default: &[f64]| {
            let given = given.vector(Extent::of(model, signal), measurable);
            given.map(|it| it.unwrap_or(default.into()))
        };
        let steps =
            (self.steps).required_count(1..=MAX_STEPS, "give the number of ticks to simulate")?;
        if model.disturbances().is_empty() {
            self.measured_disturbances.forbid(
                "the model has no measured disturbances: \
                 say how they act with model.e or model.f, or remove this key",
            )?;
        }
        let outputs = (Extent::of(model, Signal::Output), model.outputs());
        let disturbances = (Extent::of_disturbances(model), model.disturbances());
        Ok(Scenario {
            steps,
            initial_state: initial(&self.initial_state, Signal::State, &rest.state)?,
            initial_input: initial(&self.initial_input, Signal::Input, &rest.input)?,
            references: Series::new(&self.references, outputs, &rest.output, sample_time)?,
            measured_disturbances: Series::new(
                &self.measured_disturbances,
                disturbances,
                &rest.disturbance,
                sample_time,
            )?,
            seed: self.seed.count(0..=MAX_SEED)?.unwrap_or(0) as u64,
            true_model: self
                .true_model
                .if_given(|it| variant(it, model, sample_time))?,
            faults: self.faults.or_empty(|it| it.check(problem))?,
            pass_conditions: self.pass.or_empty(|it| it.check(model, steps))?,
        })
    }
}
