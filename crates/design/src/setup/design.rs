//! All tables of a controller, owned.

use recede_solver::internal::{self, AdmmMethod, Layout, Method, RegulatorTables};
use recede_solver::{Real, Source};

use super::estimation::EstimationStorage;
use super::parameters::Parameters;
use super::rounding::ROUNDINGS;
use super::{Analysis, Setup, input_norms};
use crate::spec::SolverMethod;
use crate::{Problem, ProblemError};

pub(crate) const CROSS_CHECKS: usize = ROUNDINGS.len();

/// With room for every part that a problem can need.
pub(crate) type Design<'a, T> = internal::Design<'a, T, CROSS_CHECKS, 1>;

/// All tables of a problem, in `f32` or `f64`.
pub struct DesignStorage<T> {
    regulator: RegulatorStorage<T>,
    estimation: Option<EstimationStorage<T>>,
}

impl<T: Real> DesignStorage<T> {
    /// Refuses a problem that has no single optimum, or overflows.
    pub fn new(problem: &Problem) -> Result<Self, ProblemError> {
        Ok(Self {
            regulator: RegulatorStorage::new(problem)?,
            estimation: EstimationStorage::new(problem)?,
        })
    }

    /// The tables, as a kernel borrows them.
    pub fn design(&self) -> Design<'_, T> {
        Design {
            regulator: self.regulator.tables(),
            estimation: [self.estimation.as_ref().map(EstimationStorage::tables)],
        }
    }

    pub(crate) fn analysis(&self) -> Analysis {
        Analysis {
            estimator_radius: self.estimation.as_ref().map(|it| it.radius),
            ..self.regulator.setup.analysis
        }
    }
}

pub(super) struct RegulatorStorage<T> {
    setup: Setup<T>,
    method: Method<T>,
    max_iterations: u32,
    layout: Layout,
    constants: Vec<T>,
    resting_input: Vec<T>,
    chain: Vec<Source>,
    safe_input: Vec<T>,
    delay: usize,
    delay_dynamics: Vec<T>,
}

impl<T: Real> RegulatorStorage<T> {
    pub(super) fn new(problem: &Problem) -> Result<Self, ProblemError> {
        let (model, layout) = (&problem.model, Parameters::new(problem).layout(problem));
        let resting_input = &model.operating_point.input;
        let dynamics = [&model.a, &model.b, &model.e].map(|it| it.as_slice());
        let setup = Setup::new(problem)?;
        Ok(Self {
            safe_input: input_norms::safe_input(problem, setup.limits.tables())?,
            setup,
            method: method(problem),
            max_iterations: problem.solver.max_iterations.unwrap_or(u32::MAX),
            constants: rounded(&[
                &model.state_offset.as_slice()[..layout.state_offset.len()],
                &model.output_offset.as_slice()[..layout.output_offset.len()],
                &resting_input[..layout.input_target.len()],
            ]),
            layout,
            resting_input: rounded(&[resting_input]),
            chain: problem.fallbacks().into(),
            delay: model.input_delay(),
            delay_dynamics: match model.input_delay() {
                0 => Vec::new(),
                _ => rounded(&dynamics),
            },
        })
    }

    pub(super) fn tables(&self) -> RegulatorTables<'_, T, CROSS_CHECKS> {
        let cross_check = |index: usize| Some(self.setup.cross_checks.get(index)?.tables());
        RegulatorTables {
            solver: self.setup.storage.tables(),
            cross_checks: std::array::from_fn(cross_check),
            method: self.method,
            max_iterations: self.max_iterations,
            layout: self.layout.clone(),
            constants: &self.constants,
            limits: self.setup.limits.tables(),
            resting_input: &self.resting_input,
            chain: &self.chain,
            safe_input: &self.safe_input,
            delay: self.delay,
            delay_dynamics: &self.delay_dynamics,
        }
    }
}

pub(super) fn method<T: Real>(problem: &Problem) -> Method<T> {
    let (settings, tolerance) = (&problem.solver, T::of(problem.solver.tolerance));
    match settings.method {
        SolverMethod::Admm if T::COUNTS_DIGITS => {
            Method::Admm(AdmmMethod::new(tolerance.max(T::ACCURACY)))
        }
        SolverMethod::Admm => Method::Admm(AdmmMethod::new(tolerance)),
        _ if settings.finish => Method::Exact,
        _ => Method::AdmmAlone,
    }
}

/// The parts, end to end.
pub(super) fn rounded<T: Real>(parts: &[&[f64]]) -> Vec<T> {
    parts.concat().into_iter().map(T::of).collect()
}
