//! Several steps for one evaluation.
//!
//! Any row that is outside the box may enter next. Without SIMD, evaluating all rows is half of a
//! step's cost, so the few that were outside the last time are tried first, on their own.

use core::iter::zip;

use super::Search;
use crate::linalg::{Real, Simd};
use crate::verify::Step;

const LONGEST: usize = 8;
/// With fewer active rows, drawing up the list costs as much as evaluating all.
const FEWEST_ACTIVE: usize = 4;

impl<T: Real, S: Simd, const PLAIN: bool> Search<'_, '_, T, S, PLAIN> {
    /// Enters `row`, and then other rows of the evaluated point while they stay plainly outside.
    #[inline(always)]
    pub(super) fn enter_several(&mut self, mut row: usize) -> Step {
        let pays = !(self.is_refining() || self.is_relaxed() || self.has_penalties())
            && self.state.working_set.len() >= FEWEST_ACTIVE
            && self.qp.dual_hessian.stores_all(self.tables);
        let mut list = [0; LONGEST];
        let mut len = if pays {
            self.draw_up(&mut list, row)
        } else {
            0
        };
        loop {
            self.enter(row)?;
            let Some(place) = self.worst_of(&list[..len]) else {
                return Ok(());
            };
            len -= 1;
            row = list[place];
            list[place] = list[len];
        }
    }

    /// Lists the first free rows that are outside, apart from `entering`. Returns how many.
    #[inline(never)]
    fn draw_up(&self, list: &mut [usize; LONGEST], entering: usize) -> usize {
        let [lower, upper] = self.qp.bounds.working();
        let (members, mut len) = (self.state.working_set.members(), 0);
        for (row, (&value, (&lower, &upper))) in
            zip(&*self.state.primal, zip(lower, upper)).enumerate()
        {
            let is_outside = (upper - value) * (value - lower) < T::zero();
            if is_outside && row != entering && !members.has_row(row) && len < list.len() {
                list[len] = row;
                len += 1;
            }
        }
        len
    }

    /// Evaluates these rows, and returns the place of the one that is furthest outside.
    #[inline(never)]
    fn worst_of(&mut self, list: &[usize]) -> Option<usize> {
        if list.is_empty() {
            return None;
        }
        let mut worst = (None, self.plain_violation());
        let (unconstrained, working_set) = (&self.qp.unconstrained, &self.state.working_set);
        let ([lower, upper], height) = (self.qp.bounds.working(), self.tables.height());
        for (place, &row) in list.iter().enumerate() {
            // `G` is symmetric.
            let column = &self.tables.columns[row * height..][..height];
            let multipliers = zip(working_set.rows(), &*working_set.multipliers);
            let value = multipliers.fold(unconstrained[row], |sum, (&member, &multiplier)| {
                sum - column[member as usize] * multiplier
            });
            self.state.primal[row] = value;
            let excess = if value > upper[row] {
                value - upper[row]
            } else {
                lower[row] - value
            };
            let excess = excess - T::ROUNDING * value.abs();
            if excess > worst.1 {
                worst = (Some(place), excess);
            }
        }
        worst.0
    }
}
