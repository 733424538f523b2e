//! Numbers, vectors and matrices.

use std::ops::RangeInclusive;

use nalgebra::DMatrix;
use toml::de::DeValue;

use super::ConfigError;
use super::tree::Value;
use crate::model::Model;
use crate::{Measurement, Signal};

const MATRIX: &str =
    "a list of rows, such as [[1, 0], [0, 1]], or \"[1 0; 0 1]\", or a file's name";
const ROW: &str = "each row in brackets of its own, such as [[1, 0]] or, for a column, [[1], [0]]";

/// How long one side of a vector or matrix must be.
#[derive(Clone, Copy)]
pub(super) struct Extent {
    pub(super) count: usize,
    /// `"state"`, `"input"` or `"output"`.
    pub(super) noun: &'static str,
}

impl Extent {
    pub(super) fn of(model: &Model, signal: Signal) -> Self {
        let noun = if signal == Signal::InputRate {
            Signal::Input
        } else {
            signal
        }
        .name();
        Self {
            count: model.names(signal).len(),
            noun,
        }
    }

    /// Checks that `value`, which has `found` of some `part`, has one per state, input or output.
    pub(super) fn check(self, value: &Value, found: usize, part: &str) -> Result<(), ConfigError> {
        if found == self.count {
            return Ok(());
        }
        let (found, needed) = (counted(found, part), counted(self.count, self.noun));
        let way_out = format!("give one {part} per {}", self.noun);
        Err(value.error(format!(
            "has {found}, but the model has {needed}: {way_out}"
        )))
    }
}

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

