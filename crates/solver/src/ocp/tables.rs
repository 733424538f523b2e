//! Everything that set-up computes once and a tick only reads.
//!
//! Matrices are stored by columns, each padded with zeros to `Precision::padded` entries.

use super::{AffineTerms, HalvesLayout, NormRows, Penalty, Unreachable};
use crate::linalg::Real;

/// The sizes of a problem.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Sizes {
    /// The horizon.
    pub stages: usize,
    /// The plant's states, then the previous input if a stage depends on it.
    pub states: usize,
    /// The plant's inputs.
    pub inputs: usize,
    /// The inputs, limited or not, then every other limited signal.
    pub rows_per_stage: usize,
    /// The length of the parameters: the reference, and any previews, disturbances and offsets.
    pub references: usize,
}

impl Sizes {
    /// The rows of all stages.
    #[inline(always)]
    pub fn rows(&self) -> usize {
        self.stages * self.rows_per_stage
    }

    /// The time of a sweep, in units of one SIMD product with a stored column of `G`.
    pub fn sweep_cost<T: Real>(&self) -> usize {
        /// A stage's six small products each wait for the one before.
        const LATENCY: usize = 100;
        let registers = |len| T::padded(len) / T::PADDING;
        let forward = (self.states + self.inputs)
            * (registers(self.inputs) + registers(self.states) + registers(self.rows_per_stage));
        self.stages * (LATENCY + 2 * forward)
    }
}

/// One stage of the plant, unscaled: `next = A state + B input`, `rows = C state + D input`.
#[derive(Clone, Copy, Debug)]
pub struct Dynamics<'a, T> {
    /// `[A B]`
    pub next: &'a [T],
    /// `[C D]`
    pub rows: &'a [T],
    /// `[A' C']`
    pub state_adjoint: &'a [T],
    /// `[B' D']`
    pub input_adjoint: &'a [T],
}

/// A Riccati recursion's law `input = F state + R perturbation`, stage after stage.
#[derive(Clone, Copy, Debug)]
pub struct Gains<'a, T> {
    /// `[F R]`
    pub law: &'a [T],
    /// `F'`
    pub feedback_adjoint: &'a [T],
    /// `R'`
    pub perturbation_adjoint: &'a [T],
}

/// ADMM's tables, and its share of the work.
#[derive(Clone, Copy, Debug)]
pub struct AdmmTables<'a, T> {
    /// The law for the cost plus `ρ z'z / 2`. Its sweeps multiply by `G (I + ρ G)⁻¹`.
    pub gains: Gains<'a, T>,
    /// `ρ`
    pub step_size: T,
    /// ADMM runs ahead of the finish when at least this many rows are outside the box.
    pub threshold: usize,
    /// The most iterations of that run.
    pub iterations: u32,
}

/// The unit in which a violation of these limits counts: their range, or else the one limit's
/// magnitude. `None` if they give neither.
pub fn violation_size<T: Real>(min: T, max: T) -> Option<T> {
    [max - min, max.abs(), min.abs()]
        .into_iter()
        .find(|size| size.is_normal())
}

/// A problem, ready to solve.
#[derive(Clone, Copy, Debug)]
pub struct Tables<'a, T> {
    /// The sizes of all that follows.
    pub sizes: Sizes,
    /// The plant.
    pub dynamics: Dynamics<'a, T>,
    /// What the parameters add to it.
    pub affine: AffineTerms<'a, T>,
    /// Per stage, whether it repeats the input of the one before. Empty if none does.
    pub blocked: &'a [bool],
    /// The unconstrained law. Its sweeps multiply by `G`.
    pub gains: Gains<'a, T>,
    /// ADMM's tables.
    pub admm: AdmmTables<'a, T>,
    /// `K`
    pub unconstrained_map: &'a [T],
    /// Any number of leading columns of `G`. Sweeps stand in for the rest.
    pub columns: &'a [T],
    /// For a large plant, the halves of `G`'s entries: a record for each row of any number of
    /// leading stages, as [`HalvesLayout`] says.
    pub halves: &'a [T],
    /// What each signal was multiplied by to give its row.
    pub scale: &'a [T],
    /// Scaled lower limits: infinite in the padding and on unreachable rows.
    pub lower: &'a [T],
    /// Scaled upper limits, likewise.
    pub upper: &'a [T],
    /// What the least-violation problem adds to `G`'s diagonal: zero on rows that stay hard, and
    /// on soft ones.
    pub regularization: &'a [T],
    /// Per row: its penalty, and that in the least-violation problem. Empty if no row is soft.
    pub penalties: &'a [[Penalty<T>; 2]],
    /// The rows that are checked directly.
    pub unreachable: &'a [Unreachable<T>],
    /// The narrowest scaled range of a first input or of its rate. Infinite if none has a range.
    pub input_range: T,
    /// The norm limits of a stage, in the order of their rows, which are its last. Those rows are
    /// open in `lower` and `upper`, and each has its norm's penalty and regularization.
    pub norms: &'a [NormRows<T>],
}

