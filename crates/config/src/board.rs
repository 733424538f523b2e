//! The `[board]` table.

use recede_design::keys::{Extent, Given, Numbers, measurable};
use recede_design::{Problem, abridged, keys, words};
use recede_solver::Signal;

use crate::Checked;

const DEFAULT_PLAN_TICKS: usize = 4;
const MAX_PLAN_TICKS: usize = 16;

type Scales = Vec<(f64, f64)>;

words! {
    pub(crate) enum Wiring {
        Emulated = "emulated",
        Pins = "pins",
    }
}

keys! {
    pub(crate) struct BoardSpec {
        /// `"emulated"` runs the model on the chip, from the scenario's initial state. `"pins"` is
        /// for real sensors and actuators, and requires their scales. Default: `"emulated"`.
        plant: Wiring,
        /// The most planned inputs that the board plays when commands stop, from 0 to 16. Then it
        /// moves to `fallback.safe_input`, at the rate limits. Default: 4.
        plan_ticks: usize,
        /// Each state's value when its pin reads zero.
        state_at_zero: Numbers,
        /// Its value at full scale.
        state_at_full: Numbers,
        /// With an estimator, in place of the states': each sensor's value when its pin reads zero.
        sensor_at_zero: Numbers,
        /// Its value at full scale.
        sensor_at_full: Numbers,
        /// Each measured disturbance's value when its pin reads zero.
        disturbance_at_zero: Numbers,
        /// Its value at full scale.
        disturbance_at_full: Numbers,
        /// Each input's value at a PWM duty of 0%.
        input_at_zero: Numbers,
        /// Its value at 100%.
        input_at_full: Numbers,
    }
}

/// How a board at the end of a serial link takes part in the loop.
#[derive(Clone, Debug)]
pub struct Board {
    drives_pins: bool,
    plan_ticks: usize,
    /// Of the sensors, and of the actuators.
    scales: Option<(Scales, Scales)>,
}

impl Board {
    /// Whether the plant is on the board's pins, and not emulated on its chip.
    pub fn drives_pins(&self) -> bool {
        self.drives_pins
    }

    /// The most planned inputs that the board plays when commands stop, before the safe input.
    pub fn plan_ticks(&self) -> usize {
        self.plan_ticks
    }

    /// Each sensor's values at a reading of zero and of full scale, if the file gives them. It does
    /// if [`Board::drives_pins`]. The states' or the estimator's sensors come first, then those of
    /// the measured disturbances.
    pub fn sensor_scales(&self) -> Option<&[(f64, f64)]> {
        self.scales.as_ref().map(|(sensors, _)| &sensors[..])
    }

    /// Each input's values when its actuator is off and at full scale. They come with
    /// [`Board::sensor_scales`].
    pub fn actuator_scales(&self) -> Option<&[(f64, f64)]> {
        self.scales.as_ref().map(|(_, actuators)| &actuators[..])
    }
}

impl BoardSpec {
    pub(crate) fn check(&self, problem: &Problem) -> Checked<Board> {
        let (model, drives_pins) = (problem.model(), self.plant.value == Some(Wiring::Pins));
        let states = [&self.state_at_zero, &self.state_at_full];
        let sensors = [&self.sensor_at_zero, &self.sensor_at_full];
        let disturbances = [&self.disturbance_at_zero, &self.disturbance_at_full];
        let inputs = [&self.input_at_zero, &self.input_at_full];
        let (noun, names, own, unused, has) = match problem.estimator() {
            Some(it) => ("sensor", it.measured(), sensors, states, "has an"),
            None => ("state", model.states(), states, sensors, "has no"),
        };
        for key in unused {
            let way_out = format!("give {} and {} instead", own[0].key, own[1].key);
            key.forbid(format!("the config {has} estimator: {way_out}"))?;
        }
        let is_given = |keys: [&Given<Numbers>; 2]| keys.iter().any(|key| key.is_given());
        let mut board = Board {
            drives_pins,
            plan_ticks: (self.plan_ticks.count(0..=MAX_PLAN_TICKS)?).unwrap_or(DEFAULT_PLAN_TICKS),
            scales: None,
        };
        if drives_pins || [own, disturbances, inputs].into_iter().any(is_given) {
            let mut sensors = scales(own, noun, names)?;
            if !model.disturbances().is_empty() || is_given(disturbances) {
                sensors.extend(scales(disturbances, "disturbance", model.disturbances())?);
            }
            let actuators = scales(inputs, "input", model.inputs())?;
            self.check_reach(problem, &actuators)?;
            board.scales = Some((sensors, actuators));
        }
        Ok(board)
    }

    /// A pin would cut off an input beyond its scale, and the controller would not know.
    fn check_reach(&self, problem: &Problem, scales: &Scales) -> Checked<()> {
        let (names, limits) = (problem.model().inputs(), problem.limits(Signal::Input));
        for (i, (name, &(at_zero, at_full))) in names.iter().zip(scales).enumerate() {
            let (lowest, highest) = (at_zero.min(at_full), at_zero.max(at_full));
            if limits.min()[i] < lowest || limits.max()[i] > highest {
                return Err(self.input_at_full.error(format!(
                    "the pin of `{}` spans only {lowest:?} to {highest:?}: \
                     give it a limits.input_min and a limits.input_max within that",
                    abridged(name)
                )));
            }
        }
        Ok(())
    }
}

fn scales(
    [zero, full]: [&Given<Numbers>; 2],
    noun: &'static str,
    names: &[String],
) -> Checked<Scales> {
    let values = |given: &Given<Numbers>, level| {
        given.require(&format!(
            "give each {noun}'s value when its pin is at {level}"
        ))?;
        given.vector_or(0.0, Extent::new(names.len(), noun), measurable)
    };
    let scales = Scales::from_iter(std::iter::zip(
        values(zero, "zero")?,
        values(full, "full scale")?,
    ));
    for (name, &(at_zero, at_full)) in names.iter().zip(&scales) {
        // The board computes in f32.
        if !(at_full as f32 - at_zero as f32).is_normal() {
            let cause = format!(
                "`{}` is {at_full:?} at both ends of its scale",
                abridged(name)
            );
            return Err(full.error(format!("{cause}: give two different values")));
        }
    }
    Ok(scales)
}
