//! The value of a key before it is checked, and the checks that all tables share.

use std::ops::RangeInclusive;

use recede_solver::Measurement;

use super::{Reader, Setting};
use crate::{ProblemError, Result};

/// A key, and its value if one was given.
#[derive(Clone, Debug)]
pub struct Given<T> {
    /// Its name within its table.
    pub key: &'static str,
    /// As it was given.
    pub value: Option<T>,
}

impl<T> Given<T> {
    /// From its two parts.
    pub fn new(key: &'static str, value: Option<T>) -> Self {
        Self { key, value }
    }

    /// Takes `key` out of a reader's table.
    pub fn read<R: Reader>(
        key: &'static str,
        table: &impl Fn(&str) -> Option<R>,
    ) -> Result<Self, R::Error>
    where
        T: Setting,
    {
        Ok(Self::new(
            key,
            table(key).as_ref().map(T::read).transpose()?,
        ))
    }

    /// Whether it has a value.
    pub fn is_given(&self) -> bool {
        self.value.is_some()
    }

    /// An error about this key.
    pub fn error(&self, message: impl Into<String>) -> ProblemError {
        ProblemError::new(self.key, message)
    }

    /// An error about one entry of its list.
    pub fn error_at(&self, index: usize, message: impl Into<String>) -> ProblemError {
        ProblemError::new(format!("{}[{index}]", self.key), message)
    }

    /// An error about one entry of its list of rows.
    pub fn error_in_row(
        &self,
        row: usize,
        column: usize,
        message: impl Into<String>,
    ) -> ProblemError {
        ProblemError::new(format!("{}[{row}][{column}]", self.key), message)
    }

    /// Refuses a key that was left out.
    pub fn require(&self, way_out: &str) -> Result<&T> {
        (self.value.as_ref()).ok_or_else(|| self.error(format!("missing: {way_out}")))
    }

    /// Refuses a key that was given.
    pub fn forbid(&self, message: impl Into<String>) -> Result<()> {
        (self.value.as_ref()).map_or(Ok(()), |_| Err(self.error(message)))
    }

    /// Checks a table, if there is one.
    pub fn if_given<R>(&self, check: impl FnOnce(&T) -> Result<R>) -> Result<Option<R>> {
        let checked = self.value.as_ref().map(check).transpose();
        checked.map_err(|error| error.within(self.key))
    }

    /// Checks each of the `tables` that this key lists.
    pub fn each<'t, E: 't, R>(
        &self,
        tables: impl IntoIterator<Item = &'t E>,
        mut check: impl FnMut(&E) -> Result<R>,
    ) -> Result<Vec<R>> {
        let checked = tables.into_iter().enumerate().map(|(index, table)| {
            check(table).map_err(|error| error.within(&format!("{}[{index}]", self.key)))
        });
        checked.collect()
    }

    /// Checks a table, or else an empty one.
    pub fn or_empty<R>(&self, check: impl FnOnce(&T) -> Result<R>) -> Result<R>
    where
        T: Default,
    {
        check(self.value.as_ref().unwrap_or(&T::default())).map_err(|error| error.within(self.key))
    }
}

impl Given<usize> {
    /// The count, which must be in `range`.
    pub fn count(&self, range: RangeInclusive<usize>) -> Result<Option<usize>> {
        match self.value {
            Some(count) if !range.contains(&count) => Err(self.error(out_of(range))),
            count => Ok(count),
        }
    }

    /// The same, for one that is required.
    pub fn required_count(&self, range: RangeInclusive<usize>, way_out: &str) -> Result<usize> {
        self.count(range)?;
        self.require(way_out).copied()
    }
}

pub(crate) fn out_of(range: RangeInclusive<usize>) -> String {
    let (least, most) = range.into_inner();
    format!("out of range: give a whole number from {least} to {most}")
}

impl Given<f64> {
    /// The number, which must pass `check`.
    pub fn number(&self, check: impl Fn(f64) -> Result<(), String>) -> Result<Option<f64>> {
        let checked = self.value.map(|it| not_nan(it).and_then(|()| check(it)));
        checked.transpose().map_err(|cause| self.error(cause))?;
        Ok(self.value)
    }
}

pub(super) fn not_nan(number: f64) -> Result<(), String> {
    match number.is_nan() {
        true => Err("is NaN: give a number".into()),
        false => Ok(()),
    }
}

/// Refuses an infinity or NaN.
pub fn finite(number: f64) -> Result<(), String> {
    match number.is_infinite() {
        true => Err("is infinite, which only a limit may be: give a finite number".into()),
        false => not_nan(number),
    }
}

/// Refuses a number that a controller would not accept in a measurement.
pub fn measurable(number: f64) -> Result<(), String> {
    let most = Measurement::MAX_MAGNITUDE;
    finite(number)?;
    if number.abs() > most {
        let cause = format!("{number:e} is beyond ±{most:e}, which counts as a sensor fault");
        return Err(format!("{cause}: use larger units"));
    }
    Ok(())
}
