//! Any entry of `G` as the product of two short vectors, for a plant whose sweeps are slow.
//!
//! Rows of two stages meet only through the state of any stage between them. So their entry is
//! the earlier row's covariance with that state, times the later row's gain on it. Halve the
//! horizon again and again: any two stages part at one level, at the middle of a span that holds
//! both. A row stores its half of the product for each level.

use crate::linalg::{Real, Simd, long_dot};
use crate::ocp::Sizes;

/// Where a row's vectors lie in its record: one for each level, then its entries with the rows of
/// its own stage. Each is padded.
#[derive(Clone, Copy, Debug)]
pub struct HalvesLayout {
    /// How often the horizon is halved.
    pub levels: usize,
    /// The length of a level's vector.
    pub half: usize,
    /// The length of a record.
    pub record: usize,
}

impl HalvesLayout {
    /// No later stage has halves, so that memory is linear in the horizon.
    pub const MAX_STAGES: usize = 256;

    /// The layout for a problem of these sizes.
    #[inline(always)]
    pub fn new<T: Real>(sizes: Sizes) -> Self {
        let stages = sizes.stages.min(Self::MAX_STAGES);
        let (levels, half) = (
            stages.next_power_of_two().ilog2() as usize,
            T::padded(sizes.states),
        );
        Self {
            levels,
            half,
            record: levels * half + T::padded(sizes.rows_per_stage),
        }
    }
}

/// A row that has halves.
#[derive(Clone, Copy)]
pub(crate) struct Halves<'a, T> {
    stage: u32,
    /// Among the rows of its stage.
    place: u32,
    record: &'a [T],
}

impl<'a, T: Real> Halves<'a, T> {
    #[inline(always)]
    pub(crate) fn of(table: &'a [T], layout: HalvesLayout, sizes: Sizes, row: u32) -> Self {
        let count = sizes.rows_per_stage as u32;
        Self {
            stage: row / count,
            place: row % count,
            record: &table[row as usize * layout.record..][..layout.record],
        }
    }

    /// The entry of `G` for the two rows.
    #[inline(always)]
    pub(crate) fn meet<S: Simd>(&self, simd: S, layout: HalvesLayout, other: &Self) -> T {
        match (self.stage ^ other.stage).checked_ilog2() {
            None => self.record[layout.levels * layout.half + other.place as usize],
            Some(level) => {
                let half = level as usize * layout.half..(level as usize + 1) * layout.half;
                long_dot(simd, &self.record[half.clone()], &other.record[half])
            }
        }
    }
}
