//! Vectors and matrices as they are given, and their sizes.

use super::given::not_nan;
use super::{Form, Given, Kind, Reader, Setting, finite};
use crate::linalg::Matrix;
use crate::{ProblemError, Result};

const ROW: &str = "each row in brackets of its own, such as [[1, 0]] or, for a column, [[1], [0]]";

/// One number, a list of numbers, or a list of rows.
///
/// For a vector, one number stands for all entries. For a matrix it is 1 by 1, except that zero has
/// any size.
#[derive(Clone, Debug)]
pub struct Numbers {
    /// Row after row.
    values: Vec<f64>,
    shape: Shape,
}

#[derive(Clone, Debug)]
enum Shape {
    One,
    List,
    /// The length of each.
    Rows(Vec<usize>),
}

impl Numbers {
    /// A matrix, from any list of rows.
    pub fn from_rows(rows: impl IntoIterator<Item: AsRef<[f64]>>) -> Self {
        let (mut values, mut lengths) = (Vec::new(), Vec::new());
        for row in rows {
            values.extend(row.as_ref());
            lengths.push(row.as_ref().len());
        }
        Self::new(values, Shape::Rows(lengths))
    }

    /// The number, if one stands for all entries.
    pub(crate) fn one(&self) -> Option<f64> {
        matches!(self.shape, Shape::One).then(|| self.values[0])
    }

    fn new(values: impl Into<Vec<f64>>, shape: Shape) -> Self {
        let values = values.into();
        Self { values, shape }
    }
}

macro_rules! conversions {
    ($([$($generic:tt)*] $value:ident: $type:ty => $numbers:expr;)*) => {$(
        impl<$($generic)*> From<$type> for Numbers {
            fn from($value: $type) -> Self {
                $numbers
            }
        }
    )*};
}

conversions! {
    [] number: f64 => Self::new([number], Shape::One);
    [] list: &[f64] => Self::new(list, Shape::List);
    [] list: Vec<f64> => Self::new(list, Shape::List);
    [const N: usize] list: [f64; N] => Self::new(list, Shape::List);
    [] rows: Vec<Vec<f64>> => Self::from_rows(rows);
    [const M: usize, const N: usize] rows: [[f64; N]; M] => Self::from_rows(rows);
}

impl Setting for Numbers {
    const FORM: Form = Form::Vector;

    fn read<R: Reader>(value: &R) -> Result<Self, R::Error> {
        if value.kind() == Kind::Number {
            return value.number().map(Self::from);
        }
        let mut entries = value.list(R::NUMBERS)?.peekable();
        if entries.peek().is_none_or(|it| it.kind() != Kind::List) {
            let list: Result<Vec<_>, _> = entries.map(|it| it.number()).collect();
            return list.map(Self::from);
        }
        let (mut values, mut lengths) = (Vec::new(), Vec::new());
        for row in entries {
            let row = row.list(ROW)?;
            lengths.push(row.len());
            for entry in row {
                values.push(entry.number()?);
            }
        }
        Ok(Self::new(values, Shape::Rows(lengths)))
    }
}

/// How long one side of a vector or matrix must be.
#[derive(Clone, Copy)]
pub struct Extent {
    /// That length.
    pub count: usize,
    /// What each entry is for, such as `"state"`.
    pub noun: &'static str,
}

impl Extent {
    /// From its two parts.
    pub fn new(count: usize, noun: &'static str) -> Self {
        Self { count, noun }
    }

    /// Checks that `given`, which has `found` of some `part`, has one per entry.
    pub(crate) fn check<T>(self, given: &Given<T>, found: usize, part: &str) -> Result<()> {
        if found == self.count {
            return Ok(());
        }
        let (found, needed) = (counted(found, part), counted(self.count, self.noun));
        let way_out = format!("give one {part} per {}", self.noun);
        Err(given.error(format!(
            "has {found}, but the model has {needed}: {way_out}"
        )))
    }
}

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

impl Given<Numbers> {
    /// A list, row or column of this length, or one number for all. Each entry must pass `check`.
    pub fn vector(
        &self,
        extent: Extent,
        check: impl Fn(f64) -> Result<(), String>,
    ) -> Result<Option<Vec<f64>>> {
        let Some(Numbers { values, shape }) = &self.value else {
            return Ok(None);
        };
        if let Shape::Rows(_) = shape
            && let (height @ 2.., width @ 2..) = self.shape()?
        {
            let way_out = format!("give one value per {}", extent.noun);
            return Err(self.error(format!("is a {height} by {width} matrix: {way_out}")));
        }
        let values = match shape {
            Shape::One => vec![values[0]; extent.count],
            _ => values.clone(),
        };
        extent.check(self, values.len(), "value")?;
        self.check_entries(check).map(|()| Some(values))
    }

