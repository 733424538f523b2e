//! How the parameters move the plant: disturbances and offsets.

use core::iter::zip;

use super::ParameterIndex;
use crate::linalg::Real;

/// What some signals among the parameters add to each stage's next state and rows.
#[derive(Clone, Copy, Debug)]
pub struct AffineTerms<'a, T> {
    /// Where those signals are.
    pub indices: &'a [ParameterIndex],
    /// A column per signal: its effect on the next state, then on the rows.
    pub effects: &'a [T],
}

impl<T: Real> AffineTerms<'_, T> {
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
        zip(self.indices, columns).flat_map(move |(index, effects)| {
            let value = parameters[index.at(stage)];
            zip(costate.iter().chain(weights), effects)
                .map(move |(&weight, &effect)| weight * effect * value)
        })
    }
}
