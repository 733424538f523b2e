//! The sensors, and the noise that the Kalman filter assumes.

use recede_solver::Signal;

use super::loads::OffsetFree;
use crate::keys::{Extent, Form, Given, Names, Numbers, finite, measurable, suggest};
use crate::model::{Loads, Model, Sensing, add_product};
use crate::{Result, abridged, keys};

/// A gap is bridged a tick at a time, so this bounds the work after one.
const MAX_MISSING: usize = 10_000;
/// Squares and products of deviations must stay within `f64`.
const DEVIATIONS: (f64, f64) = (1e-30, 1e30);

keys! {
    /// A Kalman filter, for a plant that sends its sensors' readings in place of its state:
    /// `[estimator]`.
    pub struct EstimatorSpec {
        /// The names of the outputs and states that have a sensor, in the order in which readings
        /// are sent. Default: all outputs.
        measured: Names,
        /// Per sensor, the standard deviation of a reading, above zero. Default: 1.
        sensor_noise: Numbers,
        /// Per state, the standard deviation of what the model misses in one tick. Default: 1.
        process_noise: Numbers,
        /// The first estimate of the states that no sensor reads. Default: the operating point.
        initial_state: Numbers,
        /// For how many ticks in a row prediction may stand in for a sensor, up to 10,000.
        /// Default: `horizon`.
        max_missing: usize,
        /// `true` estimates one constant load per sensor, and aims at a steady state. `"input"` puts
        /// a load on each input, and `"output"` on each measured output. Default: `false`.
        offset_free: OffsetFree,
        /// States by loads: what loads of your own add to the state in one tick, also in a continuous
        /// model. Default: zero.
        load_to_state: Numbers = Form::Matrix,
        /// Outputs by loads: what they add to the outputs. Either matrix turns `offset_free` on.
        /// Default: zero.
        load_to_output: Numbers = Form::Matrix,
        /// Per load, the standard deviation of its change in one tick. Default: 1.
        load_noise: Numbers,
    }
}

/// Which signals a plant measures, and how the controller estimates the rest.
#[derive(Clone, Debug)]
pub struct Estimator {
    measured: Vec<String>,
    sensors: Vec<(Signal, usize)>,
    pub(crate) loads: Loads,
    /// Standard deviations.
    pub(crate) sensor_noise: Vec<f64>,
    /// Standard deviations per tick: of the states, then of the loads.
    pub(crate) process_noise: Vec<f64>,
    pub(crate) initial_state: Vec<f64>,
    max_missing: usize,
}

impl Estimator {
    /// The sensors' names, in the order of [`Measurement::measured`](recede_solver::Measurement::measured).
    pub fn measured(&self) -> &[String] {
        &self.measured
    }

    /// What each sensor reads: [`Signal::Output`] or [`Signal::State`], and which one.
    pub fn sensors(&self) -> &[(Signal, usize)] {
        &self.sensors
    }

    /// The names of the constant disturbances that are estimated for offset-free tracking.
    pub fn loads(&self) -> &[String] {
        &self.loads.names
    }

    /// For how many ticks in a row prediction may stand in for a sensor.
    pub fn max_missing(&self) -> usize {
        self.max_missing
    }

    /// Adds what `loads` do in a tick to the next state, and to the output.
    ///
    /// # Panics
    ///
    /// If the length of a slice does not fit the model.
    pub fn add_loads(&self, loads: &[f64], next: &mut [f64], output: &mut [f64]) {
        add_product(&self.loads.to_state, loads, next);
        add_product(&self.loads.to_output, loads, output);
    }
}

impl EstimatorSpec {
    pub(super) fn check(&self, model: &Model, horizon: usize) -> Result<Estimator> {
        let (sensors, states) = (self.sensors(model)?, Extent::of(model, Signal::State));
        let sensor_noise = noise(&self.sensor_noise, Extent::new(sensors.len(), "sensor"))?;
        if sensor_noise.contains(&0.0) {
            let way_out = "give an exact sensor a small value, such as its resolution";
            return Err(self.sensor_noise.error(format!("holds a zero: {way_out}")));
        }
        let sensing = Sensing::new(model, &sensors, &sensor_noise);
        if let Some(mode) = sensing.undetectable_mode(&Loads::none(model)) {
            return Err(self.measured.error(format!(
                "the model is undetectable, as no sensor sees {mode}, which does not decay: \
                 measure a signal that it moves, or take it out of the model"
            )));
        }
        let loads = self.check_loads(model, &sensing)?;
        let mut process_noise = noise(&self.process_noise, states)?;
        process_noise.extend(noise(
            &self.load_noise,
            Extent::new(loads.names.len(), "load"),
        )?);
        let name = |&(signal, index): &(Signal, usize)| model.names(signal)[index].clone();
        let initial_state = self.initial_state.vector(states, measurable)?;
        Ok(Estimator {
            measured: sensors.iter().map(name).collect(),
            initial_state: initial_state.unwrap_or_else(|| model.operating_point.state.clone()),
            max_missing: self.max_missing.count(0..=MAX_MISSING)?.unwrap_or(horizon),
            sensors,
            loads,
            sensor_noise,
            process_noise,
        })
    }

    fn sensors(&self, model: &Model) -> Result<Vec<(Signal, usize)>> {
        let Some(Names(names)) = &self.measured.value else {
            return Ok(Vec::from_iter(
                (0..model.outputs.len()).map(|it| (Signal::Output, it)),
            ));
        };
        if names.is_empty() {
            let way_out = "name a sensor, or remove the key for all outputs";
            return Err(self.measured.error(format!("is empty: {way_out}")));
        }
        let sensors = names.iter().enumerate().map(|(index, name)| {
            let found = match names[..index].contains(name) {
                true => Err(format!("`{}` appears twice: list it once", abridged(name))),
                false => sensor(name, model),
            };
            found.map_err(|message| self.measured.error_at(index, message))
        });
        sensors.collect()
    }
}

fn sensor(name: &str, model: &Model) -> Result<(Signal, usize), String> {
    let find = |signal| model.names(signal).iter().position(|known| known == name);
    let name = abridged(name);
    match (find(Signal::Output), find(Signal::State)) {
        (Some(output), Some(state)) if !shows_only(model, output, state) => Err(format!(
            "`{name}` names both a state and an output that differs from it: rename one"
        )),
        (Some(output), _) => Ok((Signal::Output, output)),
        (None, Some(state)) => Ok((Signal::State, state)),
        (None, None) => {
            let others = model.states.iter().filter(|it| !model.outputs.contains(it));
            let known: Vec<_> = model.outputs.iter().chain(others).map(|it| &**it).collect();
            Err(format!(
                "no output or state is called `{name}`: {}",
                suggest(&name, &known)
            ))
        }
    }
}

fn shows_only(model: &Model, output: usize, state: usize) -> bool {
    !model.has_feedthrough(output)
        && (0..model.states.len()).all(|i| model.c[(output, i)] == f64::from(i == state))
}

fn noise(given: &Given<Numbers>, extent: Extent) -> Result<Vec<f64>> {
    let (least, most) = DEVIATIONS;
    given.vector_or(1.0, extent, |noise| {
        finite(noise)?;
        match noise == 0.0 || (least..=most).contains(&noise) {
            true => Ok(()),
            false => Err(format!(
                "{noise:?} is out of range: give a standard deviation from {least:e} to {most:e}"
            )),
        }
    })
}
