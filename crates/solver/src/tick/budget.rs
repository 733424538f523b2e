//! One tick's budget: the config's iterations, and the caller's time.

use crate::method::Budget;

/// What a tick may still spend.
pub struct TickBudget<'a> {
    /// The most iterations of the solver.
    pub iterations: u32,
    has_time: &'a mut dyn FnMut() -> bool,
    /// Time never comes back, so the number of grants says all that the clock decided.
    pub(super) is_late: bool,
    pub(super) grants: u64,
}

impl<'a> TickBudget<'a> {
    #[inline]
    pub(super) fn new(iterations: u32, has_time: &'a mut dyn FnMut() -> bool) -> Self {
        Self {
            iterations,
            has_time,
            is_late: false,
            grants: 0,
        }
    }

    /// The first iteration is free, so that every tick makes progress, however late it is.
    #[inline]
    pub fn has_time_after(&mut self, done: u32) -> bool {
        if done > 0 {
            self.has_time()
        } else {
            !self.is_late
        }
    }
}

impl Budget for TickBudget<'_> {
    #[inline]
    fn allows(&mut self, done: u32) -> bool {
        done < self.iterations && self.has_time_after(done)
    }

    #[inline]
    fn has_time(&mut self) -> bool {
        if !self.is_late {
            self.is_late = !(self.has_time)();
            self.grants += u64::from(!self.is_late);
        }
        !self.is_late
    }
}
