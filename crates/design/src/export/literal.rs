//! Tables as Rust expressions.

use std::fmt::{Display, Write};
use std::ops::Range;

use recede_solver::internal::{
    AdmmTables, AffineTerms, Configured, Dynamics, EstimationTables, FilterTables, Gains,
    InputNorm, Layout, LimitTables, Limited, Method, NormRows, ParameterIndex, Penalty,
    RegulatorTables, Row, Sizes, Tables, TargetTables, Unreachable,
};
use recede_solver::{Signal, Source};

use crate::setup::{CROSS_CHECKS, Design};

/// The bytes of a `usize` or a pointer on a chip.
const WORD: usize = 4;
/// A list breaks its line once that is this long.
const WIDTH: usize = 84;

/// A design as an expression, with room for only the parts that it has.
pub(super) struct Expression {
    pub(super) text: String,
    /// Whether its method is ADMM, which takes format 2 and a type of that format's own.
    pub(super) by_admm: bool,
    /// What it takes on a 32-bit chip.
    pub(super) bytes: usize,
    /// The `W` and `E` of its type.
    pub(super) cross_checks: usize,
    pub(super) estimators: usize,
    /// The field that is being written, and the first to hold a number that `f32` cannot.
    field: &'static str,
    pub(super) overflow: Option<&'static str>,
    depth: usize,
    line_start: usize,
}

impl Expression {
    pub(super) fn new(design: &Design<f32>, depth: usize) -> Self {
        let [estimation] = &design.estimation;
        let search = estimation.as_ref().and_then(|it| it.search.as_ref());
        let regulators = search.into_iter().chain([&design.regulator]);
        let cross_checks = regulators.map(|it| it.cross_checks.iter().flatten().count());
        let mut expression = Self {
            text: String::new(),
            by_admm: Admm::of(&design.regulator).is_some(),
            bytes: 0,
            cross_checks: cross_checks.max().unwrap_or(0),
            estimators: usize::from(estimation.is_some()),
            field: "",
            overflow: None,
            depth,
            line_start: 0,
        };
        match Admm::of(&design.regulator) {
            Some(regulator) => {
                let search = search.and_then(Admm::of);
                let fields: [(_, &dyn Literal); 3] = [
                    ("tables", design),
                    ("regulator", &regulator),
                    ("search", &search),
                ];
                expression.structure("AdmmDesign", &fields);
            }
            None => design.write(&mut expression),
        }
        expression
    }

    fn put(&mut self, text: impl Display, bytes: usize) {
        let _ = write!(self.text, "{text}");
        self.bytes += bytes;
    }

    fn new_line(&mut self) {
        self.line_start = self.text.len();
        self.put(format_args!("\n{:1$}", "", 4 * self.depth), 0);
    }

    fn list<E: Literal>(&mut self, entries: &[E]) {
        self.put("[", 0);
        self.depth += 1;
        for (index, entry) in entries.iter().enumerate() {
            self.put(if index > 0 { "," } else { "" }, 0);
            if self.text.len() - self.line_start > WIDTH {
                self.new_line();
            } else if index > 0 {
                self.put(" ", 0);
            }
            entry.write(self);
        }
        self.depth -= 1;
        self.put("]", 0);
    }

