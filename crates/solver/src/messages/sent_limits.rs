//! Limits that come with a measurement.

use super::{Side, Signal};

/// Limits for one tick, in up to eight lists.
///
/// A list has one value per signal, or that many for each of the first stages, and then the last
/// stage's hold to the end. An infinite value sets no limit. State and output limits replace the
/// config's plain keys. Input and rate limits can only tighten them. A list for [`Signal::Norm`]
/// makes the measurement invalid.
#[derive(Clone, Copy, Debug)]
pub struct SentLimits<'a, T = f64> {
    lists: [[&'a [T]; 2]; 5],
}

impl<T> Default for SentLimits<'_, T> {
    fn default() -> Self {
        Self {
            lists: [[&[]; 2]; 5],
        }
    }
}

impl<'a, T> SentLimits<'a, T> {
    /// Sets one list. An empty one leaves the config's limits in force.
    #[must_use]
    pub fn with(mut self, signal: Signal, side: Side, values: &'a [T]) -> Self {
        self.lists[signal as usize][side as usize] = values;
        self
    }

    /// One list, which is empty unless it was set.
    pub fn get(&self, signal: Signal, side: Side) -> &'a [T] {
        self.lists[signal as usize][side as usize]
    }

    /// Whether all lists are empty.
    #[inline]
    pub fn is_empty(&self) -> bool {
        let lists = self.lists.as_flattened().iter();
        lists.fold(0, |any, list| any | list.len()) == 0
    }
}
