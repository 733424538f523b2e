//! The text of an exported module.

use recede_solver::internal::Needs;

use super::literal::Expression;
use crate::{Estimator, Problem};

/// How every version starts its module, and so knows a file that it may replace.
pub(super) const MARK: &str = "// Written by `recede export`";
/// `recede-solver` has the same.
const VERSION: &str = env!("CARGO_PKG_VERSION");

pub(super) fn text(problem: &Problem, design: &Expression, needs: Needs) -> String {
    let model = problem.model();
    let sensors = problem.estimator().map_or(&[][..], Estimator::measured);
    let signals = [
        ("STATES", "states", model.states()),
        ("INPUTS", "inputs", model.inputs()),
        ("OUTPUTS", "outputs, and so of a reference", model.outputs()),
        ("SENSORS", "sensors, or 0 without an estimator", sensors),
        (
            "DISTURBANCES",
            "measured disturbances",
            model.disturbances(),
        ),
    ];
    let signals = signals.map(|(constant, noun, names)| {
        let (count, names) = (names.len(), names.iter().map(|name| quoted(name)));
        let names = names.collect::<Vec<_>>().join(", ");
        format!("    /// The number of {noun}.\n    pub const {constant}: usize = {count}; // [{names}]\n")
    });
    let Needs {
        reals,
        conflicts,
        violations,
    } = needs;
    let (format, design_type) = match design.by_admm {
        true => (2, "AdmmDesign"),
        false => (1, "Design"),
    };
    format!(
        r#"{MARK}. To change it, change the problem and export again.
// Its crate needs, under [dependencies]: recede-solver = ">={VERSION}"

#[allow(unreachable_pub)]
pub use recede_export::*;

#[rustfmt::skip]
#[allow(dead_code, unreachable_pub, unused_imports, clippy::all, clippy::pedantic)]
mod recede_export {{
    recede_solver::import_tables!(format = {format});

    /// The name of the loop.
    pub const NAME: &str = {name};
    /// The time between two ticks, in seconds.
    pub const SAMPLE_TIME: f32 = {sample_time:?};
    /// How many ticks the controller looks ahead.
    pub const HORIZON: usize = {horizon};
{signals}    /// For how many ticks after the present one the reference may be given.
    pub const REFERENCE_PREVIEW: usize = {reference_preview};
    /// For how many the measured disturbances may.
    pub const DISTURBANCE_PREVIEW: usize = {disturbance_preview};
    /// How many ticks pass until an input acts.
    pub const INPUT_DELAY: usize = {delay};

    /// What the controller works in. `Memory::new()` is `const`, so it can be a `static`.
    pub type Memory = recede_solver::Memory<{reals}, {conflicts}, {violations}>;

    /// The controller. Its `tick` answers a measurement with a command.
    pub type Controller<'a> = recede_solver::Controller<'a, f32, {parts}>;

    /// A controller that has seen no tick. It fails only if this file was edited.
    pub fn controller(memory: &mut Memory) -> Result<Controller<'_>, recede_solver::SetupError> {{
        DESIGN.controller(memory.buffers())
    }}

    static DESIGN: {design_type}<'static, f32, {parts}> = {design};
}}
"#,
        name = quoted(problem.name()),
        sample_time = problem.sample_time() as f32,
        horizon = problem.horizon(),
        signals = signals.concat(),
        reference_preview = problem.reference_preview(),
        disturbance_preview = problem.disturbance_preview(),
        delay = model.input_delay(),
        parts = format_args!("{}, {}", design.cross_checks, design.estimators),
        design = design.text,
    )
}

/// A string literal in ASCII, on one line.
fn quoted(text: &str) -> String {
    format!("\"{}\"", text.escape_default())
}
