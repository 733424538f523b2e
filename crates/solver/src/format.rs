//! The formats in which exported modules hold their tables.

/// Imports the types that a module's tables are written in.
///
/// A released format never changes. A new field, or a new meaning for one, takes a new number. The
/// old number then imports types of the old shape, whose `Design::controller` converts them.
#[doc(hidden)]
#[macro_export]
macro_rules! import_tables {
    (format = 1) => {
        use $crate::internal::{
            AdmmTables, Configured, Design, Drift, Dynamics, EstimationTables, FilterTables, Gains,
            Layout, LimitTables, Limited, Method, Penalty, RegulatorTables, Row, Sizes, Tables,
            TargetTables, Track, Unreachable,
        };
        use $crate::{Signal, Source};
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