    /// The same, with `default` in each entry if none is given.
    pub fn vector_or(
        &self,
        default: f64,
        extent: Extent,
        check: impl Fn(f64) -> Result<(), String>,
    ) -> Result<Vec<f64>> {
        Ok((self.vector(extent, check)?).unwrap_or_else(|| vec![default; extent.count]))
    }

    /// Whether this is anything but a matrix. One row or column of the right length is a vector.
    pub(crate) fn is_vector(&self, Extent { count, .. }: Extent) -> bool {
        let has_rows = matches!(
            self.value.as_ref().map(|it| &it.shape),
            Some(Shape::Rows(_))
        );
        !has_rows || (self.shape()).is_ok_and(|it| it == (1, count) || it == (count, 1))
    }

    /// The rows and columns of a matrix, which is neither empty nor ragged. Zeros if none is given.
    pub(crate) fn shape(&self) -> Result<(usize, usize)> {
        let Some(Numbers { values, shape }) = &self.value else {
            return Ok((0, 0));
        };
        if let Shape::Rows(lengths) = shape
            && let Some(row) = lengths.iter().position(|&it| it != lengths[0])
        {
            let found = counted(lengths[row], "value");
            let cause = format!("has {found}, but the first row has {}", lengths[0]);
            return Err(self.error_at(row, format!("{cause}: give all rows the same length")));
        }
        match shape {
            _ if values.is_empty() => {
                Err(self.error("is empty: give a list of rows, such as [[1, 0], [0, 1]]"))
            }
            Shape::One => Ok((1, 1)),
            Shape::List => Err(self.error_at(0, format!("found a number: give {ROW}"))),
            Shape::Rows(lengths) => Ok((lengths.len(), lengths[0])),
        }
    }

    /// The number of some signals that this matrix sets, if it is at most `most`.
    pub(crate) fn extent(&self, count: usize, noun: &'static str, most: usize) -> Result<Extent> {
        if count > most {
            let cause = format!("has {count} {noun}s, but the limit is {most}");
            return Err(self.error(format!("{cause}: reduce the model")));
        }
        Ok(Extent { count, noun })
    }

    /// Says how to turn this matrix, if it has the `wanted` shape the other way round.
    pub(crate) fn refuse_transposed(&self, wanted: (usize, usize)) -> Result<()> {
        let (height, width) = self.shape()?;
        if (width, height) != wanted || height == width {
            return Ok(());
        }
        let hint = match height {
            1 => ". scipy.io.savemat writes a 1-D array as a row, unless oned_as='column'",
            _ => "",
        };
        Err(self.error(format!(
            "is {height} by {width}, but must be {width} by {height}: transpose it{hint}"
        )))
    }

    /// A matrix of finite numbers, which is zero if none is given.
    pub(crate) fn matrix(&self, rows: Extent, columns: Extent) -> Result<Matrix> {
        let values = match &self.value {
            None => return Ok(Matrix::zeros(rows.count, columns.count)),
            Some(Numbers {
                values,
                shape: Shape::One,
            }) if values[0] == 0.0 => {
                return Ok(Matrix::from_element(rows.count, columns.count, values[0]));
            }
            Some(numbers) => &numbers.values,
        };
        let (height, width) = self.shape()?;
        self.refuse_transposed((rows.count, columns.count))?;
        rows.check(self, height, "row")?;
        columns.check(self, width, "column")?;
        self.check_entries(finite)?;
        Ok(Matrix::from_row_slice(height, width, values))
    }

    fn check_entries(&self, check: impl Fn(f64) -> Result<(), String>) -> Result<()> {
        let values = self.value.iter().flat_map(|it| &it.values);
        values.enumerate().try_for_each(|(at, &value)| {
            let checked = not_nan(value).and_then(|()| check(value));
            checked.map_err(|cause| self.error_in_list(at, cause))
        })
    }

    /// An error about one value, counted row after row.
    pub(crate) fn error_in_list(&self, at: usize, cause: String) -> ProblemError {
        match self.value.as_ref().map(|it| &it.shape) {
            Some(Shape::One) | None => self.error(cause),
            Some(Shape::List) => self.error_at(at, cause),
            Some(Shape::Rows(lengths)) => {
                self.error_in_row(at / lengths[0], at % lengths[0], cause)
            }
        }
    }
}
