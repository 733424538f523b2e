//! A config's controller in single precision, as a Rust module for a chip.

mod footprint;
mod literal;
mod module;

use recede_solver::Controller;
use recede_solver::internal::Needs;

use crate::controller::Heap;
use crate::setup::{CROSS_CHECKS, DesignStorage};
use crate::{Config, ConfigError};
pub use footprint::Footprint;
use literal::Expression;

const WAY_OUT: &str = "choose units that bring the model, the weights and the noise nearer 1";

/// The tables of a config in `f32`.
pub struct Export {
    storage: DesignStorage<f32>,
    needs: Needs,
    source: String,
    footprint: Footprint,
}

impl Export {
    /// What every exported module starts with.
    pub const MARK: &str = module::MARK;

    /// Refuses what [`crate::Controller::new`] does, the textbook method, and numbers that `f32`
    /// cannot hold.
    pub fn new(config: &Config) -> Result<Self, ConfigError> {
        if config.uses_textbook_method() {
            let message = "the textbook method cannot be exported: choose \"exact\"";
            return Err(config.error("solver.method", message));
        }
        if !(config.sample_time() as f32).is_normal() {
            let message = "f32 cannot hold this time: choose another unit of time";
            return Err(config.error("sample_time", message));
        }
        let too_wide =
            |what: &str| config.error("model", format!("f32 cannot hold {what}: {WAY_OUT}"));
        let storage = DesignStorage::new(config).map_err(|_| {
            let in_f64 = DesignStorage::<f64>::new(config).err();
            in_f64.unwrap_or_else(|| too_wide("the solver's tables"))
        })?;
        let design = storage.design();
        let needs = (design.needs()).map_err(|error| config.error("model", error.to_string()))?;
        let expression = Expression::new(&design, 1);
        if let Some(table) = expression.overflow {
            return Err(too_wide(&format!("the table `{table}`")));
        }
        Ok(Self {
            source: module::text(config, &expression, needs),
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
