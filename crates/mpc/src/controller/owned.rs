//! The solver crate's controller, together with the tables and memory that it borrows.

use recede_solver::internal::{Buffers, Kernel, Needs, blanks};
use recede_solver::{Conflict, Real, SetupError, Violation};
use self_cell::{MutBorrow, self_cell};

use crate::setup::{CROSS_CHECKS, DesignStorage};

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

pub(super) type Core<'a> = Kernel<'a, f64, CROSS_CHECKS, 1>;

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

pub(super) struct Owned(Cell);

impl Owned {
    pub(super) fn new(storage: DesignStorage<f64>) -> Result<Self, SetupError> {
        let memory = MutBorrow::new(Heap::new(storage.design().needs()?));
        Cell::try_new(Owner { storage, memory }, |owner| {
            let memory = owner.memory.borrow_mut().buffers();
            owner.storage.design().kernel(memory)
        })
        .map(Self)
    }

    pub(super) fn get(&self) -> &Core<'_> {
        self.0.borrow_dependent()
    }

    pub(super) fn with<'s, R>(&'s mut self, work: impl FnOnce(&'s mut Core<'_>) -> R) -> R {
        self.0.with_dependent_mut(|_, core| work(core))
    }
}
