//! What a file format must offer, and how each type of value is read through that.

use super::{Form, finite};
use crate::abridged;

/// The type of a value in a file.
#[derive(Clone, Copy, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Kind {
    Number,
    Boolean,
    Text,
    List,
    Other,
}

/// A value in some file format. Each accessor refuses a value of another type.
pub trait Reader: Sized {
    /// An error that knows its place.
    type Error;
    /// The forms that a vector or matrix may have in this format.
    const NUMBERS: &str;

    /// Its type.
    fn kind(&self) -> Kind;
    /// It may be infinite or NaN.
    fn number(&self) -> Result<f64, Self::Error>;
    /// True or false.
    fn boolean(&self) -> Result<bool, Self::Error>;
    /// Any text.
    fn text(&self) -> Result<&str, Self::Error>;
    /// The entries of a list, which `wanted` describes.
    fn list(&self, wanted: &str) -> Result<impl ExactSizeIterator<Item = Self>, Self::Error>;
    /// What gives the value of each key. A table with an unknown key is refused.
    fn table(&self) -> Result<impl Fn(&str) -> Option<Self>, Self::Error>;
    /// An error about this value.
    fn error(&self, message: impl AsRef<str>) -> Self::Error;
    /// The error that it is not what `wanted` describes.
    fn wrong_type(&self, wanted: &str) -> Self::Error;

    /// The meaning of one word out of a fixed set.
    fn word<T: Clone>(&self, meanings: &[(&str, T)]) -> Result<T, Self::Error> {
        let words: Vec<_> = meanings.iter().map(|(word, _)| *word).collect();
        let found = (self.text())
            .map_err(|_| self.wrong_type(&format!("one of \"{}\"", words.join("\", \""))))?;
        let place = (words.iter()).position(|word| word.eq_ignore_ascii_case(found.trim()));
        place.map(|place| meanings[place].1.clone()).ok_or_else(|| {
            let found = abridged(found);
            self.error(format!(
                "unknown value `{found}`: {}",
                suggest(&found, &words)
            ))
        })
    }
}

/// Names the nearest of `choices`, or all of them if none is near.
pub fn suggest(word: &str, choices: &[&str]) -> String {
    let word = word.to_lowercase();
    let likeness = |choice| strsim::normalized_damerau_levenshtein(&word, choice);
    match (choices.iter()).max_by(|left, right| likeness(left).total_cmp(&likeness(right))) {
        Some(choice) if likeness(choice) >= 0.6 => format!("did you mean `{choice}`?"),
        _ => format!("use one of `{}`", choices.join("`, `")),
    }
}

/// A type that a key can have.
pub trait Setting: Sized {
    /// How a file gives it.
    const FORM: Form;

    /// Checks only the value's type.
    fn read<R: Reader>(value: &R) -> Result<Self, R::Error>;

    /// The same for a list of them.
    fn read_all<R: Reader>(value: &R) -> Result<Vec<Self>, R::Error> {
        let wanted = match Self::FORM {
            Form::Table(_) => "a list of tables",
            _ => "a list of names in quotes",
        };
        value.list(wanted)?.map(|it| Self::read(&it)).collect()
    }
}

impl<T: Setting> Setting for Vec<T> {
    const FORM: Form = Form::List(&T::FORM);

    fn read<R: Reader>(value: &R) -> Result<Self, R::Error> {
        T::read_all(value)
    }
}

impl Setting for f64 {
    const FORM: Form = Form::Number;

    fn read<R: Reader>(value: &R) -> Result<Self, R::Error> {
        value.number()
    }
}

impl Setting for usize {
    const FORM: Form = Form::Count;

    /// It may be written as a float, such as `1e6`. A negative one is out of every range.
    fn read<R: Reader>(value: &R) -> Result<Self, R::Error> {
        let number = value.number()?;
        finite(number).map_err(|cause| value.error(cause))?;
        if number.fract() != 0.0 {
            return Err(value.error(format!("{number:?} is not whole: give a whole number")));
        }
        Ok(if number < 0.0 { Self::MAX } else { number as _ })
    }

    /// Other tools give a row or a column.
    fn read_all<R: Reader>(value: &R) -> Result<Vec<Self>, R::Error> {
        let (mut counts, entries) = (
            Vec::new(),
            value.list("a list of block lengths in ticks, such as [1, 2, 4]")?,
        );
        let height = entries.len();
        for entry in entries {
            match entry.kind() {
                Kind::List => match Self::read_all(&entry)? {
                    row if row.len() == 1 || height == 1 => counts.extend(row),
                    _ => return Err(value.error("is a matrix: give one row or one column")),
                },
                _ => counts.push(Self::read(&entry)?),
            }
        }
        Ok(counts)
    }
}

impl Setting for bool {
    const FORM: Form = Form::Boolean;

    fn read<R: Reader>(value: &R) -> Result<Self, R::Error> {
        value.boolean()
    }
}

impl Setting for String {
    const FORM: Form = Form::Text;

    fn read<R: Reader>(value: &R) -> Result<Self, R::Error> {
        value.text().map(Into::into)
    }
}

/// The names of some signals, from any list of texts.
#[derive(Clone, Debug)]
pub struct Names(pub(crate) Vec<String>);

impl<L: IntoIterator<Item: Into<String>>> From<L> for Names {
    fn from(names: L) -> Self {
        Self(names.into_iter().map(Into::into).collect())
    }
}

impl Setting for Names {
    const FORM: Form = Vec::<String>::FORM;

    fn read<R: Reader>(value: &R) -> Result<Self, R::Error> {
        String::read_all(value).map(Self)
    }
}
