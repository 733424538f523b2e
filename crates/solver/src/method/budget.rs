//! How much work a tick may do. The kernel has no clock, so its caller decides.

use crate::linalg::Real;
use crate::verify::{Step, Verdict};

/// What a solve may still spend.
pub trait Budget {
    /// Whether one more iteration may follow the `done` of this tick.
    fn allows(&mut self, done: u32) -> bool;

    /// Whether a long stretch of work, within an iteration or outside any, may go on.
    fn has_time(&mut self) -> bool {
        true
    }
}

/// A budget of so many iterations per tick.
#[derive(Clone, Copy, Debug)]
pub struct IterationLimit(pub u32);

impl Budget for IterationLimit {
    fn allows(&mut self, done: u32) -> bool {
        done < self.0
    }
}

/// Counts a tick's iterations against its budget.
pub(crate) struct Meter<'s> {
    pub(crate) budget: &'s mut dyn Budget,
    pub(crate) done: &'s mut u32,
    /// What was charged since the budget was last asked about it.
    charged: usize,
}

impl<'s> Meter<'s> {
    #[inline(always)]
    pub(crate) fn new(budget: &'s mut dyn Budget, done: &'s mut u32) -> Self {
        Self {
            budget,
            done,
            charged: 0,
        }
    }

    /// Accounts for matrix `entries` that were just worked through, and now and then asks whether
    /// there is time for more. A small problem never gets that far, and so pays for no clock.
    #[inline(always)]
    pub(crate) fn charge<T: Real>(&mut self, entries: usize) -> Step {
        /// Some microseconds on a desk, and about one iteration on a chip.
        const REGISTERS: usize = 4096;
        self.charged += entries;
        if self.charged >= REGISTERS * T::PADDING {
            self.charged = 0;
            if !self.budget.has_time() {
                return Err(Verdict::Deadline);
            }
        }
        Ok(())
    }

    #[inline]
    pub(crate) fn spend(&mut self) -> Step {
        if !self.budget.allows(*self.done) {
            return Err(Verdict::Deadline);
        }
        *self.done = self.done.saturating_add(1);
        Ok(())
    }
}
