//! The keys of the estimator that give the disturbance model.

use recede_solver::Signal;

use super::estimator::EstimatorSpec;
use crate::Result;
use crate::keys::{Extent, Form, Kind, Reader, Setting};
use crate::model::{Loads, MAX_OUTPUTS, Model, Sensing};

/// Where the constant loads of offset-free tracking act.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum OffsetFree {
    /// There are none: `false` in a config.
    Off,
    /// One per sensor, wherever it can be told apart: `true`.
    Auto,
    /// On each input.
    Input,
    /// On each measured output.
    Output,
}

impl Setting for OffsetFree {
    const FORM: Form = Form::Either(&[Form::Boolean, Form::Word(&["input", "output"])]);

    fn read<R: Reader>(value: &R) -> Result<Self, R::Error> {
        match value.kind() {
            Kind::Boolean => Ok([Self::Off, Self::Auto][usize::from(value.boolean()?)]),
            Kind::Text => value.word(&[("input", Self::Input), ("output", Self::Output)]),
            _ => Err(value.wrong_type("true, false, \"input\" or \"output\"")),
        }
    }
}

impl EstimatorSpec {
    pub(super) fn check_loads(&self, model: &Model, sensing: &Sensing) -> Result<Loads> {
        let matrices = [&self.load_to_state, &self.load_to_output];
        let matrix = matrices.into_iter().find(|it| it.is_given());
        let loads = match (self.offset_free.value, matrix) {
            (None | Some(OffsetFree::Auto), Some(first)) => {
                let loads = first.extent(first.shape()?.1, "load", MAX_OUTPUTS)?;
                Loads {
                    names: (0..loads.count).map(|i| format!("load_{i}")).collect(),
                    to_state: matrices[0].matrix(Extent::of(model, Signal::State), loads)?,
                    to_output: matrices[1].matrix(Extent::of(model, Signal::Output), loads)?,
                }
            }
            (Some(_), Some(first)) => {
                let message = format!("contradicts `{}`: give true, or remove one", first.key);
                return Err(self.offset_free.error(message));
            }
            (None | Some(OffsetFree::Off), None) => Loads::none(model),
            (Some(OffsetFree::Auto), None) => sensing.choose_loads(),
            (Some(OffsetFree::Input), None) => self.loads_on(Signal::Input, model, sensing)?,
            (Some(OffsetFree::Output), None) => self.loads_on(Signal::Output, model, sensing)?,
        };
        if loads.names.is_empty() {
            (self.load_noise).forbid("there are no loads: add offset_free = true")?;
        } else if let Some(mode) = sensing.undetectable_mode(&loads) {
            let message = format!(
                "the loads are undetectable, as no sensor sees {mode}: \
                 measure more, or give only offset_free = true, which chooses the loads"
            );
            return Err(matrix.map_or(self.offset_free.error(&message), |it| it.error(&message)));
        }
        Ok(loads)
    }

    fn loads_on(&self, signal: Signal, model: &Model, sensing: &Sensing) -> Result<Loads> {
        let places: Vec<_> = (0..model.names(signal).len())
            .map(|index| (signal, index))
            .filter(|place| signal == Signal::Input || sensing.sensors.contains(place))
            .collect();
        if places.is_empty() {
            return Err(
                (self.offset_free).error("`measured` names no output: give \"input\" or true")
            );
        }
        Ok(Loads::on(model, &places))
    }
}
