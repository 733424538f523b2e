//! The projection onto the limits. Where they are soft, it is the proximal map of their penalty.

use core::iter::zip;

use super::{Cone, Penalty, Tables};
use crate::linalg::{Arch, Arena, Real, Simd, dispatch};

/// How the least-violation problem relaxes the limits.
#[derive(Clone, Copy)]
pub(crate) struct Relaxation<T> {
    /// The factor on the regularization of hard state and output rows.
    pub(crate) scale: T,
    /// The factor on the penalties of soft rows.
    pub(crate) share: T,
    /// Whether the solve is only for comparison, and so must leave the list of excesses alone.
    pub(crate) is_trial: bool,
}

/// The step size of each row. The rows of a norm share theirs.
#[derive(Clone, Copy)]
pub(crate) enum StepSizes<'s, T> {
    Same(T),
    Each(&'s [T]),
}

impl<T: Copy> StepSizes<'_, T> {
    #[inline(always)]
    pub(crate) fn at(self, row: usize) -> T {
        match self {
            Self::Same(size) => size,
            Self::Each(sizes) => sizes[row],
        }
    }
}

/// A point that keeps the hard limits, and multipliers that belong to it: zero where no limit
/// binds, and elsewhere pointing outwards, as large as a soft limit's penalty has them.
pub(crate) struct Projection<'a, T> {
    arch: Arch,
    /// `w`
    pub(crate) point: &'a mut [T],
    /// `μ`
    pub(crate) multipliers: &'a mut [T],
    /// How far a binding row, or the norm that starts there, gives way per unit of multiplier: zero
    /// at its limit, and infinite beyond it under a linear penalty alone.
    pub(crate) compliance: &'a mut [T],
    /// Whether some row of the box may have a compliance.
    gives_way: bool,
}

impl<'a, T: Real> Projection<'a, T> {
    pub(crate) fn new(arch: Arch, rows: usize, arena: &mut Arena<'a, T>) -> Self {
        let [point, multipliers, compliance] = [(); 3].map(|()| arena.reals(rows));
        Self {
            arch,
            point,
            multipliers,
            compliance,
            gives_way: false,
        }
    }

