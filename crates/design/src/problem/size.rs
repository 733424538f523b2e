//! The stated limits on the sizes that grow with the horizon.

use super::limits::{self, AllLimits, Limits};
use super::norms::Norm;
use crate::model::Model;
use crate::{ProblemError, Result};

pub(super) const MAX_HORIZON: usize = 1000;
pub(super) const MAX_NORMS: usize = 200;
const MAX_DECISIONS: usize = 4000;
const MAX_ROWS: usize = 50_000;
const MAX_PREVIEW_ENTRIES: usize = 8_000_000;

pub(super) fn check(
    horizon: usize,
    preview: [usize; 2],
    model: &Model,
    limits: &AllLimits,
    norms: &[Norm],
) -> Result<()> {
    let inputs = model.inputs.len();
    let members = norms.iter().flat_map(Norm::members).count();
    let rows = inputs + limits[1..].iter().map(Limits::limited).sum::<usize>() + members;
    let penalties = limits::penalties(limits).chain(norms.iter().map(Norm::penalties));
    let yielding = penalties.filter(|&[_, quadratic]| quadratic > 0.0);
    let decisions = match yielding.count() {
        0 => (inputs, "inputs", MAX_DECISIONS),
        count => (
            inputs + count,
            "inputs and quadratic penalties",
            MAX_DECISIONS,
        ),
    };
    let sizes = [decisions, (rows, "inputs and limited signals", MAX_ROWS)];
    // The tighter limit comes first, so that the horizon which the message offers keeps both.
    let exceeded = (sizes.into_iter()).filter(|(per_stage, _, most)| horizon * per_stage > *most);
    if let Some((per_stage, what, most)) = exceeded.min_by_key(|(count, _, most)| most / count) {
        let (total, longest) = (horizon * per_stage, most / per_stage);
        let message = format!(
            "{horizon} ticks of {per_stage} {what} make {total}, but the limit is {most}: \
             give a horizon of at most {longest}"
        );
        return Err(ProblemError::new("horizon", message));
    }

    // Every previewed value has an effect on every row, which is stored, and on every state.
    let values = preview[0] * model.outputs.len() + preview[1] * model.disturbances.len();
    let most = MAX_PREVIEW_ENTRIES / (horizon * (rows + model.states.len()));
    if values > most {
        let cause = format!("{values} values are previewed, but this problem has room for {most}");
        return Err(ProblemError::new(
            "preview",
            format!("{cause}: preview fewer ticks"),
        ));
    }
    Ok(())
}
