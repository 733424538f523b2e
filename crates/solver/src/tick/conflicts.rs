//! The limits that a reply names: those of a proof of infeasibility, and soft ones that gave way.

use super::limits::LimitsInForce;
use crate::linalg::Real;
use crate::messages::{Conflict, Side, Signal, Violation};
use crate::ocp::NormRows;

type AllLimits<'s, 'a, T> = (&'s LimitsInForce<'a, T>, &'s [NormRows<T>]);

/// The first `len` entries of some room.
pub(super) struct List<'a, E> {
    room: &'a mut [E],
    len: usize,
}

impl<'a, E> List<'a, E> {
    pub(super) fn new(room: &'a mut [E]) -> Self {
        Self { room, len: 0 }
    }

    #[inline]
    pub(super) fn entries(&self) -> &[E] {
        &self.room[..self.len]
    }

    #[inline]
    pub(super) fn clear(&mut self) {
        self.len = 0;
    }

    fn set(&mut self, entries: impl Iterator<Item = E>) {
        self.len = 0;
        entries.for_each(|entry| {
            if let Some(slot) = self.room.get_mut(self.len) {
                *slot = entry;
                self.len += 1;
            }
        });
    }
}

impl<T: Real> List<'_, Conflict<T>> {
    /// Takes the solver's weight for each row.
    #[inline(never)]
    pub(super) fn read(&mut self, limits: AllLimits<'_, '_, T>, weights: &[T]) {
        self.set(named(limits, weights));
    }
}

impl<T: Real> List<'_, Violation<T>> {
    /// Takes the solver's excess for each row.
    #[inline(never)]
    pub(super) fn read(&mut self, limits: AllLimits<'_, '_, T>, excess: &[T]) {
        self.set(named(limits, excess).map(|it| Violation {
            signal: it.signal,
            index: it.index,
            stage: it.stage,
            side: it.side,
            limit: it.limit,
            excess: it.weight,
        }));
    }
}

/// By stage, the limit of each row whose value is not zero, on the side that has its sign.
fn named<T: Real>(
    (limits, norms): AllLimits<'_, '_, T>,
    values: &[T],
) -> impl Iterator<Item = Conflict<T>> {
    let rows = limits.tables.rows;
    let stages = (values.chunks(rows.len())).zip(limits.values.chunks(rows.len()));
    stages
        .enumerate()
        .flat_map(move |(stage, (values, limits))| {
            [0, 1].into_iter().flat_map(move |lead| {
                let entries = rows.iter().zip(values).zip(limits);
                let involved = entries
                    .filter(move |&((row, &value), _)| value != T::zero() && row.lead == lead);
                involved.map(move |((row, &value), limits)| {
                    let side = if value > T::zero() {
                        Side::Max
                    } else {
                        Side::Min
                    };
                    Conflict {
                        signal: row.signal,
                        index: row.index,
                        stage: stage + lead,
                        side,
                        limit: match row.signal {
                            Signal::Norm => norms[row.index].max,
                            _ => limits[side as usize],
                        },
                        weight: value.abs(),
                    }
                })
            })
        })
}
