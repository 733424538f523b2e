//! Format 1 of exported tables. Users' modules are written in these types, so no name, field or
//! meaning here may change, and no design may come to need more memory than it was exported with.
//! `tests/frozen` holds such modules.
//!
//! The lists stay in flash, and the kernel's own tables borrow them. Those say what each field means.
#![allow(missing_docs)]

use core::ops::Range;

use crate::linalg::Real;
pub use crate::messages::{Signal, Source};
pub use crate::ocp::{ParameterIndex as Track, Penalty, Unreachable};
use crate::tick::Buffers;
pub use crate::tick::{Limited, Row};
use crate::{Controller, SetupError, method, ocp, tick};

impl<'a, T: Real, const W: usize, const E: usize> Design<'a, T, W, E> {
    /// A controller that has seen no tick.
    pub fn controller(
        &self,
        memory: Buffers<'a, T>,
    ) -> Result<Controller<'a, T, W, E>, SetupError> {
        self.lend().controller(memory)
    }
}

/// From a type of this format to the kernel's.
pub(super) trait Lend<Kernel> {
    fn lend(&self) -> Kernel;
}

impl<K, F: Lend<K>> Lend<Option<K>> for Option<F> {
    fn lend(&self) -> Option<K> {
        self.as_ref().map(F::lend)
    }
}

impl<K, F: Lend<K>, const N: usize> Lend<[K; N]> for [F; N] {
    fn lend(&self) -> [K; N] {
        self.each_ref().map(F::lend)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    Exact,
    AdmmAlone,
}

impl<T> Lend<method::Method<T>> for Method {
    fn lend(&self) -> method::Method<T> {
        match self {
            Self::Exact => method::Method::Exact,
            Self::AdmmAlone => method::Method::AdmmAlone,
        }
    }
}

/// Declares each type, and its conversion to the kernel's. Its fields come in three groups: those that
/// are the same there, those with another name, and those of another type. Last come the
/// kernel's fields that this format lacks, with their values.
macro_rules! frozen {
    ($($name:ident [$($declared:tt)*] [$($used:tt)*] as $module:ident :: $kernel:ident {
        $($field:ident: $type:ty),* ;
        $($renamed:ident as $to:ident: $renamed_type:ty),* ;
        $(lent $nested:ident as $target:ident: $nested_type:ty),*
        $(; $lacking:ident = $value:expr)*
    })*) => {$(
        pub struct $name<$($declared)*> {
            $(pub $field: $type,)* $(pub $renamed: $renamed_type,)* $(pub $nested: $nested_type,)*
        }

        impl<$($declared)*> Lend<$module::$kernel<$($used)*>> for $name<$($used)*> {
            fn lend(&self) -> $module::$kernel<$($used)*> {
                $module::$kernel {
                    $($field: Clone::clone(&self.$field),)*
                    $($to: self.$renamed,)*
                    $($target: self.$nested.lend(),)*
                    $($lacking: $value,)*
                }
            }
        }
    )*};
}

frozen! {
    Design ['a, T: Copy, const W: usize, const E: usize] ['a, T, W, E] as tick::Design {
        ; ; lent regulator as regulator: RegulatorTables<'a, T, W>,
        lent estimation as estimation: [Option<EstimationTables<'a, T, W>>; E]
    }
    RegulatorTables ['a, T: Copy, const W: usize] ['a, T, W] as tick::RegulatorTables {
        max_iterations: u32, constants: &'a [T], resting_input: &'a [T],
        chain: &'a [Source], safe_input: &'a [T], delay: usize, delay_dynamics: &'a [T]; ;
        lent method as method: Method,
        lent solver as solver: Tables<'a, T>,
        lent witnesses as cross_checks: [Option<Tables<'a, T>>; W],
        lent layout as layout: Layout,
        lent limits as limits: LimitTables<'a, T>
    }
    Layout [] [] as tick::Layout {
        states: usize, outputs: usize, disturbances_per_tick: usize, references: Range<usize>,
        disturbances: Range<usize>, state_offset: Range<usize>, output_offset: Range<usize>,
        input_target: Range<usize>; ;
    }
    LimitTables ['a, T: Copy] ['a, T] as tick::LimitTables {
        rows: &'a [Row]; held as blocked: &'a [bool];
        lent configured as configured: [Configured<'a, T>; 4];
        input_norms = tick::InputNorms::NONE; norm_guard = None
    }
    Configured ['a, T: Copy] ['a, T] as tick::Configured {
        plain: &'a [[T; 2]], staged: &'a [[T; 2]], has_row: &'a [bool]; ;
    }
    Tables ['a, T: Copy] ['a, T] as ocp::Tables {
        columns: &'a [T], scale: &'a [T], lower: &'a [T], upper: &'a [T],
        penalties: &'a [[Penalty<T>; 2]], unreachable: &'a [Unreachable<T>], input_range: T;
        held as blocked: &'a [bool],
        free_response as unconstrained_map: &'a [T],
        softness as regularization: &'a [T];
        lent sizes as sizes: Sizes,
        lent dynamics as dynamics: Dynamics<'a, T>,
        lent drift as affine: Drift<'a, T>,
        lent gains as gains: Gains<'a, T>,
        lent admm as admm: AdmmTables<'a, T>;
        norms = &[];
        halves = &[]
    }
    Sizes [] [] as ocp::Sizes {
        stages: usize, states: usize, inputs: usize, rows_per_stage: usize, references: usize; ;
    }
    Dynamics ['a, T: Copy] ['a, T] as ocp::Dynamics {
        next: &'a [T], rows: &'a [T], state_adjoint: &'a [T], input_adjoint: &'a [T]; ;
    }
    Drift ['a, T: Copy] ['a, T] as ocp::AffineTerms {
        effects: &'a [T]; tracks as indices: &'a [Track];
    }
    Gains ['a, T: Copy] ['a, T] as ocp::Gains {
        law: &'a [T], feedback_adjoint: &'a [T]; effort_adjoint as perturbation_adjoint: &'a [T];
    }
    AdmmTables ['a, T: Copy] ['a, T] as ocp::AdmmTables {
        step_size: T, threshold: usize, iterations: u32; ; lent gains as gains: Gains<'a, T>
    }
    EstimationTables ['a, T: Copy, const W: usize] ['a, T, W] as tick::EstimationTables {
        ; ; lent filter as filter: FilterTables<'a, T>,
        lent target as target: Option<TargetTables<'a, T>>,
        lent search as search: Option<RegulatorTables<'a, T, W>>
    }
    FilterTables ['a, T: Copy] ['a, T] as tick::FilterTables {
        states: usize, loads: usize, sensors: usize, max_missing: usize, first_terms: &'a [T],
        transition: &'a [T], readings: &'a [T], gain: &'a [T], covariance: &'a [T],
        first_covariance: &'a [T]; ;
    }
    TargetTables ['a, T: Copy] ['a, T] as tick::TargetTables {
        states: usize, loads_to_state: &'a [T], loads_to_output: &'a [T], offsets: &'a [T],
        resting_input: &'a [T], unlimited: &'a [T], steps: &'a [T], useful_steps: usize,
        limited: &'a [Limited<T>]; ;
    }
}
