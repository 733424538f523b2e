//! The directions in which the limits bind at a projection, and the step size of each.
//!
//! A row at a limit is one direction. A norm at its limit has its normal, and tangents that resist
//! as much as its surface curves. At a cone's apex each of its rows binds.

use core::iter::zip;
use core::ops::Range;

use crate::linalg::{Arena, Real};
use crate::ocp::{Cone, Projection, StepSizes, Tables, length};

/// The columns of a sparse matrix `E`, by stage, and a diagonal `Δ`.
pub(super) struct Binding<'a, T> {
    len: usize,
    /// Where each direction's entries start, and the last one's end.
    starts: &'a mut [u32],
    /// Each direction's first row. Its entries are for the rows from there on.
    firsts: &'a mut [u32],
    entries: &'a mut [T],
    /// `Δ`: one over each direction's step size.
    pub(super) regularization: &'a mut [T],
    /// Each direction's compliance times its multiplier.
    pub(super) yielded: &'a mut [T],
    /// Whether any multiplier is fixed at its bound, and so has no direction.
    pub(super) has_fixed: bool,
}

impl<'a, T: Real> Binding<'a, T> {
    pub(super) fn new(tables: &Tables<'_, T>, arena: &mut Arena<'a, T>) -> Self {
        let rows = tables.sizes.rows();
        let of_norms: usize = tables.norms.iter().map(|it| it.places().len().pow(2)).sum();
        Self {
            len: 0,
            starts: arena.integers(rows + 1),
            firsts: arena.integers(rows),
            entries: arena.reals(tables.sizes.stages * (tables.box_rows() + of_norms)),
            regularization: arena.reals(rows),
            yielded: arena.reals(rows),
            has_fixed: false,
        }
    }

    #[inline(always)]
    pub(super) fn len(&self) -> usize {
        self.len
    }

    /// The entries of all directions.
    pub(super) fn entries(&self) -> usize {
        self.starts[self.len] as usize
    }

    /// A direction's rows, and its entry for each.
    #[inline(always)]
    pub(super) fn direction(&self, index: usize) -> (Range<usize>, &[T]) {
        let entries = &self.entries[self.starts[index] as usize..self.starts[index + 1] as usize];
        let first = self.firsts[index] as usize;
        (first..first + entries.len(), entries)
    }

    /// One past the last row that binds.
    pub(super) fn end(&self) -> usize {
        (self.len.checked_sub(1)).map_or(0, |last| self.direction(last).0.end)
    }

    /// A direction's product with a vector of rows.
    #[inline(always)]
    pub(super) fn dot(&self, index: usize, vector: &[T]) -> T {
        let (rows, entries) = self.direction(index);
        zip(entries, &vector[rows]).fold(T::zero(), |sum, (&entry, &value)| sum + entry * value)
    }

    /// Finds the directions, each with at most the step size of its rows. `fixed` gets the
    /// multipliers that have no direction.
    pub(super) fn find(
        &mut self,
        tables: &Tables<'_, T>,
        projection: &Projection<'_, T>,
        step_sizes: StepSizes<'_, T>,
        fixed: &mut [T],
    ) {
        (self.len, self.has_fixed) = (0, false);
        fixed.fill(T::zero());
        let (box_rows, per_stage) = (tables.box_rows(), tables.sizes.rows_per_stage);
        for stage in 0..tables.sizes.stages {
            let first = stage * per_stage;
            for (row, &multiplier) in zip(first.., &projection.multipliers[first..][..box_rows]) {
                if multiplier != T::zero() {
                    let least = step_sizes.at(row).recip();
                    self.add_row(row, [multiplier, projection.compliance[row], least], fixed);
                }
            }
            for cone in tables.cones_at(stage) {
                self.add_cone(cone, projection, step_sizes.at(cone.first).recip(), fixed);
            }
        }
    }

    #[inline(always)]
    fn add_row(&mut self, row: usize, [multiplier, compliance, least]: [T; 3], fixed: &mut [T]) {
        if compliance.is_finite() {
            self.add(row, 1, least + compliance, compliance * multiplier)[0] = T::one();
        } else {
            (fixed[row], self.has_fixed) = (multiplier, true);
        }
    }

    #[inline(always)]
    fn add_cone(&mut self, cone: Cone<T>, at: &Projection<'_, T>, least: T, fixed: &mut [T]) {
        let size = match cone.along() {
            Some(row) => -at.multipliers[row],
            None => length(&at.multipliers[cone.of()]),
        };
        if size == T::zero() {
            return;
        }
        let (point, compliance) = (&at.point[cone.of()], at.compliance[cone.first]);
        let radius = length(point);
        if radius == T::zero() {
            for row in cone.of() {
                self.add_row(row, [T::zero(), T::zero(), least], fixed);
            }
            if let Some(row) = cone.along() {
                self.add_row(row, [-size, compliance, least], fixed);
            }
            return;
        }
        let (inverse, rows) = (radius.recip(), cone.count + usize::from(cone.has_slope));
        if compliance.is_finite() {
            let squared_length = T::counted(1 + rows - cone.count);
            let regularization = least * squared_length + compliance;
            let normal = self.add(cone.first, rows, regularization, compliance * size);
            normal.fill(-T::one());
            zip(normal, point).for_each(|(entry, &value)| *entry = value * inverse);
        } else {
            fixed[cone.first..][..rows].copy_from_slice(&at.multipliers[cone.first..][..rows]);
            self.has_fixed = true;
        }
        // The columns of Householder's reflection of the normal onto the first axis, but its first.
        let pivot = point[0] + radius.copysign(point[0]);
        let (scale, regularization) = (-inverse / pivot.abs(), least + radius / size);
        for axis in (1..cone.count).filter(|_| regularization.is_finite()) {
            let tangent = self.add(cone.first, cone.count, regularization, T::zero());
            let weight = scale * point[axis];
            zip(&mut *tangent, point).for_each(|(entry, &value)| *entry = weight * value);
            tangent[0] = weight * pivot;
            tangent[axis] += T::one();
        }
    }

    /// Adds a direction, and returns the room for its entries.
    #[inline(always)]
    fn add(&mut self, first: usize, rows: usize, regularization: T, yielded: T) -> &mut [T] {
        let (index, start) = (self.len, self.entries());
        self.firsts[index] = first as u32;
        self.starts[index + 1] = (start + rows) as u32;
        (self.regularization[index], self.yielded[index]) = (regularization, yielded);
        self.len += 1;
        &mut self.entries[start..start + rows]
    }
}
