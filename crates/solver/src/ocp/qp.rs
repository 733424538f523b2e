//! The QP of one tick: find `z = c - G μ` inside the bounds, with `μ` in their normal cone.

use super::{Bounds, DualHessian, Sweep, Tables};
use crate::linalg::{Arch, Arena, Real, Simd, add_product, most_violated};

pub(crate) struct Qp<'a, T> {
    /// `c`, the optimum without limits. A method may move it by a rounding error to waive one.
    pub(crate) unconstrained: &'a mut [T],
    pub(crate) bounds: Bounds<'a, T>,
    /// `G`
    pub(crate) dual_hessian: DualHessian<'a, T>,
    /// The last parameters, which seldom change, and their part of `c`.
    parameters: &'a mut [T],
    parameter_part: &'a mut [T],
}

impl<'a, T: Real> Qp<'a, T> {
    pub(crate) fn new(arch: Arch, tables: &Tables<'_, T>, arena: &mut Arena<'a, T>) -> Self {
        Self {
            unconstrained: arena.reals(tables.sizes.rows()),
            bounds: Bounds::new(tables, arena),
            dual_hessian: DualHessian::new(tables, Sweep::new(arch, tables, arena)),
            parameters: arena.reals(tables.sizes.references),
            parameter_part: arena.reals(tables.sizes.rows()),
        }
    }

    /// `c = K b`. Returns whether `c` keeps all bounds, or `None` if `b` has the wrong length or
    /// `c` is not finite.
    #[inline(always)]
    pub(crate) fn rebuild<S: Simd>(
        &mut self,
        simd: S,
        tables: &Tables<'_, T>,
        rhs: &[T],
    ) -> Option<bool> {
        if rhs.len() != tables.sizes.states + tables.sizes.references {
            return None;
        }
        let (height, (state, parameters)) = (tables.height(), rhs.split_at(tables.sizes.states));
        let (by_state, by_parameters) = tables.unconstrained_map.split_at(state.len() * height);
        let last = &mut self.parameters[..parameters.len()];
        if parameters != last {
            last.copy_from_slice(parameters);
            add_product(
                simd,
                self.parameter_part,
                None,
                (by_parameters, height),
                parameters,
            );
        }
        let base = Some(&*self.parameter_part);
        add_product(simd, self.unconstrained, base, (by_state, height), state);
        let worst = most_violated(simd, self.unconstrained, self.bounds.stated(), T::zero());
        Some(worst.ok()?.is_none() && (tables.norms.is_empty() || self.keeps_norms(tables)))
    }

    #[inline(never)]
    fn keeps_norms(&self, tables: &Tables<'_, T>) -> bool {
        !tables.any_cone(&|cone| cone.excess(self.unconstrained) > T::zero())
    }
}
