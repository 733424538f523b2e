//! The stated limits on size. `docs/limits.md` lists them.

use super::ConfigError;
use super::horizon::Preview;
use super::limits::AllLimits;
use super::numbers::Extent;
use super::tree::{Table, Value};
use crate::Signal;
use crate::model::Model;

pub(super) const MAX_FILE_BYTES: usize = 16 << 20;
pub(super) const MAX_HORIZON: usize = 1000;
pub(super) const MAX_STATES: usize = 256;
pub(super) const MAX_INPUTS: usize = 64;
pub(super) const MAX_OUTPUTS: usize = 256;
pub(super) const MAX_STEPS: usize = 100_000_000;
const MAX_DECISIONS: usize = 4000;
const MAX_ROWS: usize = 50_000;
const MAX_PREVIEW_ENTRIES: usize = 8_000_000;

/// The number of states, inputs or outputs that the shape of `matrix` sets, if it is at most `most`.
pub(super) fn extent(
    matrix: &Value,
    count: usize,
    noun: &'static str,
    most: usize,
) -> Result<Extent, ConfigError> {
    if count > most {
        let cause = format!("has {count} {noun}s, but the limit is {most}");
        return Err(matrix.error(format!("{cause}: reduce the model")));
    }
    Ok(Extent { count, noun })
}

/// Checks the sizes that grow with the horizon, which was read from `value`.
pub(super) fn check_problem(
    value: &Value,
    horizon: usize,
    model: &Model,
    limits: &AllLimits,
) -> Result<(), ConfigError> {
    let inputs = model.inputs().len();
    let yielding = limits.penalties().filter(|&[_, quadratic]| quadratic > 0.0);
    let (decisions, what) = match yielding.count() {
        0 => (inputs, "inputs"),
        count => (inputs + count, "inputs and quadratic penalties"),
    };
    let sizes = [
        (decisions, what, MAX_DECISIONS),
        (
            rows_per_stage(model, limits),
            "inputs and limited signals",
            MAX_ROWS,
        ),
    ];
    // The tighter limit comes first, so that the horizon which the message offers keeps both.
    let exceeded = sizes
        .into_iter()
        .filter(|(per_stage, _, most)| horizon * per_stage > *most);
    match exceeded.min_by_key(|(per_stage, _, most)| most / per_stage) {
        None => Ok(()),
        Some((per_stage, what, most)) => Err(value.error(format!(
            "{horizon} ticks of {per_stage} {what} make {}, but the limit is {most}: \
             give a horizon of at most {}",
            horizon * per_stage,
            most / per_stage
        ))),
    }
}

/// Every previewed value has an effect on every row, which is stored, and on every state.
pub(super) fn check_preview(
    root: &Table,
    horizon: usize,
    preview: Preview,
    model: &Model,
    limits: &AllLimits,
) -> Result<(), ConfigError> {
    let values = preview.reference * model.outputs().len()
        + preview.disturbance * model.disturbances().len();
    let per_stage = rows_per_stage(model, limits) + model.states().len();
    let most = MAX_PREVIEW_ENTRIES / (horizon * per_stage);
    if values > most {
        let cause = format!("{values} values are previewed, but this problem has room for {most}");
        return Err(root.error("preview", format!("{cause}: preview fewer ticks")));
    }
    Ok(())
}

fn rows_per_stage(model: &Model, limits: &AllLimits) -> usize {
    let others = [Signal::InputRate, Signal::State, Signal::Output];
    let limited = others.map(|signal| limits.of(signal).limited());
    model.inputs().len() + limited.iter().sum::<usize>()
}
