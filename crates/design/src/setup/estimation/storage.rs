//! The tables of the estimator and of the targets, owned.

use recede_solver::Real;
use recede_solver::internal::{EstimationTables, FilterTables, Limited, TargetTables};

use super::gain::FilterDesign;
use super::target::TargetDesign;
use crate::model::Loads;
use crate::setup::CROSS_CHECKS;
use crate::setup::design::{RegulatorStorage, rounded};
use crate::{Problem, ProblemError};

pub(in crate::setup) struct EstimationStorage<T> {
    states: usize,
    loads: usize,
    sensors: usize,
    max_missing: usize,
    first_terms: Vec<T>,
    transition: Vec<T>,
    readings: Vec<T>,
    gain: Vec<T>,
    covariance: Vec<T>,
    first_covariance: Vec<T>,
    target: Option<TargetStorage<T>>,
    /// The largest magnitude of a pole of the estimate's error.
    pub(in crate::setup) radius: f64,
}

impl<T: Real> EstimationStorage<T> {
    /// `None` unless the config has an estimator.
    pub(in crate::setup) fn new(problem: &Problem) -> Result<Option<Self>, ProblemError> {
        let Some(settings) = problem.estimator() else {
            return Ok(None);
        };
        let design = FilterDesign::new(problem, settings)?;
        let target = (problem.has_targets()).then(|| TargetStorage::new(problem, &settings.loads));
        let (point, loads) = (&problem.model.operating_point, settings.loads().len());
        Ok(Some(Self {
            states: problem.model.states.len(),
            loads,
            sensors: settings.sensors().len(),
            max_missing: settings.max_missing(),
            first_terms: rounded(&[
                &settings.initial_state,
                &vec![0.0; loads],
                &point.input,
                &point.disturbance,
                &[1.0],
            ]),
            transition: rounded(&[design.transition.as_slice()]),
            readings: rounded(&[design.readings.as_slice()]),
            gain: rounded(&[design.gain.as_slice()]),
            covariance: rounded(&[design.covariance.as_slice()]),
            first_covariance: rounded(&[design.first_covariance.as_slice()]),
            target: target.transpose()?,
            radius: design.radius,
        }))
    }

    pub(in crate::setup) fn tables(&self) -> EstimationTables<'_, T, CROSS_CHECKS> {
        let search = self.target.as_ref().and_then(|it| it.search.as_ref());
        EstimationTables {
            filter: FilterTables {
                states: self.states,
                loads: self.loads,
                sensors: self.sensors,
                max_missing: self.max_missing,
                first_terms: &self.first_terms,
                transition: &self.transition,
                readings: &self.readings,
                gain: &self.gain,
                covariance: &self.covariance,
                first_covariance: &self.first_covariance,
            },
            target: self.target.as_ref().map(|it| it.tables(self.states)),
            search: search.map(RegulatorStorage::tables),
        }
    }
}

struct TargetStorage<T> {
    loads_to_state: Vec<T>,
    loads_to_output: Vec<T>,
    offsets: Vec<T>,
    resting_input: Vec<T>,
    unlimited: Vec<T>,
    steps: Vec<T>,
    useful_steps: usize,
    limited: Vec<Limited<T>>,
    search: Option<RegulatorStorage<T>>,
}

impl<T: Real> TargetStorage<T> {
    fn new(problem: &Problem, loads: &Loads) -> Result<Self, ProblemError> {
        let (model, design) = (&problem.model, TargetDesign::new(problem));
        let search = (!design.limited.is_empty()).then(|| {
            RegulatorStorage::new(&design.search()?).map_err(|_| {
                let way_out = "choose units that bring the model and the weights nearer 1";
                ProblemError::new(
                    "estimator",
                    format!("the steady states overflow: {way_out}"),
                )
            })
        });
        let limited = design.limited.iter().map(|it| Limited {
            entry: it.entry,
            signal: it.signal,
            index: it.index,
            count: it.count,
            configured: it.configured.map(T::of),
        });
        Ok(Self {
            loads_to_state: rounded(&[loads.to_state.as_slice()]),
            loads_to_output: rounded(&[loads.to_output.as_slice()]),
            offsets: rounded(&[
                model.state_offset.as_slice(),
                model.output_offset.as_slice(),
            ]),
            resting_input: rounded(&[&model.operating_point.input]),
            unlimited: rounded(&[design.unlimited.as_slice()]),
            steps: rounded(&[design.steps.as_slice()]),
            useful_steps: design.useful_steps,
            limited: limited.collect(),
            search: search.transpose()?,
        })
    }

    fn tables(&self, states: usize) -> TargetTables<'_, T> {
        TargetTables {
            states,
            loads_to_state: &self.loads_to_state,
            loads_to_output: &self.loads_to_output,
            offsets: &self.offsets,
            resting_input: &self.resting_input,
            unlimited: &self.unlimited,
            steps: &self.steps,
            useful_steps: self.useful_steps,
            limited: &self.limited,
        }
    }
}