impl<T: Real> Tables<'_, T> {
    /// The padded length of a vector of rows.
    #[inline(always)]
    pub(crate) fn height(&self) -> usize {
        self.scale.len()
    }

    /// Whether the plant is large enough to repay the code that only such plants use. A chip has none
    /// of it.
    #[inline(always)]
    pub(crate) fn is_large(&self) -> bool {
        (const { T::PADDING > 1 }) && !self.halves.is_empty()
    }

    /// How many leading rows have halves.
    pub(crate) fn rows_with_halves(&self) -> usize {
        self.halves.len() / HalvesLayout::new::<T>(self.sizes).record
    }

    /// Whether this stage repeats the input of the one before.
    #[inline(always)]
    pub(crate) fn is_blocked(&self, stage: usize) -> bool {
        self.blocked.get(stage) == Some(&true)
    }

    /// The part of the right-hand side that the plant's motion depends on.
    #[inline(always)]
    pub(crate) fn given<'r>(&self, rhs: &'r [T]) -> &'r [T] {
        if self.affine.indices.is_empty() {
            &rhs[..self.sizes.states]
        } else {
            rhs
        }
    }

    /// The most rows that can be active: one per input and stage, and some that give way.
    pub(crate) fn capacity(&self) -> usize {
        const SOFT_ROWS: usize = 256;
        /// Their factor takes 64 KiB of a chip's RAM.
        const CHIP_ROWS: usize = 128;
        let quadratic =
            |[it, _]: &&[Penalty<T>; 2]| it.is_soft() && it.regularization().is_finite();
        let yielding = self.penalties.iter().filter(quadratic).count();
        let needed = self.sizes.stages * self.sizes.inputs + yielding;
        let wanted = match size_of::<T>() {
            4 => (needed + SOFT_ROWS / 8).max(CHIP_ROWS),
            _ => needed + SOFT_ROWS,
        };
        self.sizes.rows().min(wanted)
    }

    /// Whether the row's limits give way at a price.
    #[inline(always)]
    pub(crate) fn is_soft(&self, row: usize) -> bool {
        self.penalties.get(row).is_some_and(|[it, _]| it.is_soft())
    }

    /// A soft row's penalty, or a `share` of that in the least-violation problem.
    pub(crate) fn penalty(&self, row: usize, share: Option<T>) -> Penalty<T> {
        let [whole, cut] = self.penalties[row];
        share.map_or(whole, |share| {
            Penalty::new(cut.multiplier_bound() * share, cut.regularization() / share)
        })
    }

    /// The limit of `row` on the side that has the sign of `side`.
    #[inline(always)]
    pub(crate) fn bound(&self, row: usize, side: T) -> T {
        if side > T::zero() {
            self.upper[row]
        } else {
            self.lower[row]
        }
    }

    fn halves_fit(&self) -> bool {
        let stage = self.sizes.rows_per_stage * HalvesLayout::new::<T>(self.sizes).record;
        self.halves.len().is_multiple_of(stage)
            && self.halves.len() / stage <= self.sizes.stages.min(HalvesLayout::MAX_STAGES)
    }

    /// Whether every table has the length that the sizes imply. All indexing rests on this.
    pub(crate) fn is_consistent(&self) -> bool {
        let Sizes {
            stages,
            states,
            inputs,
            rows_per_stage,
            references,
        } = self.sizes;
        let rows = self.sizes.rows();
        let fits = |table: &[T], height, width| table.len() == T::padded(height) * width;
        let gains_fit = |gains: &Gains<'_, T>| {
            fits(gains.law, inputs, stages * (states + inputs))
                && fits(gains.feedback_adjoint, states, stages * inputs)
                && fits(gains.perturbation_adjoint, inputs, stages * inputs)
        };
        stages.min(states).min(inputs) > 0
            && rows_per_stage >= inputs
            && fits(self.dynamics.next, states, states + inputs)
            && fits(self.dynamics.rows, rows_per_stage, states + inputs)
            && fits(self.dynamics.state_adjoint, states, states + rows_per_stage)
            && fits(self.dynamics.input_adjoint, inputs, states + rows_per_stage)
            && fits(
                self.affine.effects,
                states + rows_per_stage,
                self.affine.indices.len(),
            )
            && self
                .affine
                .indices
                .iter()
                .all(|index| index.last < references)
            && (self.blocked.is_empty() || (self.blocked.len() == stages && states > inputs))
            && (self.penalties.is_empty() || self.penalties.len() == rows)
            && (self.norms.iter()).all(|it| it.count > 0 && it.places().end <= rows_per_stage)
            && gains_fit(&self.gains)
            && gains_fit(&self.admm.gains)
            && fits(self.unconstrained_map, rows, states + references)
            && self.columns.len().is_multiple_of(T::padded(rows))
            && (!self.is_large() || self.halves_fit())
            && [self.scale, self.lower, self.upper, self.regularization]
                .iter()
                .all(|v| fits(v, rows, 1))
            && self
                .unreachable
                .iter()
                .all(|unreachable| unreachable.row < rows)
    }
}