    /// Projects `primal + multipliers / step_size` onto the limits of `tables`.
    pub(crate) fn project(
        &mut self,
        (tables, relaxation): (&Tables<'_, T>, Option<Relaxation<T>>),
        [primal, multipliers]: [&[T]; 2],
        step_sizes: StepSizes<'_, T>,
    ) {
        let from = [primal, multipliers];
        dispatch!(self.arch, onto_box(self, tables, from, step_sizes));
        if relaxation.is_some() || !tables.penalties.is_empty() {
            self.let_rows_give_way((tables, relaxation), from, step_sizes);
            self.gives_way = true;
        } else if core::mem::take(&mut self.gives_way) {
            self.compliance.fill(T::zero());
        }
        if !tables.norms.is_empty() {
            for stage in 0..tables.sizes.stages {
                for cone in tables.cones_at(stage) {
                    self.onto_cone(cone, (tables, relaxation), step_sizes.at(cone.first));
                }
            }
        }
    }

    fn let_rows_give_way(
        &mut self,
        (tables, relaxation): (&Tables<'_, T>, Option<Relaxation<T>>),
        [primal, multipliers]: [&[T]; 2],
        step_sizes: StepSizes<'_, T>,
    ) {
        for row in 0..tables.sizes.rows() {
            let hard = self.multipliers[row];
            if hard != T::zero() {
                let (penalty, step_size) = (penalty(tables, relaxation, row), step_sizes.at(row));
                let (size, compliance) = capped(hard.abs(), penalty, step_size);
                self.multipliers[row] = size.copysign(hard);
                if compliance > T::zero() {
                    self.point[row] =
                        primal[row] + (multipliers[row] - self.multipliers[row]) / step_size;
                }
                self.compliance[row] = compliance;
            }
        }
    }

    /// The box has left a cone's rows as they were. A multiplier `ν` shortens `of` by `ν / step_size`,
    /// but not past the apex, and widens a sloped radius by as much.
    #[inline(always)]
    fn onto_cone(
        &mut self,
        cone: Cone<T>,
        (tables, relaxation): (&Tables<'_, T>, Option<Relaxation<T>>),
        step_size: T,
    ) {
        let [length, radius] = cone.length_and_radius(self.point);
        if length <= radius {
            return;
        }
        let penalty = penalty(tables, relaxation, cone.first);
        let rate = match cone.has_slope {
            true => step_size * T::of(0.5),
            false => step_size,
        };
        let (mut size, mut compliance) = capped((length - radius) * rate, penalty, rate);
        let mut kept = T::one() - size / (step_size * length);
        if cone.has_slope && kept <= T::zero() {
            (size, compliance) = capped(-radius * step_size, penalty, step_size);
            kept = T::zero();
        } else if !cone.has_slope && compliance == T::zero() {
            // The same, with nothing that cancels.
            kept = radius / length;
        }
        let pull = if kept > T::zero() {
            size / length
        } else {
            step_size
        };
        for row in cone.of() {
            self.multipliers[row] = self.point[row] * pull;
            self.point[row] *= kept;
        }
        if let Some(row) = cone.along() {
            self.multipliers[row] = -size;
            self.point[row] = match compliance == T::zero() {
                true => length * kept - cone.max,
                false => self.point[row] + size / step_size,
            };
        }
        self.compliance[cone.first] = compliance;
    }
}

#[inline(always)]
fn onto_box<T: Real, S: Simd>(
    _: S,
    projection: &mut Projection<'_, T>,
    tables: &Tables<'_, T>,
    [primal, multipliers]: [&[T]; 2],
    step_sizes: StepSizes<'_, T>,
) {
    let from = zip(zip(primal, multipliers), zip(tables.lower, tables.upper));
    let rows = zip(
        zip(&mut *projection.point, &mut *projection.multipliers),
        from,
    );
    match step_sizes {
        StepSizes::Same(size) => {
            let inverse = size.recip();
            for (to, from) in rows {
                clamp(to, from, [size, inverse]);
            }
        }
        StepSizes::Each(sizes) => {
            for ((to, from), &size) in zip(rows, sizes) {
                clamp(to, from, [size, size.recip()]);
            }
        }
    }
}

#[inline(always)]
fn clamp<T: Real>(
    (point, out): (&mut T, &mut T),
    ((&value, &multiplier), (&lower, &upper)): ((&T, &T), (&T, &T)),
    [step_size, inverse]: [T; 2],
) {
    let target = value + multiplier * inverse;
    let below = if target > upper { upper } else { target };
    let inside = if below < lower { lower } else { below };
    // Unlike `target - inside`, this keeps the digits of a multiplier under a large step.
    let next = multiplier + (value - inside) * step_size;
    *point = inside;
    *out = if next * (target - inside) > T::zero() {
        next
    } else {
        T::zero()
    };
}

/// What it costs to go beyond the limits of `row`, or of the norm that starts there.
#[inline(always)]
fn penalty<T: Real>(
    tables: &Tables<'_, T>,
    relaxation: Option<Relaxation<T>>,
    row: usize,
) -> Penalty<T> {
    match relaxation {
        _ if tables.is_soft(row) => tables.penalty(row, relaxation.map(|it| it.share)),
        Some(it) if tables.regularization[row] > T::zero() => {
            Penalty::new(T::zero(), tables.regularization[row] * it.scale)
        }
        _ => Penalty::hard(),
    }
}

/// The multiplier under a penalty, and its compliance. A hard limit's is `hard`, and each unit of
/// excess that remains lowers it by `rate`.
#[inline(always)]
fn capped<T: Real>(hard: T, penalty: Penalty<T>, rate: T) -> (T, T) {
    let (bound, compliance) = (penalty.multiplier_bound(), penalty.regularization());
    if hard > bound {
        (
            bound + (hard - bound) / (T::one() + compliance * rate),
            compliance,
        )
    } else {
        (hard, T::zero())
    }
}
