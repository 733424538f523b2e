//! The memory that a controller works in.

use crate::linalg::Real;
use crate::messages::{Conflict, Side, Signal, Violation};

/// The working memory of an exported controller, whose module sets the sizes. It starts as all
/// zeros, so a `static` of it takes no flash.
pub struct Memory<const REALS: usize, const CONFLICTS: usize, const VIOLATIONS: usize> {
    reals: [f32; REALS],
    conflicts: [Conflict<f32>; CONFLICTS],
    violations: [Violation<f32>; VIOLATIONS],
}

impl<const REALS: usize, const CONFLICTS: usize, const VIOLATIONS: usize>
    Memory<REALS, CONFLICTS, VIOLATIONS>
{
    /// Memory for one controller at a time.
    pub const fn new() -> Self {
        let (conflict, violation) = blanks(0.0);
        Self {
            reals: [0.0; REALS],
            conflicts: [conflict; CONFLICTS],
            violations: [violation; VIOLATIONS],
        }
    }

    #[doc(hidden)]
    pub fn buffers(&mut self) -> Buffers<'_, f32> {
        Buffers {
            reals: &mut self.reals,
            conflicts: &mut self.conflicts,
            violations: &mut self.violations,
        }
    }
}

impl<const REALS: usize, const CONFLICTS: usize, const VIOLATIONS: usize> Default
    for Memory<REALS, CONFLICTS, VIOLATIONS>
{
    fn default() -> Self {
        Self::new()
    }
}

/// Memory of any origin.
pub struct Buffers<'a, T> {
    /// For all numbers.
    pub reals: &'a mut [T],
    /// For a command's conflicts.
    pub conflicts: &'a mut [Conflict<T>],
    /// For its violations.
    pub violations: &'a mut [Violation<T>],
}

/// The lengths of the [`Buffers`] that a design needs.
#[derive(Clone, Copy, Debug)]
pub struct Needs {
    /// All numbers.
    pub reals: usize,
    /// One per row.
    pub conflicts: usize,
    /// One per soft row.
    pub violations: usize,
}

/// What fills the room for conflicts and violations until a tick does.
pub const fn blanks<T: Real>(zero: T) -> (Conflict<T>, Violation<T>) {
    let (signal, side) = (Signal::Input, Side::Min);
    let conflict = Conflict {
        signal,
        index: 0,
        stage: 0,
        side,
        limit: zero,
        weight: zero,
    };
    let violation = Violation {
        signal,
        index: 0,
        stage: 0,
        side,
        limit: zero,
        excess: zero,
    };
    (conflict, violation)
}
