//! How each type of field is written and read.

use crate::frame::MAX_BODY;

pub(crate) type Body = heapless::Vec<u8, MAX_BODY>;

pub(crate) trait Field: Sized {
    fn write(&self, body: &mut Body);

    /// Takes a value off the front of `bytes`, if they begin with one.
    fn read(bytes: &mut &[u8]) -> Option<Self>;
}

macro_rules! little_endian {
    ($($number:ty),*) => {$(
        impl Field for $number {
            fn write(&self, body: &mut Body) {
                // The vectors' capacities keep every message well below the body's.
                let written = body.extend_from_slice(&self.to_le_bytes());
                debug_assert!(written.is_ok());
            }

            fn read(bytes: &mut &[u8]) -> Option<Self> {
                let (number, rest) = bytes.split_first_chunk()?;
                *bytes = rest;
                Some(Self::from_le_bytes(*number))
            }
        }
    )*};
}
little_endian!(u8, u16, u32, u64, f32);

impl<T: Field, const N: usize> Field for heapless::Vec<T, N, u8> {
    fn write(&self, body: &mut Body) {
        (self.len() as u8).write(body);
        self.iter().for_each(|value| value.write(body));
    }

    fn read(bytes: &mut &[u8]) -> Option<Self> {
        let mut vector = Self::new();
        for _ in 0..u8::read(bytes)? {
            vector.push(T::read(bytes)?).ok()?;
        }
        Some(vector)
    }
}

/// Defines a struct that is sent field by field, in the order written. It may gain fields, so
/// other crates build it with a method per field. The one after `later` came after the first
/// release: it is left out while it is zero or empty, and taken as that if the payload ends.
macro_rules! record {
    (@setters $name:ident { $($field:ident: $type:ty,)* }) => {
        impl $name {$(
            #[doc = concat!("Sets the field `", stringify!($field), "`.")]
            #[inline]
            #[must_use]
            pub fn $field(mut self, $field: $type) -> Self {
                self.$field = $field;
                self
            }
        )*}
    };
    ($(#[$about:meta])* $name:ident { $($(#[$doc:meta])* $field:ident: $type:ty,)* }
        $(later { $(#[$later_doc:meta])* $later:ident: $later_type:ty, })?) => {
        $(#[$about])*
        #[derive(Clone, Debug, Default, PartialEq)]
        #[non_exhaustive]
        pub struct $name {
            $($(#[$doc])* pub $field: $type,)*
            $($(#[$later_doc])* pub $later: $later_type,)?
        }

        $crate::field::record!(@setters $name { $($field: $type,)* $($later: $later_type,)? });

        impl $crate::field::Field for $name {
            fn write(&self, body: &mut $crate::field::Body) {
                $($crate::field::Field::write(&self.$field, body);)*
                $(if self.$later != <$later_type>::default() {
                    $crate::field::Field::write(&self.$later, body);
                })?
            }

            fn read(bytes: &mut &[u8]) -> Option<Self> {
                Some(Self {
                    $($field: $crate::field::Field::read(bytes)?,)*
                    $($later: match bytes.is_empty() {
                        true => Default::default(),
                        false => $crate::field::Field::read(bytes)?,
                    },)?
                })
            }
        }
    };
}
pub(crate) use record;

/// Defines an enum that is sent as one byte. It keeps a code that it does not know, so that a newer
/// peer gets an answer and not silence.
macro_rules! code {
    ($(#[$about:meta])* $name:ident { $($(#[$doc:meta])* $variant:ident = $code:literal,)* }) => {
        $(#[$about])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum $name {
            $($(#[$doc])* $variant,)*
            /// A code from a newer peer.
            Unknown(u8),
        }

        impl $name {
            /// Its byte.
            pub fn code(self) -> u8 {
                match self {
                    $(Self::$variant => $code,)*
                    Self::Unknown(code) => code,
                }
            }

            /// The value of a byte.
            pub fn from_code(code: u8) -> Self {
                match code {
                    $($code => Self::$variant,)*
                    code => Self::Unknown(code),
                }
            }
        }

        impl $crate::field::Field for $name {
            fn write(&self, body: &mut $crate::field::Body) {
                $crate::field::Field::write(&self.code(), body);
            }

            fn read(bytes: &mut &[u8]) -> Option<Self> {
                $crate::field::Field::read(bytes).map(Self::from_code)
            }
        }
    };
}
pub(crate) use code;
