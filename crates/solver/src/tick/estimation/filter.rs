//! A tick of the steady-state Kalman filter.

use crate::linalg::{Arena, Real};
use crate::tick::design::FilterTables;

pub(super) struct Filter<'a, T> {
    pub(super) tables: FilterTables<'a, T>,
    /// The states, the loads, the inputs, the measured disturbances, and 1.
    pub(super) terms: &'a mut [T],
    /// For how many ticks each sensor has been missing.
    pub(super) missing: &'a mut [u32],
    /// One per sensor.
    errors: &'a mut [T],
    /// As long as a covariance.
    scratch: &'a mut [T],
}

impl<'a, T: Real> Filter<'a, T> {
    pub(super) fn new(tables: FilterTables<'a, T>, arena: &mut Arena<'a, T>) -> Self {
        let missing = arena.integers(tables.sensors).get_mut(..tables.sensors);
        Self {
            tables,
            terms: arena.exactly(tables.first_terms.len()),
            missing: missing.unwrap_or_default(),
            errors: arena.exactly(tables.sensors),
            scratch: arena.exactly(tables.covariance.len()),
        }
    }

    /// Moves the estimate on by a tick, under the inputs and disturbances in `terms`.
    pub(super) fn predict(&mut self) {
        let next = &mut self.scratch[..self.tables.states];
        next.fill(T::zero());
        add_product(self.tables.transition, self.terms, next);
        self.terms[..next.len()].copy_from_slice(next);
        for ticks in &mut *self.missing {
            *ticks = ticks.saturating_add(1);
        }
    }

    /// Takes in a reading per sensor, of which any may be NaN for a missing one.
    pub(super) fn correct(&mut self, measured: &[T]) {
        let FilterTables {
            gain,
            covariance,
            first_covariance,
            max_missing,
            ..
        } = self.tables;
        // `predict` has counted this tick already.
        let is_new = |ticks: u32| ticks as usize > max_missing + 1;
        // The steady gain would take a wrong guess for noise, and be slow to give it up.
        if self.compare(measured, is_new) > 0 {
            self.condition(first_covariance);
        }
        match self.compare(measured, |ticks| !is_new(ticks)) {
            0 => {}
            count if count < measured.len() => self.condition(covariance),
            count => add_product(gain, self.errors, &mut self.terms[..gain.len() / count]),
        }
        for (ticks, reading) in self.missing.iter_mut().zip(measured) {
            *ticks = if reading.is_nan() { *ticks } else { 0 };
        }
    }

    /// Sets `errors` to reading minus prediction, or to NaN for a sensor that is missing or whose
    /// time without a reading is not `wanted`. Returns how many are left.
    fn compare(&mut self, measured: &[T], wanted: impl Fn(u32) -> bool) -> usize {
        if !self.missing.iter().any(|&ticks| wanted(ticks)) {
            return 0;
        }
        self.errors.fill(T::zero());
        add_product(self.tables.readings, self.terms, self.errors);
        for ((error, &reading), &ticks) in self.errors.iter_mut().zip(measured).zip(&*self.missing)
        {
            *error = if wanted(ticks) {
                reading - *error
            } else {
                T::nan()
            };
        }
        self.errors.iter().filter(|error| !error.is_nan()).count()
    }

    /// The Kalman update for the sensors that have an error, one at a time. Using only their
    /// columns of the whole gain would be wrong, since each column counts on all others.
    fn condition(&mut self, covariance: &[T]) {
        let sensors = self.errors.len();
        let height = covariance.len() / sensors;
        self.scratch.copy_from_slice(covariance);
        for sensor in 0..sensors {
            let (own, later) = self.scratch[sensor * height..].split_at_mut(height);
            let (error, variance) = (self.errors[sensor], own[sensor]);
            // If only rounding is left of its variance, the sensors before have said it all.
            if error.is_nan() || variance <= T::PIVOT * covariance[sensor * (height + 1)] {
                continue;
            }
            let (with_sensors, with_estimate) = own.split_at(sensors);
            add_scaled(with_estimate, error / variance, self.terms);
            add_scaled(with_sensors, -error / variance, self.errors);
            for (other, &link) in later.chunks_exact_mut(height).zip(&own[sensor + 1..]) {
                add_scaled(own, -link / variance, other);
            }
        }
    }
}

/// `sum += matrix vector`, for a matrix by columns.
pub(super) fn add_product<T: Real>(matrix: &[T], vector: &[T], sum: &mut [T]) {
    for (column, &factor) in matrix.chunks_exact(sum.len()).zip(vector) {
        add_scaled(column, factor, sum);
    }
}

fn add_scaled<T: Real>(vector: &[T], factor: T, sum: &mut [T]) {
    for (total, &entry) in sum.iter_mut().zip(vector) {
        *total += entry * factor;
    }
}
