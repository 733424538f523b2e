//! `[C D]` as a few diagonals. Most rows are just a state or an input, and the product with all
//! those zeros would be half of a large plant's sweep.

use core::iter::zip;

use crate::linalg::{Arena, Real};
use crate::ocp::Tables;

/// Equal entries along a diagonal of `C` or of `D`: the first row and column, and how many.
type Diagonal = [u32; 3];

/// Empty if a dense product is faster.
pub(crate) struct Diagonals<'a>(&'a [Diagonal]);

impl<'a> Diagonals<'a> {
    pub(crate) fn new<T: Real>(tables: &Tables<'_, T>, arena: &mut Arena<'a, T>) -> Self {
        /// A diagonal takes as long to begin as this many entries of a dense product.
        const OVERHEAD: usize = 128;
        if !tables.is_large() {
            return Self(&[]);
        }
        let count = find(tables).count();
        if count * OVERHEAD > tables.dynamics.rows.len() {
            return Self(&[]);
        }
        let words: &mut [u32] = arena.integers(3 * count);
        let diagonals = (words.as_chunks_mut().0.get_mut(..count)).unwrap_or_default();
        zip(&mut *diagonals, find(tables)).for_each(|(out, diagonal)| *out = diagonal);
        Self(diagonals)
    }

    #[inline(always)]
    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// `rows = C state + D input`
    #[inline(always)]
    pub(crate) fn multiply<T: Real>(
        &self,
        tables: &Tables<'_, T>,
        rows: &mut [T],
        [state, input]: [&[T]; 2],
    ) {
        rows.fill(T::zero());
        for diagonal in self.0 {
            let [row, column, len] = diagonal.map(|it| it as usize);
            let source = match column.checked_sub(tables.sizes.states) {
                None => &state[column..],
                Some(column) => &input[column..],
            };
            add(&mut rows[row..][..len], entry(tables, row, column), source);
        }
    }

    /// `out += C' multipliers` if `out` is of the states, and else `out += D' multipliers`.
    #[inline(always)]
    pub(crate) fn add_adjoint<T: Real>(
        &self,
        tables: &Tables<'_, T>,
        (out, is_of_states): (&mut [T], bool),
        multipliers: &[T],
    ) {
        let states = tables.sizes.states;
        for diagonal in self.0 {
            let [row, column, len] = diagonal.map(|it| it as usize);
            if (column < states) == is_of_states {
                let first = if is_of_states {
                    column
                } else {
                    column - states
                };
                let weight = entry(tables, row, column);
                add(&mut out[first..][..len], weight, &multipliers[row..]);
            }
        }
    }
}

#[inline(always)]
fn add<T: Real>(out: &mut [T], weight: T, source: &[T]) {
    zip(out, source).for_each(|(out, &value)| *out += weight * value);
}

#[inline(always)]
fn entry<T: Real>(tables: &Tables<'_, T>, row: usize, column: usize) -> T {
    tables.dynamics.rows[column * T::padded(tables.sizes.rows_per_stage) + row]
}

fn find<T: Real>(tables: &Tables<'_, T>) -> impl Iterator<Item = Diagonal> {
    let sizes = tables.sizes;
    let (height, width) = (sizes.rows_per_stage, sizes.states + sizes.inputs);
    let continues = move |row: usize, column: usize| {
        (1..height).contains(&row)
            && (1..width).contains(&column)
            && column != sizes.states
            && entry(tables, row, column) == entry(tables, row - 1, column - 1)
    };
    let places = (0..width).flat_map(move |column| (0..height).map(move |row| (row, column)));
    places
        .filter(move |&(row, column)| {
            entry(tables, row, column) != T::zero() && !continues(row, column)
        })
        .map(move |(row, column)| {
            let more = (1..).take_while(|step| continues(row + step, column + step));
            [row, column, 1 + more.count()].map(|it| it as u32)
        })
}
