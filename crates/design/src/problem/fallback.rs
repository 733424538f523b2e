//! What a tick answers when it has no optimum.

use recede_solver::Signal;
use recede_solver::Source::{
    self, BestIterate, Hold, LeastViolation, Lqr, PreviousPlan, SafeInput,
};

use super::limits::{AllLimits, Limits};
use super::norms::Norm;
use crate::keys::{Extent, Form, Numbers, Reader, Setting, finite};
use crate::model::Model;
use crate::setup::NormStorage;
use crate::{Result, abridged, keys};

/// With no more, an exact solve takes about as long as ADMM needs for a usable iterate.
const FEW_DECISIONS: usize = 128;
const WITH_ITERATE: [Source; 5] = [LeastViolation, PreviousPlan, BestIterate, Lqr, SafeInput];
const FALLBACKS: [Source; 6] = [
    LeastViolation,
    PreviousPlan,
    BestIterate,
    Lqr,
    Hold,
    SafeInput,
];

impl Setting for Source {
    const FORM: Form = Form::Word(&{
        let [a, b, c, d, e, f] = FALLBACKS;
        [a.name(), b.name(), c.name(), d.name(), e.name(), f.name()]
    });

    fn read<R: Reader>(value: &R) -> Result<Self, R::Error> {
        value.word(&FALLBACKS.map(|it| (it.name(), it)))
    }
}

keys! {
    /// What a tick answers when it has no optimum: `[fallback]`.
    pub struct FallbackSpec {
        /// Tried in order when a tick is not `optimal`. Default: `["least_violation",
        /// "previous_plan", "lqr", "safe_input"]`, with `best_iterate` before `lqr` under ADMM, or
        /// where `horizon` × inputs is above 128.
        chain: Vec<Source>,
        /// The input of the `safe_input` fallback, within the input limits and the norms. Default:
        /// the operating point's input, moved into them.
        safe_input: Numbers,
    }
}

#[derive(Clone, Debug)]
pub(super) struct Fallback {
    pub(super) chain: Vec<Source>,
    pub(super) safe_input: Vec<f64>,
}

impl FallbackSpec {
    /// The chain of a method whose iterate is of use at any size, unless the config has its own.
    pub(super) fn with_iterate(mut self) -> Self {
        self.chain.value.get_or_insert(WITH_ITERATE.into());
        self
    }

    pub(super) fn check(
        &self,
        model: &Model,
        limits: &AllLimits,
        norms: &[Norm],
        horizon: usize,
    ) -> Result<Fallback> {
        let chain = match &self.chain.value {
            Some(chain) => self.check_chain(chain).map(|()| chain.clone())?,
            None if horizon * model.inputs.len() > FEW_DECISIONS => WITH_ITERATE.into(),
            None => vec![LeastViolation, PreviousPlan, Lqr, SafeInput],
        };
        let limits = &limits[Signal::Input as usize];
        let safe_input = self.keep_norms(self.check_safe_input(model, limits)?, limits, norms)?;
        Ok(Fallback { chain, safe_input })
    }

    fn check_chain(&self, chain: &[Source]) -> Result<()> {
        if chain.is_empty() {
            let way_out = "name a fallback, or remove the key for the default chain";
            return Err(self.chain.error(format!("is empty: {way_out}")));
        }
        for (index, source) in chain.iter().enumerate() {
            let (name, before) = (source.name(), &chain[..index]);
            let message = match before.last() {
                _ if !FALLBACKS.contains(source) => format!("`{name}` is no fallback: remove it"),
                _ if before.contains(source) => format!("`{name}` appears twice: list it once"),
                Some(last @ (Hold | SafeInput)) => format!(
                    "`{name}` is never reached, as `{}` always applies: end the chain there",
                    last.name()
                ),
                _ => continue,
            };
            return Err(self.chain.error_at(index, message));
        }
        Ok(())
    }

    fn check_safe_input(&self, model: &Model, limits: &Limits) -> Result<Vec<f64>> {
        let given = (self.safe_input).vector(Extent::of(model, Signal::Input), finite)?;
        let inputs = model.inputs.iter().enumerate().map(|(i, name)| {
            let (min, max) = (limits.min()[i], limits.max()[i]);
            match given.as_ref().map(|inputs| inputs[i]) {
                None => Ok(model.operating_point.input[i].clamp(min, max)),
                Some(input) if (min..=max).contains(&input) => Ok(input),
                Some(input) => Err(self.safe_input.error(format!(
                    "{input:?} for `{}` is outside the input limits: give a value from {min:?} to {max:?}",
                    abridged(name)
                ))),
            }
        });
        inputs.collect()
    }

    /// Moves the default into the norms, and refuses a given input that is outside.
    fn keep_norms(&self, input: Vec<f64>, limits: &Limits, norms: &[Norm]) -> Result<Vec<f64>> {
        let clamp = |i: usize, value: f64| value.max(limits.min()[i]).min(limits.max()[i]);
        let mut kept = input.clone();
        // The norms were found to leave room.
        (NormStorage::new(norms).tables()).keep(&mut kept, &[&clamp], &input);
        if !self.safe_input.is_given() {
            return Ok(kept);
        }
        for norm in norms.iter().filter(|norm| norm.is_of_inputs()) {
            let (value, max) = (norm.value(|_, index| input[index]), norm.max());
            if value > max {
                return Err(self.safe_input.error(format!(
                    "makes `{}` {value:?}, but limits.norms allows at most {max:?}: \
                     give an input that keeps this norm, or remove the key",
                    abridged(norm.name())
                )));
            }
        }
        Ok(input)
    }
}
