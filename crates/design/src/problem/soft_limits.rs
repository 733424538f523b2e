//! What it costs to break a limit.

use recede_solver::Signal;

use super::limits::Limits;
use super::norms::Norm;
use crate::keys::{Extent, Numbers};
use crate::model::Model;
use crate::{Result, abridged, keys};

keys! {
    /// Limits that may give way, at a price: `[limits.soft]`. With both of its penalties at zero,
    /// a signal's limits are hard.
    pub struct SoftSpec {
        /// Per state, the cost of each unit beyond a limit, at each stage. Default: 0.
        state_linear: Numbers,
        /// The same for the square of that excess. Default: 0.
        state_quadratic: Numbers,
        /// Per output, the cost of each unit beyond a limit, at each stage. Default: 0.
        output_linear: Numbers,
        /// The same for the square of that excess. Default: 0.
        output_quadratic: Numbers,
        /// Per entry of `limits.norms`, the cost of each unit beyond it, at each stage. A norm of
        /// inputs is always hard. Default: 0.
        norm_linear: Numbers,
        /// The same for the square of that excess. Default: 0.
        norm_quadratic: Numbers,
    }
}

impl SoftSpec {
    /// Each signal's linear and quadratic penalty. Both are zero where limits are hard or absent.
    pub(super) fn check(
        &self,
        model: &Model,
        signal: Signal,
        limits: &Limits,
    ) -> Result<Vec<[f64; 2]>> {
        let extent = Extent::of(model, signal);
        let mut penalties = vec![[0.0; 2]; extent.count];
        let keys = match signal {
            Signal::State => [&self.state_linear, &self.state_quadratic],
            Signal::Output => [&self.output_linear, &self.output_quadratic],
            _ => return Ok(penalties),
        };
        for (kind, key) in keys.into_iter().enumerate() {
            let given = key.vector_or(0.0, extent, check_penalty)?;
            let positive = || (0..extent.count).filter(|&index| given[index] > 0.0);
            if positive().count() > 0 && !positive().any(|index| limits.is_limited(index)) {
                let noun = extent.noun;
                return Err(key.error(format!(
                    "softens nothing, as no {noun} with a penalty has a limit: \
                     give it {noun}_min or {noun}_max, or correct the order"
                )));
            }
            for index in positive().filter(|&index| limits.is_limited(index)) {
                penalties[index][kind] = given[index];
            }
        }
        Ok(penalties)
    }

    /// The same for each norm. One number stands for all that can be soft.
    pub(super) fn check_norms(&self, norms: &[Norm]) -> Result<Vec<[f64; 2]>> {
        let mut penalties = vec![[0.0; 2]; norms.len()];
        for (kind, key) in [&self.norm_linear, &self.norm_quadratic]
            .into_iter()
            .enumerate()
        {
            let given = key.vector_or(0.0, Extent::new(norms.len(), "norm"), check_penalty)?;
            let one = key.value.as_ref().and_then(Numbers::one);
            if one > Some(0.0) && norms.iter().all(Norm::is_of_inputs) {
                let cause = "softens nothing, as limits.norms has no norm of states or outputs";
                return Err(key.error(format!("{cause}: add one, or remove this key")));
            }
            for (index, norm) in norms.iter().enumerate() {
                if !norm.is_of_inputs() {
                    penalties[index][kind] = given[index];
                } else if one.is_none() && given[index] > 0.0 {
                    let cause = format!("`{}` is a norm of inputs", abridged(norm.name()));
                    let message = format!("{cause}, which is always hard: give 0 here");
                    return Err(key.error_in_list(index, message));
                }
            }
        }
        Ok(penalties)
    }
}

fn check_penalty(penalty: f64) -> Result<(), String> {
    match penalty {
        0.0..=f64::MAX => Ok(()),
        _ => Err(format!(
            "{penalty:?} is no penalty: give a finite number above zero, or 0 for a hard limit"
        )),
    }
}
