//! Norm limits, as groups of rows that share one scale.

use core::ops::Range;

use super::Tables;
use crate::linalg::Real;

/// The rows of a limit `|of| <= max + slope along` within a stage: those of `of`, then one for
/// `slope along` if it has that. Format 2 lends lists of it, so it cannot change.
#[derive(Clone, Copy, Debug)]
pub struct NormRows<T> {
    /// The place of the first in a stage.
    pub first: usize,
    /// How many signals `of` has.
    pub count: usize,
    /// Whether the row of `slope along` follows.
    pub has_slope: bool,
    /// Whether each is an input.
    pub is_of_inputs: bool,
    /// In the signals' own unit.
    pub max: T,
}

impl<T> NormRows<T> {
    /// The places of all its rows in a stage.
    #[inline(always)]
    pub fn places(&self) -> Range<usize> {
        self.first..self.first + self.count + usize::from(self.has_slope)
    }
}

/// A norm limit at one stage, in scaled units.
#[derive(Clone, Copy)]
pub(crate) struct Cone<T> {
    pub(crate) first: usize,
    pub(crate) count: usize,
    pub(crate) has_slope: bool,
    pub(crate) max: T,
}

impl<T: Real> Cone<T> {
    /// The rows of `of`.
    #[inline(always)]
    pub(crate) fn of(&self) -> Range<usize> {
        self.first..self.first + self.count
    }

    /// The row of `slope along`.
    #[inline(always)]
    pub(crate) fn along(&self) -> Option<usize> {
        self.has_slope.then_some(self.first + self.count)
    }

    /// `|of|`, and what it may be.
    #[inline(always)]
    pub(crate) fn length_and_radius(&self, rows: &[T]) -> [T; 2] {
        let radius = self.max + self.along().map_or(T::zero(), |row| rows[row]);
        [length(&rows[self.of()]), radius]
    }

    /// How far `rows` are beyond the limit. Negative inside.
    #[inline(always)]
    pub(crate) fn excess(&self, rows: &[T]) -> T {
        let [length, radius] = self.length_and_radius(rows);
        length - radius
    }
}

/// The Euclidean norm.
#[inline(always)]
pub(crate) fn length<T: Real>(values: &[T]) -> T {
    (values.iter().fold(T::zero(), |sum, &it| sum + it * it)).sqrt()
}

impl<T: Real> Tables<'_, T> {
    /// The norm limits of a stage. A blocked input keeps those of its block's first.
    #[inline(always)]
    pub(crate) fn cones_at(&self, stage: usize) -> impl Iterator<Item = Cone<T>> {
        let (start, is_blocked) = (stage * self.sizes.rows_per_stage, self.is_blocked(stage));
        let norms = self.norms.iter();
        let norms = norms.filter(move |norm| !(is_blocked && norm.is_of_inputs));
        norms.map(move |norm| Cone {
            first: start + norm.first,
            count: norm.count,
            has_slope: norm.has_slope,
            max: norm.max * self.scale[start + norm.first],
        })
    }

    /// Those of all stages.
    pub(crate) fn cones(&self) -> impl Iterator<Item = Cone<T>> {
        let stages = if self.norms.is_empty() {
            0
        } else {
            self.sizes.stages
        };
        (0..stages).flat_map(|stage| self.cones_at(stage))
    }

    /// Whether `holds` for one of those. Every chip links this, so its callers share one copy.
    #[inline(never)]
    pub(crate) fn any_cone(&self, holds: &dyn Fn(Cone<T>) -> bool) -> bool {
        (0..self.sizes.stages).any(|stage| self.cones_at(stage).any(holds))
    }

    /// How many of a stage's rows have a minimum and a maximum. Those of norms follow them.
    #[inline(always)]
    pub(crate) fn box_rows(&self) -> usize {
        (self.norms.first()).map_or(self.sizes.rows_per_stage, |norm| norm.first)
    }
}
