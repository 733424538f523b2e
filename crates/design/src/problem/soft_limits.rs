//! What it costs to break a limit.

use recede_solver::Signal;

use super::limits::Limits;
use crate::keys::{Extent, Numbers};
use crate::model::Model;
use crate::{Result, keys};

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
            let given = key.vector_or(0.0, extent, |penalty| match penalty {
                0.0..=f64::MAX => Ok(()),
                _ => Err(format!(
                    "{penalty:?} is no penalty: give a finite number above zero, or 0 for a hard limit"
                )),
            })?;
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
}
