//! How a key is declared. One line of [`keys!`](crate::keys!) gives its setter, its reading from a
//! file, its entry in the JSON Schema and in the manual, and its part in hints for unknown keys.

mod given;
mod numbers;
mod reader;

pub(crate) use given::out_of;
pub use given::{Given, finite, measurable};
pub use numbers::{Extent, Numbers};
pub use reader::{Kind, Names, Reader, Setting, suggest};

/// A key of a table.
#[derive(Clone, Copy)]
pub struct Key {
    /// As a config spells it.
    pub name: &'static str,
    /// Its meaning and its default, in Markdown.
    pub about: &'static str,
    /// What it takes.
    pub form: Form,
}

/// What a key takes.
#[derive(Clone, Copy)]
pub enum Form {
    /// One number.
    Number,
    /// A whole number.
    Count,
    /// True or false.
    Boolean,
    /// Any text.
    Text,
    /// A number per signal, or one for all.
    Vector,
    /// A list of rows.
    Matrix,
    /// One of these words.
    Word(&'static [&'static str]),
    /// Any number of entries.
    List(&'static Form),
    /// These keys.
    Table(&'static [Key]),
    /// A list of tables with these keys, or the rows of a file.
    Series(&'static [Key]),
    /// Any one of these forms.
    Either(&'static [Form]),
}

impl Form {
    /// Those of a table, or of the tables in a list.
    pub const fn keys(self) -> &'static [Key] {
        match self {
            Self::Table(keys) | Self::Series(keys) | Self::List(&Self::Table(keys)) => keys,
            _ => &[],
        }
    }
}

/// Declares a table: its doc comment, its type, and each key with its doc comment and type. After
/// `=` comes the key's [`Form`], where that is not its type's.
#[macro_export]
macro_rules! keys {
    ($(#[doc = $doc:literal])* $vis:vis struct $table:ident {
        $($(#[doc = $about:literal])* $key:ident: $type:ident $(<$entry:ty>)? $(= $form:expr)?,)*
    }) => {
        $(#[doc = $doc])*
        #[derive(Clone, Debug)]
        #[must_use]
        $vis struct $table {
            $(pub(crate) $key: $crate::keys::Given<$type $(<$entry>)?>,)*
        }

        impl Default for $table {
            fn default() -> Self {
                Self { $($key: $crate::keys::Given::new(stringify!($key), None),)* }
            }
        }

        #[allow(dead_code)]
        impl $table {$(
            $(#[doc = $about])*
            $vis fn $key(mut self, value: $crate::keys!(@takes $type $(<$entry>)?)) -> Self {
                self.$key.value = Some(value.into());
                self
            }
        )*}

        impl $crate::keys::Setting for $table {
            const FORM: $crate::keys::Form = $crate::keys::Form::Table(&[$($crate::keys::Key {
                name: stringify!($key),
                about: concat!($($about),*),
                form: [$($form,)? <$type $(<$entry>)? as $crate::keys::Setting>::FORM][0],
            },)*]);

            fn read<R: $crate::keys::Reader>(value: &R) -> ::std::result::Result<Self, R::Error> {
                let table = value.table()?;
                Ok(Self { $($key: $crate::keys::Given::read(stringify!($key), &table)?,)* })
            }
        }
    };
    // A literal would not know which integer to be.
    (@takes usize) => { usize };
    (@takes $type:ty) => { impl Into<$type> };
}

/// Declares an enum whose variants a config gives as words.
#[macro_export]
macro_rules! words {
    ($(#[doc = $doc:literal])* $vis:vis enum $name:ident {
        $($(#[doc = $about:literal])* $variant:ident = $word:literal,)*
    }) => {
        $(#[doc = $doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        $vis enum $name { $($(#[doc = $about])* $variant,)* }

        #[allow(dead_code)]
        impl $name {
            /// As a config spells it.
            $vis fn name(self) -> &'static str {
                match self { $(Self::$variant => $word,)* }
            }
        }

        impl $crate::keys::Setting for $name {
            const FORM: $crate::keys::Form = $crate::keys::Form::Word(&[$($word),*]);

            fn read<R: $crate::keys::Reader>(value: &R) -> ::std::result::Result<Self, R::Error> {
                value.word(&[$(($word, Self::$variant)),*])
            }
        }
    };
}