    fn structure(&mut self, name: &str, fields: &[(&'static str, &dyn Literal)]) {
        self.put(format_args!("{name} {{"), 0);
        self.depth += 1;
        for &(field, value) in fields {
            self.new_line();
            self.field = field;
            self.put(format_args!("{field}: "), 0);
            value.write(self);
            self.put(",", 0);
        }
        self.depth -= 1;
        self.new_line();
        self.put("}", self.bytes.next_multiple_of(WORD) - self.bytes);
    }
}

/// What format 2 adds to a regulator's tables.
struct Admm<'a> {
    tolerance: f32,
    norms: &'a [NormRows<f32>],
    input_norms: &'a [InputNorm<f32>],
    input_norm_members: &'a [usize],
}

impl<'a> Admm<'a> {
    fn of(tables: &RegulatorTables<'a, f32, CROSS_CHECKS>) -> Option<Self> {
        let Method::Admm(method) = tables.method else {
            return None;
        };
        Some(Self {
            tolerance: method.tolerance,
            norms: tables.solver.norms,
            input_norms: tables.limits.input_norms.norms,
            input_norm_members: tables.limits.input_norms.members,
        })
    }
}

trait Literal {
    fn write(&self, out: &mut Expression);
}

impl Literal for f32 {
    fn write(&self, out: &mut Expression) {
        const MAY_BE_INFINITE: [&str; 8] = [
            "lower",
            "upper",
            "plain",
            "staged",
            "configured",
            "cap",
            "softness",
            "input_range",
        ];
        if self.is_nan() || self.is_infinite() && !MAY_BE_INFINITE.contains(&out.field) {
            out.overflow.get_or_insert(out.field);
        }
        match *self {
            Self::INFINITY => out.put("f32::INFINITY", WORD),
            Self::NEG_INFINITY => out.put("-f32::INFINITY", WORD),
            // The shortest text that reads back as the same bits.
            value => out.put(format_args!("{value:?}"), WORD),
        }
    }
}

impl Literal for usize {
    fn write(&self, out: &mut Expression) {
        match u32::try_from(*self) {
            Ok(count) => out.put(count, WORD),
            Err(_) => out.put("usize::MAX", WORD),
        }
    }
}

impl Literal for u32 {
    fn write(&self, out: &mut Expression) {
        out.put(self, WORD);
    }
}

impl Literal for bool {
    fn write(&self, out: &mut Expression) {
        out.put(self, 1);
    }
}

impl Literal for Range<usize> {
    fn write(&self, out: &mut Expression) {
        out.put(format_args!("{self:?}"), 2 * WORD);
    }
}

impl<E: Literal> Literal for &[E] {
    fn write(&self, out: &mut Expression) {
        out.put("&", 2 * WORD);
        out.list(self);
    }
}

impl<E: Literal> Literal for [E; 2] {
    fn write(&self, out: &mut Expression) {
        out.list(self);
    }
}

impl Literal for [Configured<'_, f32>; 4] {
    fn write(&self, out: &mut Expression) {
        out.list(self);
    }
}

impl Literal for [Option<Tables<'_, f32>>; CROSS_CHECKS] {
    fn write(&self, out: &mut Expression) {
        out.list(&self[..out.cross_checks]);
    }
}

impl Literal for [Option<EstimationTables<'_, f32, CROSS_CHECKS>>; 1] {
    fn write(&self, out: &mut Expression) {
        out.list(&self[..out.estimators]);
    }
}

impl<E: Literal> Literal for Option<E> {
    fn write(&self, out: &mut Expression) {
        let Some(value) = self else {
            return out.put("None", 0);
        };
        out.put("Some(", 0);
        value.write(out);
        out.put(")", 0);
    }
}

macro_rules! enums {
    ($($name:ident),*) => {$(
        impl Literal for $name {
            fn write(&self, out: &mut Expression) {
                out.put(format_args!("{}::{self:?}", stringify!($name)), 1);
            }
        }
    )*};
}

enums!(Signal, Source);

impl Literal for Method<f32> {
    fn write(&self, out: &mut Expression) {
        match self {
            Self::Exact => out.put("Method::Exact", 1),
            Self::AdmmAlone | Self::Admm(_) => out.put("Method::AdmmAlone", 1),
        }
    }
}

/// The pattern names every field, so one that is missing here does not compile. After `as` comes the
/// name in the format, where the kernel's differs.
macro_rules! structs {
    ($($name:ident $(<$($parameter:tt),*>)? $(as $frozen:ident)? {
        $($field:ident $(as $frozen_field:ident)?),* $(; $unwritten:ident)*
    })*) => {$(
        impl Literal for $name $(<$($parameter),*>)? {
            fn write(&self, out: &mut Expression) {
                let Self { $($field,)* $($unwritten: _,)* } = self;
                let name = [$(stringify!($frozen),)? stringify!($name)][0];
                let fields: &[(_, &dyn Literal)] =
                    &[$(([$(stringify!($frozen_field),)? stringify!($field)][0], $field)),*];
                out.structure(name, fields);
            }
        }
    )*};
}

structs! {
    Design<'_, f32> { regulator, estimation }
    RegulatorTables<'_, f32, CROSS_CHECKS> {
        method, max_iterations, layout, constants, limits, resting_input, chain, safe_input, delay,
        delay_dynamics, solver, cross_checks as witnesses
    }
    Layout {
        states, outputs, disturbances_per_tick, references, disturbances, state_offset,
        output_offset, input_target
    }
    LimitTables<'_, f32> { rows, configured, blocked as held; input_norms; norm_guard }
    Row { signal, index, lead }
    Configured<'_, f32> { plain, staged, has_row }
    Tables<'_, f32> {
        sizes, dynamics, affine as drift, blocked as held, gains, admm,
        unconstrained_map as free_response, columns, scale, lower, upper,
        regularization as softness, penalties, unreachable, input_range; norms; halves
    }
    Sizes { stages, states, inputs, rows_per_stage, references }
    Dynamics<'_, f32> { next, rows, state_adjoint, input_adjoint }
    AffineTerms<'_, f32> as Drift { indices as tracks, effects }
    ParameterIndex as Track { first, step, last }
    Gains<'_, f32> { law, feedback_adjoint, perturbation_adjoint as effort_adjoint }
    AdmmTables<'_, f32> { gains, step_size, threshold, iterations }
    Penalty<f32> { cap, softness }
    Unreachable<f32> { row, lower, upper }
    EstimationTables<'_, f32, CROSS_CHECKS> { filter, target, search }
    FilterTables<'_, f32> {
        states, loads, sensors, max_missing, first_terms, transition, readings, gain, covariance,
        first_covariance
    }
    TargetTables<'_, f32> {
        states, loads_to_state, loads_to_output, offsets, resting_input, unlimited, steps,
        useful_steps, limited
    }
    Admm<'_> { tolerance, norms, input_norms, input_norm_members }
    NormRows<f32> { first, count, has_slope, is_of_inputs, max }
    InputNorm<f32> { group, first, end, along, slope, max }
    Limited<f32> { entry, signal, index, count, configured }
}
