//! The box of this tick, and which soft limits are violated.

use core::iter::zip;

use crate::linalg::{Arena, Real};
use crate::ocp::{BoundSet, Tables};

pub(crate) struct Bounds<'a, T> {
    /// The lower and upper sides of the box that the search works in. That of a row beyond a
    /// limit starts at that limit.
    working: [&'a mut [T]; 2],
    /// The limits themselves. Empty without soft rows, when they are the same.
    stated: [&'a mut [T]; 2],
    /// The limits of each unreachable row, which is open in both boxes.
    direct: [&'a mut [T]; 2],
    violated: BoundSet<'a>,
    any_violated: bool,
}

impl<'a, T: Real> Bounds<'a, T> {
    pub(crate) fn new(tables: &Tables<'_, T>, arena: &mut Arena<'a, T>) -> Self {
        let mut copies = |len| {
            [tables.lower, tables.upper].map(|from| {
                let copy = arena.reals(len);
                zip(&mut *copy, from).for_each(|(to, &from)| *to = from);
                copy
            })
        };
        let (working, stated) = (copies(tables.height()), copies(tables.penalties.len()));
        let [lower, upper] = [(); 2].map(|()| arena.reals(tables.unreachable.len()));
        for ((lower, upper), row) in zip(zip(&mut *lower, &mut *upper), tables.unreachable) {
            (*lower, *upper) = (row.lower, row.upper);
        }
        Self {
            working,
            stated,
            direct: [lower, upper],
            violated: BoundSet::new(tables.penalties.len(), arena),
            any_violated: false,
        }
    }

    /// Takes a minimum and a maximum per row, unscaled.
    pub(crate) fn set(&mut self, tables: &Tables<'_, T>, limits: &[[T; 2]]) {
        for (side, open) in [T::neg_infinity(), T::infinity()].into_iter().enumerate() {
            let working = &mut *self.working[side];
            for (to, (limits, &scale)) in zip(&mut *working, zip(limits, tables.scale)) {
                *to = limits[side] * scale;
            }
            for (to, unreachable) in zip(&mut *self.direct[side], tables.unreachable) {
                *to = core::mem::replace(&mut working[unreachable.row], open);
            }
            zip(&mut *self.stated[side], &*working).for_each(|(to, &from)| *to = from);
        }
        for row in 0..tables.penalties.len() {
            match self.violated_side(row) {
                Some(side) if self.stated_bound(row, side).is_finite() => {
                    self.mark_violated(tables, row, side);
                }
                Some(_) => self.unmark_violated(row),
                None => {}
            }
        }
    }

    #[inline(always)]
    pub(crate) fn working(&self) -> [&[T]; 2] {
        [self.working[0], self.working[1]]
    }

    #[inline(always)]
    pub(crate) fn stated(&self) -> [&[T]; 2] {
        if self.stated[0].is_empty() {
            self.working()
        } else {
            [self.stated[0], self.stated[1]]
        }
    }

    /// Gives the limits away until [`Bounds::restore_stated`]. No row may be marked as violated.
    pub(crate) fn take_stated(&mut self) -> [&'a mut [T]; 2] {
        core::mem::take(&mut self.working)
    }

    pub(crate) fn restore_stated(&mut self, limits: [&'a mut [T]; 2]) {
        self.working = limits;
    }

    /// The limits of the unreachable row that is `index`th in the tables.
    #[inline(always)]
    pub(crate) fn direct(&self, index: usize) -> [T; 2] {
        [self.direct[0][index], self.direct[1][index]]
    }

    /// The side of the search's box that has the sign of `side`.
    #[inline(always)]
    pub(crate) fn bound(&self, row: usize, side: T) -> T {
        self.working[usize::from(side > T::zero())][row]
    }

    pub(crate) fn stated_bound(&self, row: usize, side: T) -> T {
        self.stated()[usize::from(side > T::zero())][row]
    }

    /// The tables, with this tick's limits in place of their own.
    pub(crate) fn applied_to<'s>(&'s self, tables: &Tables<'s, T>) -> Tables<'s, T> {
        let [lower, upper] = self.stated();
        Tables {
            lower,
            upper,
            ..*tables
        }
    }

    pub(crate) fn violated(&self) -> &BoundSet<'a> {
        &self.violated
    }

    #[inline(always)]
    pub(crate) fn any_violated(&self) -> bool {
        self.any_violated
    }

    /// The sign of the limit that `row` is beyond, if it is.
    #[inline(always)]
    pub(crate) fn violated_side(&self, row: usize) -> Option<T> {
        let mut sides = [T::one(), -T::one()].into_iter();
        sides.find(|&side| self.any_violated && self.violated.has(row, side))
    }

    /// Under a linear penalty alone the row is then free to go further. A quadratic one resists.
    pub(crate) fn mark_violated(&mut self, tables: &Tables<'_, T>, row: usize, side: T) {
        let limit = self.stated_bound(row, side);
        [self.working[0][row], self.working[1][row]] = [limit; 2];
        if tables.penalties[row][0].regularization().is_infinite() {
            self.working[usize::from(side > T::zero())][row] = side * T::infinity();
        }
        self.violated.set(row, side);
        self.any_violated = true;
    }

    pub(crate) fn unmark_violated(&mut self, row: usize) {
        self.working[0][row] = self.stated[0][row];
        self.working[1][row] = self.stated[1][row];
        self.violated.unset(row);
        self.any_violated = !self.violated.is_empty();
    }

    /// Takes the soft rows out of the search, until all are brought back.
    pub(crate) fn open_soft_rows(&mut self, tables: &Tables<'_, T>) {
        for row in (0..tables.penalties.len()).filter(|&row| tables.is_soft(row)) {
            [self.working[0][row], self.working[1][row]] = [T::neg_infinity(), T::infinity()];
        }
    }

    pub(crate) fn unmark_all(&mut self) {
        for (working, stated) in zip(&mut self.working, &self.stated) {
            zip(&mut **working, &**stated).for_each(|(to, &from)| *to = from);
        }
        self.violated.clear();
        self.any_violated = false;
    }
}
