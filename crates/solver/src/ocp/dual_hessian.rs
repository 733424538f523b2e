//! Products with `G`: from its stored columns or halves where they suffice, and by sweeps elsewhere.

use core::iter::zip;

use super::halves::{Halves, HalvesLayout};
use crate::linalg::{Real, Simd, dispatch, on, subtract_columns};
use crate::ocp::{Sweep, Tables};

pub(crate) struct DualHessian<'a, T> {
    stored: usize,
    /// How many columns take as long to sum as a sweep does.
    break_even: usize,
    pub(crate) sweep: Sweep<'a, T>,
}

impl<'a, T: Real> DualHessian<'a, T> {
    pub(crate) fn new(tables: &Tables<'_, T>, sweep: Sweep<'a, T>) -> Self {
        Self {
            stored: tables.columns.len() / tables.height(),
            break_even: tables.sizes.sweep_cost::<T>() / (tables.height() / T::PADDING),
            sweep,
        }
    }

    /// `out = G[rows, column]`
    #[inline(always)]
    pub(crate) fn gather(
        &mut self,
        tables: &Tables<'_, T>,
        rows: &[u32],
        column: usize,
        out: &mut [T],
    ) {
        let height = tables.height();
        if column < self.stored {
            let column = &tables.columns[column * height..][..height];
            zip(out, rows).for_each(|(out, &row)| *out = column[row as usize]);
        } else if self.stores(tables, rows) {
            zip(out, rows)
                .for_each(|(out, &row)| *out = tables.columns[row as usize * height + column]);
        } else if tables.is_large() {
            self.gather_block(tables, rows, &[column as u32], (out, 0));
        } else {
            self.perturbation(tables, [(column, T::one())]);
            self.gather_swept(tables, rows, out);
        }
    }

    /// `out = G[rows, columns]` for a large plant, with columns that lie `stride` apart.
    #[inline(never)]
    pub(crate) fn gather_block(
        &mut self,
        tables: &Tables<'_, T>,
        rows: &[u32],
        columns: &[u32],
        (out, stride): (&mut [T], usize),
    ) {
        let last = rows.iter().chain(columns).max().copied().unwrap_or(0);
        if (last as usize) < tables.rows_with_halves() {
            return dispatch!(
                self.sweep.arch,
                meet_all(tables, rows, columns, (out, stride))
            );
        }
        for (index, &column) in columns.iter().enumerate() {
            self.perturbation(tables, [(column as usize, T::one())]);
            self.gather_swept(tables, rows, &mut out[index * stride..]);
        }
    }

    /// `out = base - G[:, rows] weights`
    #[inline(always)]
    pub(crate) fn subtract<S: Simd>(
        &mut self,
        simd: S,
        tables: &Tables<'_, T>,
        out: &mut [T],
        base: &[T],
        (rows, weights): (&[u32], &[T]),
    ) {
        if rows.len() <= self.break_even && self.stores(tables, rows) {
            on!(
                simd,
                subtract_columns(simd, out, base, tables.columns, (rows, weights))
            );
        } else {
            self.subtract_swept(tables, out, base, (rows, weights));
        }
    }

    /// The same, always by sweeps.
    pub(crate) fn subtract_swept(
        &mut self,
        tables: &Tables<'_, T>,
        out: &mut [T],
        base: &[T],
        (rows, weights): (&[u32], &[T]),
    ) {
        self.perturbation(
            tables,
            zip(rows, weights).map(|(&row, &weight)| (row as usize, weight)),
        );
        self.sweep
            .add_product(tables, &tables.gains, out, (base, -T::one()));
    }

    /// Finds the perturbation `v = M' multipliers`, and returns `v'v`.
    pub(crate) fn perturbation(
        &mut self,
        tables: &Tables<'_, T>,
        multipliers: impl IntoIterator<Item = (usize, T)>,
    ) -> T {
        self.sweep.signals.fill(T::zero());
        let mut last = 0;
        for (row, multiplier) in multipliers {
            self.sweep.signals[row] += multiplier * tables.scale[row];
            last = last.max(row);
        }
        let stages = last / tables.sizes.rows_per_stage + 1;
        self.sweep.backward(tables, &tables.gains, stages)
    }

    /// `out = (M v)[rows]`, for the last perturbation.
    pub(crate) fn gather_swept(&mut self, tables: &Tables<'_, T>, rows: &[u32], out: &mut [T]) {
        let last = rows.iter().max().map_or(0, |&row| row as usize);
        let stages = last / tables.sizes.rows_per_stage + 1;
        self.sweep.forward(tables, &tables.gains, stages);
        for (out, &row) in zip(out, rows) {
            *out = self.sweep.signals[row as usize] * tables.scale[row as usize];
        }
    }

    /// The time of a sweep, in entries of a matrix product.
    #[inline(always)]
    pub(crate) fn sweep_entries(&self, tables: &Tables<'_, T>) -> usize {
        (self.break_even + 1) * tables.height()
    }

    #[inline(always)]
    pub(crate) fn stores_all(&self, tables: &Tables<'_, T>) -> bool {
        self.stored >= tables.sizes.rows()
    }

    #[inline(always)]
    fn stores(&self, tables: &Tables<'_, T>, rows: &[u32]) -> bool {
        self.stores_all(tables) || rows.iter().all(|&row| (row as usize) < self.stored)
    }
}

/// Each row's halves come from far away, so it meets many columns while they are at hand.
#[inline(always)]
fn meet_all<T: Real, S: Simd>(
    simd: S,
    tables: &Tables<'_, T>,
    rows: &[u32],
    columns: &[u32],
    (out, stride): (&mut [T], usize),
) {
    const AT_ONCE: usize = 16;
    let layout = HalvesLayout::new::<T>(tables.sizes);
    let halves = |row| Halves::of(tables.halves, layout, tables.sizes, row);
    for (first, columns) in zip((0..).step_by(AT_ONCE), columns.chunks(AT_ONCE)) {
        let mut others = [halves(columns[0]); AT_ONCE];
        zip(&mut others, columns).for_each(|(other, &column)| *other = halves(column));
        for (slot, &row) in rows.iter().enumerate() {
            let own = halves(row);
            for (index, other) in others[..columns.len()].iter().enumerate() {
                out[(first + index) * stride + slot] = other.meet(simd, layout, &own);
            }
        }
    }
}
