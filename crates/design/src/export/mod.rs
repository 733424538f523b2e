//! A problem's controller in single precision, as a Rust module for a chip.

mod footprint;
mod literal;
mod module;

use recede_solver::Controller;
use recede_solver::internal::Needs;

use crate::heap::Heap;
use crate::setup::{CROSS_CHECKS, DesignStorage};
use crate::spec::SolverMethod;
use crate::{Problem, ProblemError};
pub use footprint::Footprint;
use literal::Expression;

const WAY_OUT: &str = "choose units that bring the model, the weights and the noise nearer 1";

/// The tables of a problem in `f32`.
pub struct Export {
    storage: DesignStorage<f32>,
    needs: Needs,
    source: String,
    footprint: Footprint,
}

impl Export {
    /// What every exported module starts with.
    pub const MARK: &str = module::MARK;

    /// Refuses what set-up does, the textbook method, and numbers that `f32`
    /// cannot hold.
    pub fn new(problem: &Problem) -> Result<Self, ProblemError> {
        if problem.method() == SolverMethod::Textbook {
            let message = "the textbook method cannot be exported: choose \"exact\" or \"admm\"";
            return Err(ProblemError::new("solver.method", message));
        }
        if !(problem.sample_time() as f32).is_normal() {
            let message = "f32 cannot hold this time: choose another unit of time";
            return Err(ProblemError::new("sample_time", message));
        }
        let too_wide =
            |what: &str| ProblemError::new("model", format!("f32 cannot hold {what}: {WAY_OUT}"));
        let storage = DesignStorage::new(problem).map_err(|_| {
            let in_f64 = DesignStorage::<f64>::new(problem).err();
            in_f64.unwrap_or_else(|| too_wide("the solver's tables"))
        })?;
        let design = storage.design();
        let needs =
            (design.needs()).map_err(|error| ProblemError::new("model", error.to_string()))?;
        let expression = Expression::new(&design, 1);
        if let Some(table) = expression.overflow {
            return Err(too_wide(&format!("the table `{table}`")));
        }
        Ok(Self {
            source: module::text(problem, &expression, needs),
            footprint: Footprint::new(&expression, needs),
            storage,
            needs,
        })
    }

    /// The module.
    pub fn source(&self) -> String {
        self.source.clone()
    }

    /// What it needs on a chip.
    pub fn footprint(&self) -> Footprint {
        self.footprint
    }

    /// Memory for [`Export::controller`].
    pub fn memory(&self) -> Heap<f32> {
        Heap::new(self.needs)
    }

    /// The module's controller, which gives the same bits here as on a chip.
    ///
    /// # Panics
    ///
    /// If the memory is another export's, and too small.
    pub fn controller<'a>(
        &'a self,
        memory: &'a mut Heap<f32>,
    ) -> Controller<'a, f32, CROSS_CHECKS, 1> {
        let controller = self.storage.design().controller(memory.buffers());
        controller.expect("the memory of this export")
    }
}
