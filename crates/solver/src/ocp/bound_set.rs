//! Which rows are at which limit, as two bits per row: the lower limit, then the upper.

use core::iter::{from_fn, zip};

use crate::linalg::{Arena, Real};

const BITS: usize = u32::BITS as usize;

pub(crate) struct BoundSet<'a> {
    words: &'a mut [u32],
}

/// The bit of `row` at the limit that has the sign of `side`.
#[inline(always)]
fn place<T: Real>(row: usize, side: T) -> (usize, u32) {
    let bit = 2 * row + usize::from(side > T::zero());
    (bit / BITS, 1 << (bit % BITS))
}

/// The row and side of a bit.
#[inline(always)]
fn member<T: Real>(bit: usize) -> (usize, T) {
    (bit / 2, if bit % 2 == 1 { T::one() } else { -T::one() })
}

impl<'a> BoundSet<'a> {
    pub(crate) fn new<T: Real>(rows: usize, arena: &mut Arena<'a, T>) -> Self {
        let len = (2 * rows).div_ceil(BITS);
        Self {
            words: arena.integers(len).get_mut(..len).unwrap_or_default(),
        }
    }

    #[inline(always)]
    pub(crate) fn clear(&mut self) {
        // Most words are zero already, and this way the loop is no call to `memset`.
        self.words
            .iter_mut()
            .filter(|word| **word != 0)
            .for_each(|word| *word = 0);
    }

    #[inline(always)]
    pub(crate) fn is_empty(&self) -> bool {
        self.words.iter().all(|&word| word == 0)
    }

    #[inline(always)]
    pub(crate) fn has<T: Real>(&self, row: usize, side: T) -> bool {
        let (word, bit) = place(row, side);
        self.words[word] & bit != 0
    }

    #[inline(always)]
    pub(crate) fn has_row(&self, row: usize) -> bool {
        self.words[2 * row / BITS] & (3 << (2 * row % BITS)) != 0
    }

    #[inline(always)]
    pub(crate) fn set<T: Real>(&mut self, row: usize, side: T) {
        let (word, bit) = place(row, side);
        self.words[word] |= bit;
    }

    #[inline(always)]
    pub(crate) fn unset(&mut self, row: usize) {
        self.words[2 * row / BITS] &= !(3 << (2 * row % BITS));
    }

    #[inline(always)]
    pub(crate) fn copy_from(&mut self, other: &BoundSet<'_>) {
        zip(&mut *self.words, &*other.words)
            .filter(|(to, from)| to != from)
            .for_each(|(to, &from)| *to = from);
    }

    /// Each member, as a row and a side.
    pub(crate) fn iter<T: Real>(&self) -> impl Iterator<Item = (usize, T)> {
        self.words.iter().enumerate().flat_map(|(index, &word)| {
            let mut rest = word;
            from_fn(move || {
                let bit = index * BITS + rest.trailing_zeros() as usize;
                rest &= rest.checked_sub(1)?;
                Some(member(bit))
            })
        })
    }

    /// How many of these rows are not in `other`.
    #[inline(always)]
    pub(crate) fn count_not_in(&self, other: &BoundSet<'_>) -> usize {
        const LOWER: u32 = 0x5555_5555;
        let rows = |word: u32| (word | word >> 1) & LOWER;
        zip(&*self.words, &*other.words)
            .map(|(&own, &other)| (rows(own) & !rows(other)).count_ones() as usize)
            .sum()
    }

    /// The next member from `cursor` on that `other` lacks, as a row and a side.
    #[inline(always)]
    pub(crate) fn next_not_in<T: Real>(
        &self,
        other: &BoundSet<'_>,
        cursor: &mut usize,
    ) -> Option<(usize, T)> {
        loop {
            let (index, skipped) = (*cursor / BITS, *cursor % BITS);
            let rest = (self.words.get(index)? & !other.words[index]) >> skipped;
            if rest != 0 {
                let bit = *cursor + rest.trailing_zeros() as usize;
                *cursor = bit + 1;
                return Some(member(bit));
            }
            *cursor = (index + 1) * BITS;
        }
    }

    /// Removes the members before `cursor` that `other` lacks.
    pub(crate) fn retain_before(&mut self, cursor: usize, other: &BoundSet<'_>) {
        for (index, (own, &other)) in zip(&mut *self.words, &*other.words).enumerate() {
            let before = cursor.saturating_sub(index * BITS).min(BITS);
            *own &= other | (u64::MAX << before) as u32;
        }
    }

    /// Gives each row the state of the row `stage` further on, if there is one. Where the two
    /// differ there is an edge. One that `earlier` has too and that `still` marks stays in place.
    /// `earlier` gets the set as it was, and `still` the edges that it shared with that.
    #[inline(always)]
    pub(crate) fn shift(
        &mut self,
        [earlier, still]: [&mut BoundSet<'_>; 2],
        stage: usize,
        rows: usize,
    ) {
        let (skip, bits, end) = (2 * stage / BITS, 2 * stage % BITS, 2 * (rows - stage));
        let later = |words: &[u32], index: usize| {
            let word = |index: usize| u64::from(words.get(index).copied().unwrap_or(0));
            ((word(index + skip) | word(index + skip + 1) << BITS) >> bits) as u32
        };
        for index in 0..self.words.len() {
            let (now, next) = (self.words[index], later(self.words, index));
            let (mut edges, mut stood) = (now ^ next, 0);
            if edges != 0 {
                stood =
                    edges & !((now ^ earlier.words[index]) | (next ^ later(earlier.words, index)));
                edges &= !(stood & still.words[index]);
                edges &= ((1_u64 << end.saturating_sub(index * BITS).min(BITS)) - 1) as u32;
            }
            earlier.words[index] = now;
            still.words[index] = stood;
            self.words[index] = now ^ edges;
        }
    }
}
