//! The estimate from tick to tick: how it starts, bridges gaps, and starts again.

use core::iter::zip;
use core::ops::Range;

use super::filter::Filter;
use crate::linalg::{Arena, Real};
use crate::messages::{Defect, Fault, Measurement};
use crate::tick::design::FilterTables;
use crate::tick::rhs::{copy, is_usable};

/// The count of missing ticks for a sensor that the estimate has not had a reading from.
const NEVER: u32 = u32::MAX;

pub(in crate::tick) struct Estimate<'a, T> {
    filter: Filter<'a, T>,
    /// Where in the terms the inputs are. The estimate is before them, the disturbances after.
    inputs: Range<usize>,
    has_started: bool,
    /// Ticks that passed under inputs that nobody has told of yet.
    gap: usize,
    /// For how many ticks in a row a sensor has been missing for too long.
    waited: usize,
}

impl<'a, T: Real> Estimate<'a, T> {
    pub(super) fn new(
        tables: FilterTables<'a, T>,
        inputs: usize,
        arena: &mut Arena<'a, T>,
    ) -> Self {
        let estimated = tables.states + tables.loads;
        Self {
            filter: Filter::new(tables, arena),
            inputs: estimated..estimated + inputs,
            has_started: false,
            gap: 0,
            waited: 0,
        }
    }

    pub(super) fn state_and_loads(&self) -> (&[T], &[T]) {
        self.filter.terms[..self.inputs.start].split_at(self.filter.tables.states)
    }

    pub(super) fn reset(&mut self) {
        self.filter
            .terms
            .copy_from_slice(self.filter.tables.first_terms);
        self.filter.missing.fill(NEVER);
        (self.has_started, self.gap, self.waited) = (false, 0, 0);
    }

    /// Lets ticks pass. `known` are the inputs that acted in the first of them.
    pub(super) fn skip<'k>(&mut self, ticks: usize, known: impl Iterator<Item = &'k [T]>) {
        if !self.has_started || ticks.saturating_add(self.gap) > self.filter.tables.max_missing {
            return self.reset();
        }
        self.gap += ticks;
        for input in known.take(ticks) {
            self.predict(input, T::one());
            self.gap -= 1;
        }
    }

    /// Moves on to this tick, before which `acted` was the input, and writes the `state`.
    pub(super) fn update(
        &mut self,
        measurement: &Measurement<T>,
        acted: &[T],
        state: &mut [T],
    ) -> Result<(), Fault> {
        // A mode that only a dead sensor sees would drift without bound.
        if self.waited > self.filter.tables.max_missing {
            self.reset();
        }
        if self.has_started {
            // A straight line is right for a blocked input, and near enough for a plan or a ramp.
            for left in (1..=self.gap + 1).rev() {
                self.predict(acted, T::counted(left).recip());
            }
        }
        (self.has_started, self.gap) = (true, 0);
        let (inputs, rest) = self.filter.terms[self.inputs.start..].split_at_mut(self.inputs.len());
        inputs.copy_from_slice(acted);
        let disturbances = rest.len() - 1;
        let readings = copy(
            "disturbance",
            measurement.disturbance,
            &mut rest[..disturbances],
        )
        .and_then(|()| self.check(measurement))
        .map(|()| self.filter.correct(measurement.measured));

        let most = self.filter.tables.max_missing;
        let silent = self
            .filter
            .missing
            .iter()
            .position(|&ticks| ticks as usize > most);
        self.waited = silent.map_or(0, |_| self.waited + 1);
        let copied = copy("estimate", &self.filter.terms[..state.len()], state);
        copied.inspect_err(|_| self.reset()).and(readings)?;
        silent.map_or(Ok(()), |index| {
            Err(Fault("measured", Defect::Silent { index, most }))
        })
    }

    /// Sets the estimate after a tick, unless the lengths or values are unfit.
    pub(in crate::tick) fn restore(&mut self, state: &[T], loads: &[T]) -> bool {
        let (own_state, own_loads) = self.state_and_loads();
        let mut values = state.iter().chain(loads);
        let fits = (state.len(), loads.len()) == (own_state.len(), own_loads.len())
            && values.all(|&value| is_usable(value));
        if fits {
            zip(&mut *self.filter.terms, state.iter().chain(loads))
                .for_each(|(to, from)| *to = *from);
            for ticks in self
                .filter
                .missing
                .iter_mut()
                .filter(|ticks| **ticks == NEVER)
            {
                *ticks = 0;
            }
            (self.has_started, self.waited) = (true, 0);
        }
        fits
    }

    /// Goes on from `other`'s estimate, if that has the same sizes. It must have the same sensors.
    /// `place` says where one of this estimate's loads is among those of `other`.
    pub(in crate::tick) fn take_over(
        &mut self,
        other: &Estimate<'_, T>,
        place: &dyn Fn(usize) -> Option<usize>,
    ) {
        if self.shape() != other.shape() {
            return;
        }
        let (state, loads) = other.state_and_loads();
        let (estimate, rest) = self.filter.terms.split_at_mut(self.inputs.start);
        estimate[..state.len()].copy_from_slice(state);
        for (index, load) in estimate[state.len()..].iter_mut().enumerate() {
            *load = place(index).map_or(T::zero(), |place| loads[place]);
        }
        rest.copy_from_slice(&other.filter.terms[other.inputs.start..]);
        self.filter.missing.copy_from_slice(other.filter.missing);
        (self.has_started, self.gap, self.waited) = (other.has_started, other.gap, other.waited);
    }

    fn shape(&self) -> [usize; 4] {
        let tables = &self.filter.tables;
        let later_terms = tables.first_terms.len() - self.inputs.end;
        [
            tables.states,
            tables.sensors,
            self.inputs.len(),
            later_terms,
        ]
    }

    fn check(&self, measurement: &Measurement<T>) -> Result<(), Fault> {
        let (readings, expected) = (measurement.measured, self.filter.missing.len());
        let is_wild = |reading: &T| !(reading.is_nan() || is_usable(*reading));
        if !measurement.state.is_empty() {
            let advice = "has an [estimator]: send the sensors' readings as `measured`";
            Err(Fault("state", Defect::Unwanted(advice)))
        } else if readings.len() != expected {
            let found = readings.len();
            Err(Fault("measured", Defect::Length { found, expected }))
        } else if let Some(index) = readings.iter().position(is_wild) {
            let value = readings[index].widened();
            Err(Fault("measured", Defect::Value { index, value }))
        } else {
            Ok(())
        }
    }

    /// Predicts a tick, with the inputs moved by a `share` of the way to `input`.
    fn predict(&mut self, input: &[T], share: T) {
        for (own, &new) in zip(&mut self.filter.terms[self.inputs.clone()], input) {
            *own = new - (T::one() - share) * (new - *own);
        }
        self.filter.predict();
    }
}
