//! A config's limits, and how they combine with sent ones into those of each row.

use super::norm_guard::NormGuard;
use super::norms::InputNorms;
use crate::linalg::Real;
use crate::messages::{SentLimits, Side, Signal};

/// What one of a stage's rows stands for. Format 1 lends lists of it, so it cannot change.
#[derive(Clone, Copy, Debug)]
pub struct Row {
    /// The kind of signal.
    pub signal: Signal,
    /// Which one of that kind.
    pub index: usize,
    /// 1 for a signal of the next stage, which is the first that this stage's input can move.
    pub lead: usize,
}

/// The minima and maxima of one kind of signal.
#[derive(Clone, Copy, Debug)]
pub struct Configured<'a, T> {
    /// Per signal, those that hold at every stage.
    pub plain: &'a [[T; 2]],
    /// Tighter ones by stage, then by signal. May be empty.
    pub staged: &'a [[T; 2]],
    /// Per signal, whether it is among the rows, and so can be sent limits.
    pub has_row: &'a [bool],
}

/// All limits of a config, in the signals' own units.
#[derive(Clone, Copy, Debug)]
pub struct LimitTables<'a, T> {
    /// The rows of one stage.
    pub rows: &'a [Row],
    /// By [`Signal`].
    pub configured: [Configured<'a, T>; 4],
    /// Per stage, whether it repeats the inputs of the one before.
    pub blocked: &'a [bool],
    /// The norms that every input keeps.
    pub input_norms: InputNorms<'a, T>,
    /// The code that keeps them.
    pub norm_guard: Option<NormGuard<T>>,
}

/// A row and a stage at which the minimum would be above the maximum, and those two.
type Crossing<T> = (Row, usize, [T; 2]);

impl<T: Real> Configured<'_, T> {
    pub(super) fn at(&self, stage: usize, index: usize) -> [T; 2] {
        tighter(self.plain[index], self.staged(stage, index))
    }

    fn staged(&self, stage: usize, index: usize) -> [T; 2] {
        let place = stage * self.plain.len() + index;
        self.staged.get(place).copied().unwrap_or(open())
    }
}

impl<T: Real> LimitTables<'_, T> {
    /// Combines the config's limits with lists of the right lengths, into `values` for each row of
    /// each stage.
    pub fn fill(&self, sent: &SentLimits<T>, values: &mut [[T; 2]]) -> Result<(), Crossing<T>> {
        for (place, row) in self.rows.iter().enumerate() {
            let Some(configured) = self.configured.get(row.signal as usize) else {
                // A norm limits its rows together, and none of them alone.
                let own = values.iter_mut().skip(place).step_by(self.rows.len());
                own.for_each(|limits| *limits = open());
                continue;
            };
            let plain = configured.plain[row.index];
            let mut in_block = open();
            for (stage, &blocked) in self.blocked.iter().enumerate() {
                let mut limits = [Side::Min, Side::Max].map(|side| {
                    let list = sent.get(row.signal, side);
                    let place = row.place_in(list, configured.plain.len(), stage);
                    place.map_or(plain[side as usize], |place| list[place])
                });
                if matches!(row.signal, Signal::Input | Signal::InputRate) {
                    limits = tighter(limits, plain);
                }
                limits = tighter(limits, configured.staged(stage + row.lead, row.index));
                if limits[0] > limits[1] {
                    return Err((*row, stage, limits));
                }
                if row.signal == Signal::Input {
                    // A blocked input is a twin of its block's first, so only a tighter limit counts.
                    let before = if blocked { in_block } else { open() };
                    in_block = tighter(before, limits);
                    limits = [0, 1].map(|side| match in_block[side] {
                        limit if limit == before[side] => open()[side],
                        limit => limit,
                    });
                }
                values[stage * self.rows.len() + place] = limits;
            }
        }
        Ok(())
    }

    /// Where a signal is among a stage's rows. One with no limit may not be.
    pub(super) fn place_of(&self, signal: Signal, index: usize) -> Option<usize> {
        (self.rows.iter()).position(|row| (row.signal, row.index) == (signal, index))
    }
}

impl Row {
    /// Where a sent list has this row's limit for `stage`, unless the list is empty.
    pub(super) fn place_in<T>(&self, list: &[T], per_stage: usize, stage: usize) -> Option<usize> {
        let last = list.len().checked_sub(per_stage)?;
        Some((stage * per_stage).min(last) + self.index)
    }
}

/// No minimum and no maximum.
pub(super) fn open<T: Real>() -> [T; 2] {
    [T::neg_infinity(), T::infinity()]
}

pub(super) fn tighter<T: Real>(one: [T; 2], other: [T; 2]) -> [T; 2] {
    [one[0].max(other[0]), one[1].min(other[1])]
}
