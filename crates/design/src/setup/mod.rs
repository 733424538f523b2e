//! From a problem to the solver's tables. All of it runs once, before the first tick.

mod admm;
mod closed_loop;
mod condensed;
mod design;
mod estimation;
mod halves;
mod infinite_horizon;
mod input_norms;
mod limits;
mod parameters;
mod riccati;
mod rounding;
mod row_limits;
mod spectrum;
mod stage;
mod steady_state;
mod storage;
mod terminal;

use recede_solver::Real;
use recede_solver::internal::{HalvesLayout, Solver};

use crate::linalg::spectral_radius;
use crate::spec::{AdmmUse, SolverMethod};
use crate::{Problem, ProblemError, abridged};
use admm::Admm;
use condensed::{Condensed, Stored};
use limits::ScaledLimits;
use riccati::Failure;
use row_limits::{LimitStorage, RowLimits};
use stage::Stage;
use storage::Storage;

pub use closed_loop::ClosedLoop;
pub use design::DesignStorage;
pub(crate) use design::{CROSS_CHECKS, Design};
pub use input_norms::NormStorage;

/// What set-up found out about a problem.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Analysis {
    /// The inputs and other limited signals of all stages.
    pub rows: usize,
    /// For how many rows the column of the dual Hessian is stored. Sweeps compute the rest.
    pub stored_columns: usize,
    /// The size of the solver's tables and workspace.
    pub memory_bytes: usize,
    /// The ratio of that Hessian's extreme non-zero eigenvalues, once it has a unit diagonal.
    pub condition: f64,
    /// ADMM's step size: one over the geometric mean of those eigenvalues.
    pub step_size: f64,
    /// The share of the error that an ADMM iteration is predicted to leave.
    pub convergence_factor: f64,
    /// The largest magnitude of a pole while no limit is active. Below 1, that loop is stable.
    pub closed_loop_radius: f64,
    /// The largest magnitude of a pole of the estimate's error, if there is an estimator.
    pub estimator_radius: Option<f64>,
    /// Whether rounding alone might move the optimum. Then each optimum is confirmed by three more
    /// solves, on tables that were rounded differently.
    pub sensitive_to_rounding: bool,
}

struct Setup<T> {
    storage: Storage<T>,
    /// The same problem rounded in other ways, if that might matter.
    cross_checks: Vec<Storage<T>>,
    limits: LimitStorage<T>,
    analysis: Analysis,
}

impl<T: Real> Setup<T> {
    fn new(problem: &Problem) -> Result<Self, ProblemError> {
        let refuse = |failure| riccati_refusal(problem, failure);
        let grows = rounding::grows_in_a_block(problem)?;
        if problem.has_soft_limits() && !problem.solver.finish {
            let message = "ADMM alone cannot soften limits: remove this key, or [limits.soft]";
            return Err(ProblemError::new("solver.finish", message));
        }
        let stage = Stage::new(problem);
        let limit_storage = LimitStorage::new(problem, &stage);
        let row_limits = RowLimits::new(problem, limit_storage.tables());
        let stored = stored_stages::<T>(&stage, problem);
        let terminal = terminal::terminal_cost(problem, &stage)?;
        let laws = riccati::laws(&stage, problem.horizon, |k| stage.cost_at(k), &terminal)
            .map_err(refuse)?;
        let condensed = Condensed::new(&stage, &laws, stored);
        let limits = ScaledLimits::new(&row_limits, &condensed, T::REGULARIZATION);
        let is_large = stored.halves > 0;
        let mut admm = Admm::new::<T>(&stage, &laws, &terminal, &condensed.scale, is_large)
            .map_err(|_| overflow())?;
        match problem.solver.admm {
            AdmmUse::Auto => {}
            AdmmUse::Always => admm.threshold = 1,
            AdmmUse::Never => admm.threshold = usize::MAX,
        }
        let storage = Storage::new(&stage, &laws, &condensed, &limits, &admm);
        if !storage.is_finite() {
            return Err(overflow());
        }
        let sensitive_to_rounding = grows || rounding::may_matter(&laws, &condensed, &limits);
        let cross_check = |seed| {
            let (stage, terminal) = rounding::rerounded::<T>(&stage, &terminal, seed);
            let laws = riccati::laws(&stage, problem.horizon, |k| stage.cost_at(k), &terminal)
                .map_err(refuse)?;
            let condensed = Condensed::new(&stage, &laws, stored);
            let limits = ScaledLimits::new(&row_limits, &condensed, T::REGULARIZATION);
            Ok(Storage::new(&stage, &laws, &condensed, &limits, &admm))
        };
        let seeds = rounding::ROUNDINGS
            .into_iter()
            .filter(|_| sensitive_to_rounding);
        let cross_checks = seeds
            .map(cross_check)
            .collect::<Result<Vec<_>, ProblemError>>()?;
        let memory_len = Solver::memory_len(&storage.tables(), design::method(problem))
            .map_err(|error| ProblemError::new("model", error.to_string()))?;
        let analysis = Analysis {
            rows: condensed.scale.len(),
            stored_columns: condensed.columns.ncols(),
            memory_bytes: (1 + cross_checks.len())
                * (storage.bytes() + memory_len * size_of::<T>()),
            sensitive_to_rounding,
            estimator_radius: None,
            condition: admm.condition,
            step_size: admm.step_size,
            convergence_factor: admm.convergence_factor(),
            closed_loop_radius: spectral_radius(&stage.a + &stage.b * &laws[0].feedback),
        };
        Ok(Self {
            storage,
            cross_checks,
            limits: limit_storage,
            analysis,
        })
    }
}

