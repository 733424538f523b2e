//! The solver crate's kernel, together with the tables and memory that it borrows.

use recede_solver::internal::{Buffers, Kernel, Needs, blanks};
use recede_solver::{Conflict, Real, SetupError, Violation};
use self_cell::{MutBorrow, self_cell};

use crate::setup::{CROSS_CHECKS, DesignStorage};
use crate::{Analysis, Problem, ProblemError};

/// A controller's memory, on the heap.
pub struct Heap<T> {
    reals: Vec<T>,
    conflicts: Vec<Conflict<T>>,
    violations: Vec<Violation<T>>,
}

impl<T: Real> Heap<T> {
    pub(crate) fn new(needs: Needs) -> Self {
        let (conflict, violation) = blanks(T::zero());
        Self {
            reals: vec![T::zero(); needs.reals],
            conflicts: vec![conflict; needs.conflicts],
            violations: vec![violation; needs.violations],
        }
    }

    pub(crate) fn buffers(&mut self) -> Buffers<'_, T> {
        Buffers {
            reals: &mut self.reals,
            conflicts: &mut self.conflicts,
            violations: &mut self.violations,
        }
    }
}

pub(crate) type Core<'a> = Kernel<'a, f64, CROSS_CHECKS, 1>;

struct Owner {
    storage: DesignStorage<f64>,
    memory: MutBorrow<Heap<f64>>,
}

self_cell! {
    struct Cell {
        owner: Owner,
        #[covariant]
        dependent: Core,
    }
}

/// A kernel in `f64` that owns its tables and its memory.
pub struct HeapKernel(Cell);

impl HeapKernel {
    /// Builds the tables. Refuses a problem that has no single optimum, or overflows.
    pub fn new(problem: &Problem) -> Result<Self, ProblemError> {
        let refuse = |error: SetupError| ProblemError::new("model", error.to_string());
        let storage = DesignStorage::new(problem)?;
        let memory = MutBorrow::new(Heap::new(storage.design().needs().map_err(refuse)?));
        let cell = Cell::try_new(Owner { storage, memory }, |owner| {
            let memory = owner.memory.borrow_mut().buffers();
            owner.storage.design().kernel(memory)
        });
        cell.map(Self).map_err(refuse)
    }

    /// What set-up found out about the problem.
    pub fn analysis(&self) -> Analysis {
        self.0.borrow_owner().storage.analysis()
    }

    /// The kernel, to read.
    #[inline]
    pub fn get(&self) -> &Core<'_> {
        self.0.borrow_dependent()
    }

    /// The kernel, to change.
    #[inline]
    pub fn with<'s, R>(&'s mut self, work: impl FnOnce(&'s mut Core<'_>) -> R) -> R {
        self.0.with_dependent_mut(|_, kernel| work(kernel))
    }
}
