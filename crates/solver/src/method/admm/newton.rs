//! ADMM's first half step, with a step size for each row: none where no limit binds, and a large
//! one where one does. That is a Newton step on the augmented Lagrangian.
//!
//! With the binding directions `E`, the new multipliers are `E t`, where `(E'GE + Δ) t` is how far
//! `c` is from the projection along each. As `Δ` vanishes this is Boley's jump, to the point at
//! which ADMM would end while the same limits bind.

use core::iter::zip;

use super::binding::Binding;
use super::dense::Dense;
use super::staged::Staged;
use crate::linalg::{Arch, Arena, Real, Simd, dispatch, magnitude};
use crate::method::budget::Meter;
use crate::ocp::{Projection, Qp, StepSizes, Tables};
use crate::verify::Step;

/// Up to this sum of multipliers per unit of the inputs' range, their rounding is far below any
/// residual that matters.
const MODERATE: f64 = 1e4;

/// Multipliers, and the rows `c - G multipliers` that they lead to.
pub(super) struct Iterate<'a, T> {
    pub(super) primal: &'a mut [T],
    pub(super) multipliers: &'a mut [T],
    /// The rounding of the perturbation.
    pub(super) noise: T,
}

impl<'a, T: Real> Iterate<'a, T> {
    pub(super) fn new(rows: usize, arena: &mut Arena<'a, T>) -> Self {
        Self {
            primal: arena.reals(rows),
            multipliers: arena.reals(rows),
            noise: T::zero(),
        }
    }

    pub(super) fn parts(&self) -> [&[T]; 2] {
        [self.primal, self.multipliers]
    }

    pub(super) fn move_towards(&mut self, other: &Self, share: T) {
        let mix = |own: &mut T, &other: &T| {
            *own = if share < T::one() {
                *own + share * (other - *own)
            } else {
                other
            };
        };
        zip(&mut *self.primal, &*other.primal).for_each(|(own, other)| mix(own, other));
        zip(&mut *self.multipliers, &*other.multipliers).for_each(|(own, other)| mix(own, other));
    }

    /// ADMM's primal and dual residual: the largest entries of `z - w` and of `λ - μ`.
    pub(super) fn residuals(&self, at: &Projection<'_, T>) -> [T; 2] {
        [
            (&*self.primal, &*at.point),
            (&*self.multipliers, &*at.multipliers),
        ]
        .map(|(own, others)| {
            let distances = zip(own, others).map(|(&own, &other)| (own - other).abs());
            distances.fold(T::zero(), |most, it| if it > most { it } else { most })
        })
    }
}

pub(super) struct Newton<'a, T> {
    arch: Arch,
    binding: Binding<'a, T>,
    dense: Dense<'a, T>,
    staged: Staged<'a, T>,
    is_dense: bool,
    /// One per direction, and then one per row that has a multiplier.
    values: &'a mut [T],
    rows: &'a mut [u32],
    /// A vector of rows that holds nothing between calls.
    pub(super) spare: &'a mut [T],
}

impl<'a, T: Real> Newton<'a, T> {
    pub(super) fn new(arch: Arch, tables: &Tables<'_, T>, arena: &mut Arena<'a, T>) -> Self {
        let rows = tables.sizes.rows();
        Self {
            arch,
            binding: Binding::new(tables, arena),
            dense: Dense::new(tables, arena),
            staged: Staged::new(tables.sizes, arena),
            is_dense: false,
            values: arena.reals(rows),
            rows: arena.integers(rows),
            spare: arena.reals(rows),
        }
    }