/// For how many stages `G`'s columns are stored. Limits bind mostly early in the horizon, since
/// the plan steers away from them, so a long horizon keeps the early ones. A large plant spends
/// that memory on halves, which cover many more stages.
fn stored_stages<T>(stage: &Stage, problem: &Problem) -> Stored {
    /// With fewer states a sweep is cheap.
    const LARGE_STATES: usize = 16;
    const ENTRIES: (usize, usize) = (640_000, 8_000_000);
    /// Single precision is for a chip's flash.
    const SINGLE_ENTRIES: usize = 32_768;
    let (horizon, by_admm) = (problem.horizon, problem.method() == SolverMethod::Admm);
    let (count, rows) = (stage.rows.len(), horizon * stage.rows.len());
    // A sweep costs more the more states there are, so more columns are worth their memory.
    let entries = match size_of::<T>() {
        // ADMM reads them only while few limits bind.
        4 if by_admm => SINGLE_ENTRIES / 4,
        _ if by_admm => ENTRIES.0 / 4,
        4 => SINGLE_ENTRIES,
        _ => (8 * stage.states() * rows).clamp(ENTRIES.0, ENTRIES.1),
    };
    let stages_in = |entries: usize| horizon.min(entries / (rows * count));
    let may_be_large = size_of::<T>() == 8 && problem.solver.finish && !by_admm;
    let record = HalvesLayout::new::<f64>(stage.sizes(horizon)).record;
    let halves = (horizon.min(HalvesLayout::MAX_STAGES)).min(ENTRIES.1 / (count * record));
    if may_be_large && stage.states() >= LARGE_STATES && stages_in(entries) < halves {
        let columns = stages_in(ENTRIES.0);
        return Stored { columns, halves };
    }
    Stored {
        columns: stages_in(entries),
        halves: 0,
    }
}

fn riccati_refusal(problem: &Problem, failure: Failure) -> ProblemError {
    match failure {
        Failure::Undetermined { input, stage } => {
            undetermined(problem, input, &format!("at stage {stage}"))
        }
        Failure::Overflow => overflow(),
    }
}

fn undetermined(problem: &Problem, input: usize, when: &str) -> ProblemError {
    let name = abridged(&problem.model.inputs[input]);
    ProblemError::new(
        "cost.input",
        format!(
            "the cost leaves input `{name}` undetermined {when}, as it can change at no cost: \
             give it an `input` or `input_rate` weight"
        ),
    )
}

fn overflow() -> ProblemError {
    ProblemError::new(
        "horizon",
        "the predictions overflow: shorten the horizon, or choose units that bring the model and the weights nearer 1",
    )
}
