//! The factor of `E'GE + Δ` for a few directions, as `L D L'` from the stored columns of `G`.

use core::iter::zip;

use super::binding::Binding;
use crate::linalg::{Arena, Real, Simd, add_product};
use crate::ocp::Tables;

pub(super) struct Dense<'a, T> {
    capacity: usize,
    /// `L` by columns, padded, with `D⁻¹` on the diagonal. What is above that has no meaning.
    columns: &'a mut [T],
    column: &'a mut [T],
    weights: &'a mut [T],
    pivots: &'a mut [T],
}

impl<'a, T: Real> Dense<'a, T> {
    pub(super) fn new(tables: &Tables<'_, T>, arena: &mut Arena<'a, T>) -> Self {
        let most = if T::COUNTS_DIGITS { 32 } else { 96 };
        let capacity = most.min(tables.columns.len() / tables.height());
        Self {
            capacity,
            columns: arena.reals(capacity * T::padded(capacity)),
            column: arena.reals(capacity),
            weights: arena.reals(capacity),
            pivots: arena.reals(capacity),
        }
    }

    /// Whether it can take these directions, in less time than a pass over their stages.
    pub(super) fn suits(&self, tables: &Tables<'_, T>, binding: &Binding<'_, T>) -> bool {
        let (len, sizes) = (binding.len(), tables.sizes);
        let (stages, width) = (
            binding.end() / sizes.rows_per_stage + 1,
            sizes.states + sizes.inputs,
        );
        let own = || len.pow(3) / (3 * T::PADDING) + 2 * binding.entries().pow(2);
        len <= self.capacity
            && binding.end() * tables.height() <= tables.columns.len()
            && own() <= 2 * (stages * width + len) * (width * width / T::PADDING + 24)
    }

    /// Returns false if the directions are too nearly dependent for the digits of `G`.
    #[inline(always)]
    pub(super) fn factor<S: Simd>(
        &mut self,
        simd: S,
        tables: &Tables<'_, T>,
        binding: &Binding<'_, T>,
    ) -> bool {
        let (len, height) = (binding.len(), tables.height());
        let stride = T::padded(len);
        self.column[..stride].fill(T::zero());
        for index in 0..len {
            let (rows, entries) = binding.direction(index);
            self.column[..len].fill(T::zero());
            for (row, &entry) in zip(rows, entries) {
                let of_row = &tables.columns[row * height..][..height];
                for later in index..len {
                    self.column[later] += entry * binding.dot(later, of_row);
                }
            }
            self.column[index] += binding.regularization[index];
            let (done, rest) = self.columns.split_at_mut(index * stride);
            for earlier in 0..index {
                self.weights[earlier] = -done[earlier * stride + index] * self.pivots[earlier];
            }
            // Whole registers, from the one that holds the diagonal.
            let top = index / T::PADDING * T::PADDING;
            let (base, matrix) = (
                &self.column[top..stride],
                done.get(top..).unwrap_or_default(),
            );
            let weights = &self.weights[..index];
            add_product(
                simd,
                &mut rest[top..stride],
                Some(base),
                (matrix, stride),
                weights,
            );
            self.pivots[index] = rest[index];
            if rest[index].is_nan() || rest[index] <= T::of(1e2) * T::PIVOT {
                return false;
            }
            let inverse = rest[index].recip();
            rest[top..index].fill(T::zero());
            rest[index..len]
                .iter_mut()
                .for_each(|entry| *entry *= inverse);
            rest[index] = inverse;
        }
        true
    }

    /// Solves in place, with one value per direction.
    #[inline(always)]
    pub(super) fn solve(&self, values: &mut [T]) {
        let (len, stride) = (values.len(), T::padded(values.len()));
        let column = |index: usize| &self.columns[index * stride..][index..len];
        for index in 0..len {
            let (value, column) = (values[index], column(index));
            zip(&mut values[index + 1..], &column[1..])
                .for_each(|(it, &entry)| *it -= entry * value);
            values[index] = value * column[0];
        }
        for index in (0..len).rev() {
            let later = zip(&values[index + 1..], &column(index)[1..]);
            values[index] -= later.rfold(T::zero(), |sum, (&it, &entry)| sum + it * entry);
        }
    }
}