impl Value<'_> {
    /// An integer or a float, which may be infinite but is never NaN.
    pub(super) fn number(&self) -> Result<f64, ConfigError> {
        let number = match self.raw() {
            DeValue::Float(float) => parse_decimal(self.plain_number().unwrap_or(float.as_str())),
            DeValue::Integer(integer) if integer.radix() == 10 => parse_decimal(integer.as_str()),
            DeValue::Integer(integer) => u64::from_str_radix(integer.as_str(), integer.radix())
                .ok()
                .map(|n| n as f64),
            DeValue::String(_) => return Err(self.wrong_type("a number, without quotes")),
            _ => return Err(self.wrong_type("a number")),
        };
        match number {
            None => Err(self.error("does not fit a 64-bit number: check its digits and exponent")),
            Some(number) if number.is_nan() => Err(self.error("is NaN: give a number")),
            Some(number) => Ok(number),
        }
    }

    pub(super) fn finite(&self) -> Result<f64, ConfigError> {
        match self.number()? {
            number if number.is_finite() => Ok(number),
            _ => Err(self.error("is infinite, which only a limit may be: give a finite number")),
        }
    }

    /// A number that a controller accepts in a measurement.
    pub(super) fn measurable(&self) -> Result<f64, ConfigError> {
        let (number, most) = (self.finite()?, Measurement::MAX_MAGNITUDE);
        if number.abs() <= most {
            return Ok(number);
        }
        let cause = format!("{number:e} is beyond ±{most:e}, which counts as a sensor fault");
        Err(self.error(format!("{cause}: use larger units")))
    }

    /// A whole number in `range`. It may be written as a float, such as `1e6`.
    pub(super) fn count(&self, range: RangeInclusive<usize>) -> Result<usize, ConfigError> {
        let (number, (least, most)) = (self.finite()?, range.into_inner());
        let way_out = format!("give a whole number from {least} to {most}");
        if number.fract() != 0.0 {
            Err(self.error(format!("{number:?} is not whole: {way_out}")))
        } else if number < least as f64 || number > most as f64 {
            Err(self.error(format!("out of range: {way_out}")))
        } else {
            Ok(number as usize)
        }
    }

    pub(super) fn is_number(&self) -> bool {
        matches!(self.raw(), DeValue::Float(_) | DeValue::Integer(_))
    }

    fn has_rows(&self) -> bool {
        let first = self.raw().as_array().and_then(|entries| entries.first());
        first.is_some_and(|first| first.get_ref().is_array())
    }

    /// Whether this is anything but a matrix. One row or column of the right length is a vector.
    pub(super) fn is_vector(&self, extent: Extent) -> bool {
        let fits = |shape| shape == (1, extent.count) || shape == (extent.count, 1);
        !self.has_rows() || self.shape().is_ok_and(fits)
    }

    /// A list, row or column of the given length, or one number for all. `read` checks each entry.
    pub(super) fn vector(
        &self,
        extent: Extent,
        read: impl Fn(&Self) -> Result<f64, ConfigError>,
    ) -> Result<Vec<f64>, ConfigError> {
        if self.is_number() {
            return Ok(vec![read(self)?; extent.count]);
        }
        if self.has_rows() {
            let (height, width) = self.shape()?;
            if height.min(width) > 1 {
                let way_out = format!("give one value per {}", extent.noun);
                return Err(self.error(format!("is a {height} by {width} matrix: {way_out}")));
            }
            extent.check(self, height * width, "value")?;
            return self.entries(read);
        }
        let entries = self.list(&format!("a list with one number per {}", extent.noun))?;
        extent.check(self, entries.len(), "value")?;
        entries.map(|entry| read(&entry)).collect()
    }

    /// The length of a list, row or column, where the file may choose it.
    pub(super) fn length(&self, wanted: &str) -> Result<usize, ConfigError> {
        if self.has_rows() {
            return self.shape().map(|(height, width)| height * width);
        }
        Ok(self.list(wanted)?.len())
    }

    /// The entries of a list of rows, row after row.
    fn entries(
        &self,
        read: impl Fn(&Self) -> Result<f64, ConfigError>,
    ) -> Result<Vec<f64>, ConfigError> {
        let mut entries = Vec::new();
        for row in self.list(MATRIX)? {
            for entry in row.list(ROW)? {
                entries.push(read(&entry)?);
            }
        }
        Ok(entries)
    }

    /// The rows and columns of a list of rows, which is neither empty nor ragged, or of a number.
    pub(super) fn shape(&self) -> Result<(usize, usize), ConfigError> {
        if self.is_number() {
            return Ok((1, 1));
        }
        let rows = self.list(MATRIX)?;
        let height = rows.len();
        let mut width = None;
        for row in rows {
            let found = row.list(ROW)?.len();
            let first = *width.get_or_insert(found);
            if found != first {
                let cause = format!(
                    "has {}, but the first row has {first}",
                    counted(found, "value")
                );
                return Err(row.error(format!("{cause}: give all rows the same length")));
            }
        }
        match width {
            None | Some(0) => Err(self.error(format!("is empty: give {MATRIX}"))),
            Some(width) => Ok((height, width)),
        }
    }

    /// Says how to turn this matrix, if that would make it fit.
    pub(super) fn refuse_transposed(&self, would_fit: bool) -> Result<(), ConfigError> {
        if !would_fit {
            return Ok(());
        }
        let (height, width) = self.shape()?;
        let hint = match height {
            1 => ". scipy.io.savemat writes a 1-D array as a row, unless oned_as='column'",
            _ => "",
        };
        Err(self.error(format!(
            "is {height} by {width}, but must be {width} by {height}: transpose it{hint}"
        )))
    }

    /// A list of rows of finite numbers. A number is 1 by 1, except that 0 has any size.
    pub(super) fn matrix(
        &self,
        rows: Extent,
        columns: Extent,
    ) -> Result<DMatrix<f64>, ConfigError> {
        if self.is_number() {
            let number = self.finite()?;
            if number == 0.0 || (rows.count, columns.count) == (1, 1) {
                return Ok(DMatrix::from_element(rows.count, columns.count, number));
            }
        }
        let (height, width) = self.shape()?;
        if (height, width) != (rows.count, columns.count) {
            self.refuse_transposed((width, height) == (rows.count, columns.count))?;
        }
        rows.check(self, height, "row")?;
        columns.check(self, width, "column")?;
        let entries = self.entries(Self::finite)?;
        Ok(DMatrix::from_row_slice(height, width, &entries))
    }
}

/// `None` on overflow, which `parse` alone turns into infinity.
fn parse_decimal(digits: &str) -> Option<f64> {
    digits
        .parse()
        .ok()
        .filter(|number: &f64| !number.is_infinite() || digits.ends_with("inf"))
}
