//! What varies along the horizon: the blocks of the input, and previews.

use super::size::MAX_HORIZON;
use crate::keys::{Form, Given, Kind, Reader, Setting, out_of};
use crate::model::{Model, NO_DISTURBANCE};
use crate::{Result, keys};

/// How far ahead a signal is known.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Lookahead {
    /// For so many ticks after the present one.
    Ticks(usize),
    /// For all ticks that the plan depends on.
    Horizon,
}

impl Setting for Lookahead {
    const FORM: Form = Form::Either(&[Form::Boolean, Form::Count]);

    fn read<R: Reader>(value: &R) -> Result<Self, R::Error> {
        Ok(match value.kind() {
            Kind::Boolean if value.boolean()? => Self::Horizon,
            Kind::Boolean => Self::Ticks(0),
            // The check says what would do.
            _ => Self::Ticks(usize::read(value).unwrap_or(usize::MAX)),
        })
    }
}

keys! {
    /// What is known of the future: `[preview]`.
    pub struct PreviewSpec {
        /// For how many ticks ahead a measurement may give the reference. `true` is the most:
        /// `horizon` + `input_delay`. Default: `false`.
        reference: Lookahead,
        /// The same for the measured disturbances. Default: `false`.
        disturbance: Lookahead,
    }
}

impl PreviewSpec {
    pub(super) fn check(&self, model: &Model, horizon: usize) -> Result<[usize; 2]> {
        let reach = horizon + model.input_delay();
        let ticks = |given: &Given<Lookahead>| match given.value {
            None => Ok(0),
            Some(Lookahead::Horizon) => Ok(reach),
            Some(Lookahead::Ticks(ticks)) if ticks <= reach => Ok(ticks),
            Some(_) => Err(given.error(format!(
                "give true for the whole horizon, or a number of ticks from 0 to {reach}"
            ))),
        };
        match [ticks(&self.reference)?, ticks(&self.disturbance)?] {
            [_, (1..)] if model.disturbances.is_empty() => {
                Err(self.disturbance.error(NO_DISTURBANCE))
            }
            ticks => Ok(ticks),
        }
    }
}

/// The lengths of the blocks, or none if the input may change at every stage.
pub(super) fn blocks(
    control_horizon: &Given<usize>,
    lengths: &Given<Vec<usize>>,
    horizon: usize,
) -> Result<Vec<usize>> {
    if control_horizon.is_given() {
        lengths.forbid("`control_horizon` sets the blocks too: remove one of the two")?;
    }
    let moves = control_horizon.count(1..=horizon)?.unwrap_or(horizon);
    let mut blocks = lengths.value.clone().unwrap_or_else(|| vec![1; moves]);
    if let Some(index) = blocks.iter().position(|it| !(1..=MAX_HORIZON).contains(it)) {
        return Err(lengths.error_at(index, out_of(1..=MAX_HORIZON)));
    }
    let total: usize = blocks.iter().sum();
    let Some(last) = blocks.last_mut().filter(|_| total <= horizon) else {
        let way_out = format!("give from 1 to {horizon}, the horizon");
        return Err(lengths.error(format!("the blocks add up to {total} ticks: {way_out}")));
    };
    *last += horizon - total;
    if blocks.len() == horizon {
        blocks.clear();
    }
    Ok(blocks)
}
