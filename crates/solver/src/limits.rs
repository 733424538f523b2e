//! The box of this tick, and which rows have been let beyond a soft limit.

use core::iter::zip;

use crate::arena::Arena;
use crate::flags::Flags;
use crate::real::Real;
use crate::tables::Tables;

pub(crate) struct Limits<'a, T> {
    /// The lower and upper sides of the box that the search works in. That of a row beyond a
    /// limit starts at that limit.
    sought: [&'a mut [T]; 2],
    /// The limits themselves. Empty without soft rows, when they are the same.
    stated: [&'a mut [T]; 2],
    /// The limits of each unreachable row, which is open in both boxes.
    direct: [&'a mut [T]; 2],
    beyond: Flags<'a>,
    any_beyond: bool,
}

impl<'a, T: Real> Limits<'a, T> {
    pub(crate) fn new(tables: &Tables<'_, T>, arena: &mut Arena<'a, T>) -> Self {
        let mut copies = |len| {
            [tables.lower, tables.upper].map(|from| {
                let copy = arena.reals(len);
                zip(&mut *copy, from).for_each(|(to, &from)| *to = from);
                copy
            })
        };
        let (sought, stated) = (copies(tables.height()), copies(tables.penalties.len()));
        let [lower, upper] = [(); 2].map(|()| arena.reals(tables.unreachable.len()));
        for ((lower, upper), row) in zip(zip(&mut *lower, &mut *upper), tables.unreachable) {
            (*lower, *upper) = (row.lower, row.upper);
        }
        Self {
            sought,
            stated,
            direct: [lower, upper],
            beyond: Flags::new(tables.penalties.len(), arena),
            any_beyond: false,
        }
    }

    /// Takes a minimum and a maximum per row, unscaled.
    pub(crate) fn set(&mut self, tables: &Tables<'_, T>, limits: &[[T; 2]]) {
        for (side, open) in [T::neg_infinity(), T::infinity()].into_iter().enumerate() {
            let sought = &mut *self.sought[side];
            for (to, (limits, &scale)) in zip(&mut *sought, zip(limits, tables.scale)) {
                *to = limits[side] * scale;
            }
            for (to, unreachable) in zip(&mut *self.direct[side], tables.unreachable) {
                *to = core::mem::replace(&mut sought[unreachable.row], open);
            }
            zip(&mut *self.stated[side], &*sought).for_each(|(to, &from)| *to = from);
        }
        for row in 0..tables.penalties.len() {
            match self.side_beyond(row) {
                Some(side) if self.stated_bound(row, side).is_finite() => {
                    self.let_beyond(tables, row, side);
                }
                Some(_) => self.bring_back(row),
                None => {}
            }
        }
    }

    #[inline(always)]
    pub(crate) fn sought(&self) -> [&[T]; 2] {
        [self.sought[0], self.sought[1]]
    }

    #[inline(always)]
    pub(crate) fn stated(&self) -> [&[T]; 2] {
        if self.stated[0].is_empty() {
            self.sought()
        } else {
            [self.stated[0], self.stated[1]]
        }
    }

    /// The limits of the unreachable row that is `index`th in the tables.
    #[inline(always)]
    pub(crate) fn direct(&self, index: usize) -> [T; 2] {
        [self.direct[0][index], self.direct[1][index]]
    }

    /// The side of the search's box that has the sign of `side`.
    #[inline(always)]
    pub(crate) fn bound(&self, row: usize, side: T) -> T {
        self.sought[usize::from(side > T::zero())][row]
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

    pub(crate) fn beyond(&self) -> &Flags<'a> {
        &self.beyond
    }

    #[inline(always)]
    pub(crate) fn any_beyond(&self) -> bool {
        self.any_beyond
    }

    /// The sign of the limit that `row` is beyond, if it is.
    #[inline(always)]
    pub(crate) fn side_beyond(&self, row: usize) -> Option<T> {
        let mut sides = [T::one(), -T::one()].into_iter();
        sides.find(|&side| self.any_beyond && self.beyond.has(row, side))
    }

    /// Under a linear penalty alone the row is then free to go further. A quadratic one resists.
    pub(crate) fn let_beyond(&mut self, tables: &Tables<'_, T>, row: usize, side: T) {
        let limit = self.stated_bound(row, side);
        [self.sought[0][row], self.sought[1][row]] = [limit; 2];
        if tables.penalties[row][0].softness.is_infinite() {
            self.sought[usize::from(side > T::zero())][row] = side * T::infinity();
        }
        self.beyond.set(row, side);
        self.any_beyond = true;
    }

    pub(crate) fn bring_back(&mut self, row: usize) {
        self.sought[0][row] = self.stated[0][row];
        self.sought[1][row] = self.stated[1][row];
        self.beyond.unset(row);
        self.any_beyond = !self.beyond.is_empty();
    }

    /// Takes the soft rows out of the search, until all are brought back.
    pub(crate) fn open_soft_rows(&mut self, tables: &Tables<'_, T>) {
        for row in (0..tables.penalties.len()).filter(|&row| tables.is_soft(row)) {
            [self.sought[0][row], self.sought[1][row]] = [T::neg_infinity(), T::infinity()];
        }
    }

    pub(crate) fn bring_all_back(&mut self) {
        for (sought, stated) in zip(&mut self.sought, &self.stated) {
            zip(&mut **sought, &**stated).for_each(|(to, &from)| *to = from);
        }
        self.beyond.clear();
        self.any_beyond = false;
    }
}
