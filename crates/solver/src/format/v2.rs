//! Format 2 of exported tables: format 1, with ADMM as the method and with norm limits. A module
//! that needs neither is written in format 1. As there, nothing here may change.
#![allow(missing_docs)]

use super::v1::Lend;
pub use super::v1::*;
use crate::linalg::Real;
use crate::method::{self, AdmmMethod};
pub use crate::ocp::NormRows;
pub use crate::tick::InputNorm;
use crate::tick::{self, Buffers, InputNorms, NormGuard};
use crate::{Controller, SetupError};

pub struct AdmmDesign<'a, T: Copy, const W: usize, const E: usize> {
    pub tables: Design<'a, T, W, E>,
    pub regulator: Admm<'a, T>,
    /// `None` if there is no search for a target, or if that has the method in its tables.
    pub search: Option<Admm<'a, T>>,
}

/// What a regulator's tables lack. It replaces their method.
pub struct Admm<'a, T> {
    pub tolerance: T,
    pub norms: &'a [NormRows<T>],
    pub input_norms: &'a [InputNorm<T>],
    pub input_norm_members: &'a [usize],
}

impl<'a, T: Real, const W: usize, const E: usize> AdmmDesign<'a, T, W, E> {
    /// A controller that has seen no tick.
    pub fn controller(
        &self,
        memory: Buffers<'a, T>,
    ) -> Result<Controller<'a, T, W, E>, SetupError> {
        let mut design: tick::Design<'a, T, W, E> = self.tables.lend();
        self.regulator.complete(&mut design.regulator);
        let searches = (design.estimation.iter_mut().flatten()).flat_map(|it| &mut it.search);
        for (tables, admm) in searches.zip(&self.search) {
            admm.complete(tables);
        }
        design.controller(memory)
    }
}

impl<'a, T: Real> Admm<'a, T> {
    fn complete<const W: usize>(&self, tables: &mut tick::RegulatorTables<'a, T, W>) {
        tables.method = method::Method::Admm(AdmmMethod::new(self.tolerance));
        tables.limits.input_norms = InputNorms {
            norms: self.input_norms,
            members: self.input_norm_members,
        };
        tables.limits.norm_guard = NormGuard::of(tables.limits.input_norms);
        let solvers = tables.cross_checks.iter_mut().flatten();
        (solvers.chain([&mut tables.solver])).for_each(|solver| solver.norms = self.norms);
    }
}
