//! Over-relaxed ADMM on the rows (Raghunathan and Di Cairano's iteration (10), with the
//! relaxation of Ghadimi et al.).

use core::iter::zip;

use crate::linalg::{Arch, Arena, Real, Simd, dispatch};
use crate::method::course::Course;
use crate::ocp::{Qp, Sizes, Tables};

/// Between 1 and 2. Larger is faster in the final regime, but lets the active set ring for longer.
pub const RELAXATION: f64 = 1.6;

pub(crate) struct Admm<'a, T> {
    arch: Arch,
    /// The iterate that follows the plant, `y`.
    pub(crate) trajectory: &'a mut [T],
    /// The iterate inside the box, `w`.
    pub(crate) projection: &'a mut [T],
    /// The multipliers over the step size. Zero on free rows.
    pub(crate) duals: &'a mut [T],
    /// Whether the iterate is one of the present problem, or of the tick before once it is shifted.
    pub(crate) is_warm: bool,
    pub(crate) course: Course<'a, T>,
}

/// What one iteration changed.
pub(crate) struct Progress<T> {
    /// How many rows reached a bound, or left one.
    pub(crate) switches: u32,
    /// `|w - w_before|²`
    pub(crate) projection: T,
    /// `|y - w|²`
    pub(crate) gap: T,
    /// The largest entries of `y - w` and of `ρ (w - w_before)`.
    pub(crate) residuals: [T; 2],
}

impl<'a, T: Real> Admm<'a, T> {
    pub(crate) fn new(arch: Arch, sizes: Sizes, arena: &mut Arena<'a, T>) -> Self {
        let [trajectory, projection, duals] = [(); 3].map(|()| arena.reals(sizes.rows()));
        Self {
            arch,
            trajectory,
            projection,
            duals,
            is_warm: false,
            course: Course::new(arena),
        }
    }

    /// Starts from the nearest point of the box, with no multipliers.
    pub(crate) fn start_at(&mut self, tables: &Tables<'_, T>, primal: &[T]) {
        for ((out, &value), (&lower, &upper)) in zip(
            zip(&mut *self.projection, primal),
            zip(tables.lower, tables.upper),
        ) {
            *out = value.max(lower).min(upper);
        }
        self.duals.fill(T::zero());
    }

    /// Moves the iterate one stage earlier. The new last stage repeats the old one.
    pub(crate) fn shift(&mut self, tables: &Tables<'_, T>) {
        let stage = tables.sizes.rows_per_stage;
        for row in stage..tables.sizes.rows() {
            let ratio = tables.scale[row - stage] / tables.scale[row];
            self.projection[row - stage] = self.projection[row] * ratio;
            self.duals[row - stage] = self.duals[row] / ratio;
        }
    }

    /// The rows that the iterate holds at a limit, and their duals.
    pub(crate) fn multipliers(&self) -> impl Iterator<Item = (usize, T)> {
        self.duals
            .iter()
            .copied()
            .enumerate()
            .filter(|&(_, dual)| dual != T::zero())
    }

    /// `y = c + ρ G (I + ρ G)⁻¹ (w - duals - c)`, then the projection and the dual step.
    pub(crate) fn iterate(&mut self, tables: &Tables<'_, T>, qp: &mut Qp<'_, T>) -> Progress<T> {
        let (unconstrained, sweep) = (&*qp.unconstrained, &mut qp.dual_hessian.sweep);
        let tables = &qp.bounds.applied_to(tables);
        dispatch!(
            self.arch,
            pull(self, tables.scale, unconstrained, sweep.signals)
        );
        sweep.backward(tables, &tables.admm.gains, tables.sizes.stages);
        sweep.add_product(
            tables,
            &tables.admm.gains,
            self.trajectory,
            (unconstrained, tables.admm.step_size),
        );
        dispatch!(self.arch, project(self, tables))
    }
}

#[inline(always)]
fn pull<T: Real, S: Simd>(
    _: S,
    admm: &Admm<'_, T>,
    scale: &[T],
    unconstrained: &[T],
    multipliers: &mut [T],
) {
    let targets = zip(&*admm.projection, &*admm.duals);
    for ((multiplier, (&projection, &dual)), (&scale, &unconstrained)) in
        zip(zip(multipliers, targets), zip(scale, unconstrained))
    {
        *multiplier = (projection - dual - unconstrained) * scale;
    }
}

#[inline(always)]
fn project<T: Real, S: Simd>(
    simd: S,
    admm: &mut Admm<'_, T>,
    tables: &Tables<'_, T>,
) -> Progress<T> {
    let [zero, one, relaxation] = [
        T::splat(simd, T::zero()),
        T::splat(simd, T::one()),
        T::splat(simd, T::of(RELAXATION)),
    ];
    let [mut switches, mut moved, mut gap, mut primal, mut longest] = [zero; 5];
    let iterate = zip(
        T::packs_mut::<S>(admm.projection),
        T::packs_mut::<S>(admm.duals),
    );
    let limits = zip(T::packs::<S>(tables.lower), T::packs::<S>(tables.upper));
    for (((projection, dual), &trajectory), (&lower, &upper)) in
        zip(zip(iterate, T::packs::<S>(admm.trajectory)), limits)
    {
        let relaxed = T::fused(
            simd,
            T::minus(simd, trajectory, *projection),
            relaxation,
            *projection,
        );
        let target = T::plus(simd, relaxed, *dual);
        let inside = T::larger(
            simd,
            T::if_above(simd, [target, upper], [upper, target]),
            lower,
        );
        let outside = T::minus(simd, target, inside);

        // A row stays as it was if both duals have one sign, or both are zero.
        let any = T::plus(simd, T::unsigned(simd, outside), T::unsigned(simd, *dual));
        let changed = T::if_above(simd, [any, zero], [one, zero]);
        let changed = T::if_above(
            simd,
            [T::times(simd, outside, *dual), zero],
            [zero, changed],
        );
        switches = T::plus(simd, switches, changed);
        let (step, apart) = (
            T::minus(simd, inside, *projection),
            T::minus(simd, trajectory, inside),
        );
        moved = T::fused(simd, step, step, moved);
        gap = T::fused(simd, apart, apart, gap);
        primal = T::larger(simd, primal, T::unsigned(simd, apart));
        longest = T::larger(simd, longest, T::unsigned(simd, step));
        (*projection, *dual) = (inside, outside);
    }
    Progress {
        switches: T::total(simd, switches).to_index() as u32,
        projection: T::total(simd, moved),
        gap: T::total(simd, gap),
        residuals: [
            T::largest(simd, primal),
            tables.admm.step_size * T::largest(simd, longest),
        ],
    }
}
