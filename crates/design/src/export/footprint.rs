//! The flash and RAM that an exported controller needs.

use recede_solver::internal::Needs;

use super::literal::Expression;

/// A `Conflict<f32>` or a `Violation<f32>`.
const ENTRY: usize = 20;
/// The rest are upper bounds on a Cortex-M4F, at opt-level 3 with LTO.
const CODE: usize = 176 << 10;
const ESTIMATOR_CODE: usize = 32 << 10;
const ADMM_CODE: usize = 96 << 10;
const REGULATOR: usize = 1440;
const CROSS_CHECK: usize = 1024;
const ESTIMATOR: usize = 384;
const TICK_STACK: usize = 2048;
/// Building a controller moves it, and a move may be a copy.
const COPIES: usize = 4;

/// In bytes, on a 32-bit chip.
#[derive(Clone, Copy, Debug)]
pub struct Footprint {
    /// The tables, in flash.
    pub tables: usize,
    /// At most, the tick's code.
    pub code: usize,
    /// The module's `Memory`.
    pub memory: usize,
    /// At most, its `Controller`.
    pub controller: usize,
    /// At most, the stack for building it and for a tick.
    pub stack: usize,
}

impl Footprint {
    pub(super) fn new(design: &Expression, needs: Needs) -> Self {
        let regulator = REGULATOR + design.cross_checks * CROSS_CHECK;
        let controller = regulator + design.estimators * (ESTIMATOR + regulator);
        Self {
            tables: design.bytes,
            code: CODE
                + design.estimators * ESTIMATOR_CODE
                + usize::from(design.by_admm) * ADMM_CODE,
            memory: size_of::<f32>() * needs.reals + ENTRY * (needs.conflicts + needs.violations),
            controller,
            stack: TICK_STACK + COPIES * controller,
        }
    }

    /// All that is in flash.
    pub fn flash(&self) -> usize {
        self.tables + self.code
    }

    /// All that is in RAM.
    pub fn ram(&self) -> usize {
        self.memory + self.controller + self.stack
    }
}
