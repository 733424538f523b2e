//! The formats in which exported modules hold their tables.

pub mod v1;
pub mod v2;

/// Imports the types that a module's tables are written in.
///
/// A released format never changes. A new field, or a new meaning for one, takes a new number, and a
/// module of its own beside `v1`.
#[doc(hidden)]
#[macro_export]
macro_rules! import_tables {
    (format = 1) => {
        use $crate::internal::format::v1::*;
    };
    (format = 2) => {
        use $crate::internal::format::v2::*;
    };
    (format = $newer:literal) => {
        ::core::compile_error!(::core::concat!(
            "this module's tables are of format ",
            $newer,
            ", which is newer than this recede-solver: update recede-solver, or export again with \
             the recede of its release"
        ));
    };
}