    /// Begins a step from the limits that bind `at` a projection. Unless it is a correction of an
    /// iterate, that `fresh` one gets the multipliers which the step leaves alone.
    pub(super) fn begin(
        &mut self,
        tables: &Tables<'_, T>,
        at: &Projection<'_, T>,
        step_sizes: StepSizes<'_, T>,
        fresh: Option<&mut Iterate<'_, T>>,
    ) {
        let fixed = fresh.map_or(&mut *self.spare, |it| it.multipliers);
        self.binding.find(tables, at, step_sizes, fixed);
        self.is_dense = self.dense.suits(tables, &self.binding)
            && dispatch!(self.arch, factor_dense(self, tables));
        if !self.is_dense {
            self.staged.restart();
        }
    }

    /// Completes the factor. If the time ends first, it can be called again.
    pub(super) fn factor(&mut self, tables: &Tables<'_, T>, meter: &mut Meter) -> Step {
        if self.is_dense {
            return Ok(());
        }
        dispatch!(self.arch, factor_staged(self, tables, meter))
    }

    /// Whether some direction of the factor all but depends on others. A dense one has none.
    pub(super) fn has_small_pivot(&self) -> bool {
        let inverses = &self.staged.inverse_pivots[..self.binding.len()];
        !self.is_dense
            && inverses
                .iter()
                .any(|&it| T::of(1e2) * T::PIVOT * it > T::one())
    }

    /// Computes an iterate's rows from its multipliers.
    pub(super) fn evaluate(
        &mut self,
        tables: &Tables<'_, T>,
        qp: &mut Qp<'_, T>,
        iterate: &mut Iterate<'_, T>,
    ) {
        let count = list(iterate.multipliers, self.rows, self.values);
        iterate.noise = T::epsilon() * magnitude(&self.values[..count]);
        if count == 0 {
            return iterate.primal.copy_from_slice(qp.unconstrained);
        }
        let multipliers = (&self.rows[..count], &self.values[..count]);
        dispatch!(
            self.arch,
            subtract(tables, qp, iterate.primal, None, multipliers)
        );
    }

    /// Takes the step, in a fresh iterate or as a correction. The multipliers are drawn towards
    /// `centre`, or else towards those of the projection.
    pub(super) fn take(
        &mut self,
        (tables, qp): (&Tables<'_, T>, &mut Qp<'_, T>),
        (at, centre, step_sizes): (&Projection<'_, T>, Option<&[T]>, StepSizes<'_, T>),
        iterate: &mut Iterate<'_, T>,
        is_fresh: bool,
    ) {
        let has_base = !is_fresh || self.binding.has_fixed;
        if is_fresh && has_base {
            self.evaluate(tables, qp, iterate);
        }
        let base: &[T] = if has_base {
            iterate.primal
        } else {
            qp.unconstrained
        };
        let centre = centre.unwrap_or(at.multipliers);
        let len = self.binding.len();
        for index in 0..len {
            let (rows, entries) = self.binding.direction(index);
            let least = step_sizes.at(rows.start).recip();
            let (mut distance, mut present, mut squares) = (T::zero(), T::zero(), T::zero());
            for (row, &entry) in zip(rows, entries) {
                distance += entry * (base[row] - at.point[row] + least * centre[row]);
                present += entry * iterate.multipliers[row];
                squares += entry * entry;
            }
            self.values[index] = distance + self.binding.yielded[index];
            if !is_fresh {
                self.values[index] -= self.binding.regularization[index] * present / squares;
            }
        }
        dispatch!(self.arch, solve(self, tables));
        if is_fresh {
            // Fixed multipliers and the others may all but cancel, so they share one product.
            self.scatter(iterate.multipliers);
            return self.evaluate(tables, qp, iterate);
        }
        // A change that is added to a trajectory leaves one, however large the multipliers are.
        let change = core::mem::take(&mut self.spare);
        change.fill(T::zero());
        self.scatter(change);
        zip(&mut *iterate.multipliers, &*change).for_each(|(it, &change)| *it += change);
        let count = list(change, self.rows, self.values);
        iterate.noise += T::epsilon() * magnitude(&self.values[..count]);
        change.copy_from_slice(iterate.primal);
        let multipliers = (&self.rows[..count], &self.values[..count]);
        dispatch!(
            self.arch,
            subtract(tables, qp, iterate.primal, Some(change), multipliers)
        );
        self.spare = change;
    }

