//! The `[fallback]` table.

use super::ConfigError;
use super::error::abridged;
use super::limits::{AllLimits, Limits};
use super::numbers::Extent;
use super::tree::{Table, Value};
use crate::Signal;
use crate::Source::{self, BestIterate, Hold, LeastViolation, Lqr, PreviousPlan, SafeInput};
use crate::model::Model;

/// With no more, an exact solve takes about as long as ADMM needs for a usable iterate.
const FEW_DECISIONS: usize = 128;

#[derive(Clone, Debug)]
pub(super) struct Fallback {
    pub(super) chain: Vec<Source>,
    pub(super) safe_input: Vec<f64>,
}

impl Fallback {
    pub(super) fn read(
        table: &Table,
        model: &Model,
        limits: &AllLimits,
        horizon: usize,
    ) -> Result<Self, ConfigError> {
        let chain = match table.get("chain") {
            Some(value) => read_chain(&value)?,
            None if horizon * model.inputs().len() > FEW_DECISIONS => {
                vec![LeastViolation, PreviousPlan, BestIterate, Lqr, SafeInput]
            }
            None => vec![LeastViolation, PreviousPlan, Lqr, SafeInput],
        };
        let limits = limits.of(Signal::Input);
        let safe_input = match table.get("safe_input") {
            Some(value) => read_safe_input(&value, model, limits)?,
            None => {
                let ranges = limits.min().iter().zip(limits.max());
                let resting = model.operating_point().input.iter().zip(ranges);
                resting
                    .map(|(input, (&min, &max))| input.clamp(min, max))
                    .collect()
            }
        };
        Ok(Self { chain, safe_input })
    }
}

fn read_chain(value: &Value) -> Result<Vec<Source>, ConfigError> {
    let choices = [
        LeastViolation,
        PreviousPlan,
        BestIterate,
        Lqr,
        Hold,
        SafeInput,
    ]
    .map(|it| (it.name(), it));
    let mut chain = Vec::new();
    for entry in value.list("a list of names, such as [\"lqr\", \"safe_input\"]")? {
        let source = entry.choice(&choices)?;
        let name = source.name();
        if chain.contains(&source) {
            return Err(entry.error(format!("`{name}` appears twice: list it once")));
        }
        if let Some(last @ (Hold | SafeInput)) = chain.last() {
            let cause = format!(
                "`{name}` is never reached, as `{}` always applies",
                last.name()
            );
            return Err(entry.error(format!("{cause}: end the chain there")));
        }
        chain.push(source);
    }
    if chain.is_empty() {
        return Err(
            value.error("is empty: name a fallback, or remove the key for the default chain")
        );
    }
    Ok(chain)
}

fn read_safe_input(value: &Value, model: &Model, limits: &Limits) -> Result<Vec<f64>, ConfigError> {
    let input = value.vector(Extent::of(model, Signal::Input), Value::finite)?;
    for (i, name) in model.inputs().iter().enumerate() {
        let (min, max) = (limits.min()[i], limits.max()[i]);
        if !(min..=max).contains(&input[i]) {
            let cause = format!(
                "{:?} for `{}` is outside the input limits",
                input[i],
                abridged(name)
            );
            return Err(value.error(format!("{cause}: give a value from {min:?} to {max:?}")));
        }
    }
    Ok(input)
}
