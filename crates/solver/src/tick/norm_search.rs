//! How an input is moved into the norm limits, in place and with bounded work.
//!
//! A few projections find a point near the nearest. They may end just outside, and converge slowly
//! in a narrow corner, which reflections enter in a few steps without moving further from it. A
//! search follows that cannot miss. A smaller member of `of` never breaks
//! a norm. So if any input keeps all norms and some clamp, then this one does: each input as near
//! zero as the clamp allows, and then each `along` moved out just as far as its cone needs. The
//! search shrinks towards that input, by steps that start at the size of rounding.

use super::norms::{InputNorm, InputNorms};
use crate::linalg::Real;

/// Given an input's index and a value, the nearest value within some range of that input.
pub(super) type Clamp<'c, T> = &'c dyn Fn(usize, T) -> T;

const PROJECTIONS: usize = 4;
/// Enough for a corner of one degree.
const REFLECTIONS: usize = 180;
/// An input is reflected only if it is outside by less than this share of the norm's terms.
const NEAR: f64 = 1e-3;
/// The share by which the search shrinks an input doubles, but grows by no more than this.
const LONGEST_STEP: f64 = 1.0 / 32.0;
/// Cones that depend on each other in a circle get so many more passes: one per digit of `f64`.
const EXTRA_PASSES: usize = 53;

impl<T: Real> InputNorms<'_, T> {
    /// Whether `input` keeps every norm, however a check in `f64` rounds.
    pub fn are_kept_by(&self, input: &[T]) -> bool {
        (self.norms.iter()).all(|norm| self.measure(norm, input).is_kept())
    }

    /// Moves `input`, which is within the first of `clamps`, into the norms. Each group of inputs
    /// stays within the first clamp that leaves it room, or else takes its part of `last_resort`.
    /// Returns false in that case.
    #[inline(never)]
    pub fn keep(&self, input: &mut [T], clamps: &[Clamp<T>], last_resort: &[T]) -> bool {
        let mut has_room = true;
        for group in self.groups() {
            if !group.are_kept_by(input) && !clamps.iter().any(|&it| group.fit(input, it)) {
                group.change(input, &|index, _| last_resort[index]);
                has_room = false;
            }
        }
        has_room
    }

    /// Cuts the way from `previous` to `wanted` short where the first input of a group meets
    /// `clamp`. A straight line between two inputs that keep the norms keeps them too, so tick
    /// after tick this arrives, where a clamp of each input could stall at the edge of a cone.
    #[inline(never)]
    pub fn go_straight(&self, wanted: &mut [T], previous: &[T], clamp: Clamp<T>) {
        for group in self.groups() {
            let mut share = T::one();
            for index in group.inputs() {
                let (from, to) = (previous[index], wanted[index]);
                let reach = (clamp(index, to) - from) / (to - from);
                // An input that may not move that way at all does not hold up the others.
                if reach > T::zero() {
                    share = share.min(reach);
                }
            }
            for (index, (to, &from)) in wanted.iter_mut().zip(previous).enumerate() {
                if share < T::one() && group.inputs().any(|member| member == index) {
                    *to = from + share * (*to - from);
                }
            }
        }
    }

    /// Moves one group into its norms and `clamp`, and returns whether they have a common point.
    fn fit(&self, input: &mut [T], clamp: Clamp<T>) -> bool {
        self.change(input, clamp);
        for _ in 0..PROJECTIONS {
            self.norms
                .iter()
                .for_each(|it| self.project(it, input, T::zero()));
            self.change(input, clamp);
        }
        self.reflect(input, clamp);
        let mut share = T::epsilon();
        while !self.widen(input, clamp) {
            if share >= T::one() {
                return false;
            }
            share += share.min(T::of(LONGEST_STEP));
            self.change(input, &|index, value| match share < T::one() {
                true => clamp(index, value - share * value),
                false => clamp(index, T::zero()),
            });
        }
        true
    }

    /// Moves an input that is just outside a norm as far inside it, until it keeps all.
    fn reflect(&self, input: &mut [T], clamp: Clamp<T>) {
        for _ in 0..REFLECTIONS {
            let mut are_kept = true;
            for norm in self.norms {
                let found = self.measure(norm, input);
                let excess = (found.length + found.margin - found.bound).max(T::zero());
                if excess > T::of(NEAR) * (found.length + norm.max.abs()) {
                    return;
                }
                are_kept &= found.is_kept();
                self.project(norm, input, excess);
                self.change(input, clamp);
            }
            if are_kept {
                return;
            }
        }
    }

    /// Moves an `input` that breaks a norm to the nearest point that is `depth` and two margins inside.
    fn project(&self, norm: &InputNorm<T>, input: &mut [T], depth: T) {
        let mut before = self.measure(norm, input);
        if before.is_kept() {
            return;
        }
        before.bound -= depth;
        let steepness = norm.slope * norm.slope;
        let weight = (T::one() + steepness).recip();
        let length = steepness * weight * before.length + weight * before.bound;
        if length > T::zero() {
            input[norm.along] += norm.slope * weight * (before.length - before.bound);
        } else if !norm.slope.is_zero() {
            // The nearest point is the apex. To negate instead would give a negative zero.
            input[norm.along] = T::zero() - norm.max / norm.slope;
        }
        let margin = norm.margin(length.abs(), input[norm.along]);
        let share = (length - margin - margin) / before.length;
        for &index in self.of(norm) {
            input[index] = match share > T::zero() {
                true => input[index] * share.min(T::one()),
                false => T::zero(),
            };
        }
    }

    /// Moves the `along` of each broken cone as far as that needs. Returns whether all norms hold.
    fn widen(&self, input: &mut [T], clamp: Clamp<T>) -> bool {
        let mut margins = T::of(3.0);
        for pass in 0..self.norms.len() + EXTRA_PASSES {
            let mut are_kept = true;
            for norm in self.norms {
                let (found, along) = (self.measure(norm, input), input[norm.along]);
                if found.is_kept() {
                    continue;
                }
                // Two cones that open in opposite directions would move it back and forth.
                if norm.slope.is_zero() || pass > 0 && norm.slope * along < T::zero() {
                    return false;
                }
                let lacking = found.length - found.bound + margins * found.margin;
                input[norm.along] = clamp(norm.along, along + lacking / norm.slope);
                if input[norm.along] == along {
                    return false;
                }
                are_kept = false;
            }
            if are_kept {
                return true;
            }
            if pass >= self.norms.len() {
                margins += margins;
            }
        }
        false
    }

    /// Changes each input, once for every norm that has it.
    #[inline(never)]
    fn change(&self, input: &mut [T], to: Clamp<T>) {
        for index in self.inputs() {
            input[index] = to(index, input[index]);
        }
    }
}