    /// `out += E values`
    fn scatter(&self, out: &mut [T]) {
        for (index, &value) in self.values[..self.binding.len()].iter().enumerate() {
            let (rows, entries) = self.binding.direction(index);
            zip(&mut out[rows], entries).for_each(|(out, &entry)| *out += entry * value);
        }
    }

    /// By how much an error of 1 in each binding direction can move `row`, to first order, and by
    /// how much the `errors` of their rows can.
    pub(super) fn gain(
        &mut self,
        tables: &Tables<'_, T>,
        qp: &mut Qp<'_, T>,
        row: usize,
        errors: impl Fn(usize) -> T,
    ) -> [T; 2] {
        let (len, height) = (self.binding.len(), tables.height());
        let column = match tables.columns.get(row * height..(row + 1) * height) {
            Some(column) => column,
            None => {
                let zeros = &mut *self.values;
                zeros.fill(T::zero());
                let unit = (&[row as u32][..], &[-T::one()][..]);
                (qp.dual_hessian).subtract_swept(tables, self.spare, zeros, unit);
                &*self.spare
            }
        };
        for index in 0..len {
            self.values[index] = self.binding.dot(index, column);
        }
        dispatch!(self.arch, solve(self, tables));
        let effects = self.values[..len].iter().enumerate().map(|(index, value)| {
            let (rows, entries) = self.binding.direction(index);
            let error = zip(rows, entries).fold(T::zero(), |sum, (row, entry)| {
                sum + entry.abs() * errors(row)
            });
            value.abs() * error
        });
        [
            magnitude(&self.values[..len]),
            effects.fold(T::zero(), |sum, it| sum + it),
        ]
    }
}

/// Lists the entries that are not zero, and returns how many there are.
fn list<T: Real>(vector: &[T], rows: &mut [u32], values: &mut [T]) -> usize {
    let mut count = 0;
    for (row, &value) in vector.iter().enumerate() {
        if value != T::zero() {
            (rows[count], values[count]) = (row as u32, value);
            count += 1;
        }
    }
    count
}

/// `out = base - G multipliers`, where the default base is `c`.
#[inline(always)]
fn subtract<T: Real, S: Simd>(
    simd: S,
    tables: &Tables<'_, T>,
    qp: &mut Qp<'_, T>,
    out: &mut [T],
    base: Option<&[T]>,
    multipliers: (&[u32], &[T]),
) {
    let base = base.unwrap_or(qp.unconstrained);
    // Stored columns leave their rounding in each row. A sweep leaves a true trajectory.
    if !T::COUNTS_DIGITS && magnitude(multipliers.1) <= T::of(MODERATE) * tables.input_range {
        qp.dual_hessian
            .subtract(simd, tables, out, base, multipliers);
    } else {
        qp.dual_hessian
            .subtract_swept(tables, out, base, multipliers);
    }
}

#[inline(always)]
fn factor_dense<T: Real, S: Simd>(
    simd: S,
    newton: &mut Newton<'_, T>,
    tables: &Tables<'_, T>,
) -> bool {
    newton.dense.factor(simd, tables, &newton.binding)
}

#[inline(always)]
fn factor_staged<T: Real, S: Simd>(
    simd: S,
    newton: &mut Newton<'_, T>,
    tables: &Tables<'_, T>,
    meter: &mut Meter,
) -> Step {
    newton.staged.factor(simd, tables, &newton.binding, meter)
}

#[inline(always)]
fn solve<T: Real, S: Simd>(simd: S, newton: &mut Newton<'_, T>, tables: &Tables<'_, T>) {
    let values = &mut newton.values[..newton.binding.len()];
    match newton.is_dense {
        true => newton.dense.solve(values),
        false => newton.staged.solve(simd, tables, &newton.binding, values),
    }
}
