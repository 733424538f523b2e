//! How the parameters move the plant: disturbances and offsets.

use core::iter::zip;

use crate::real::Real;

/// The entries of the parameters that one signal runs through, stage after stage.
#[derive(Clone, Copy, Debug)]
pub struct Track {
    /// The entry of stage 0, unless that is beyond the last.
    pub first: usize,
    /// The distance to that of the next stage.
    pub step: usize,
    /// The entry that holds to the horizon's end.
    pub last: usize,
}

impl Track {
    /// The entry of this stage.
    #[inline(always)]
    pub fn at(&self, stage: usize) -> usize {
        self.last.min(self.first + stage * self.step)
    }
}

/// What some signals among the parameters add to each stage's next state and rows.
#[derive(Clone, Copy, Debug)]
pub struct Drift<'a, T> {
    /// Where those signals are.
    pub tracks: &'a [Track],
    /// A column per track: its effect on the next state, then on the rows.
    pub effects: &'a [T],
}

impl<T: Real> Drift<'_, T> {
    /// The terms of a weighted sum of a stage's next state and rows that the parameters cause.
    #[inline(always)]
    pub(crate) fn terms(
        &self,
        parameters: &[T],
        stage: usize,
        [costate, weights]: [&[T]; 2],
    ) -> impl Iterator<Item = T> {
        let columns = self
            .effects
            .chunks(T::padded(costate.len() + weights.len()));
        zip(self.tracks, columns).flat_map(move |(track, effects)| {
            let value = parameters[track.at(stage)];
            zip(costate.iter().chain(weights), effects)
                .map(move |(&weight, &effect)| weight * effect * value)
        })
    }
}
