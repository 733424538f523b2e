//! What a real plant's sensors show of its states and outputs.

use recede_mpc::{Config, Estimator, Signal};
use recede_proto::v1::Measurement;

use crate::plant;

/// The states and outputs that the readings of `measurement` give with no estimate, and NaN for the
/// others. An output is known if it has a sensor or all its states are known, and a state if it
/// has one or is all that such an output depends on.
pub(crate) fn states_and_outputs(
    config: &Config,
    estimator: &Estimator,
    measurement: &Measurement,
    acting: &[f64],
) -> (Vec<f64>, Vec<f64>) {
    let (model, count) = (config.model(), config.model().states().len());
    let outputs = |state: &[f64]| plant::output(model, state, acting, &measurement.disturbance);
    let unit = |one| Vec::from_iter((0..count).map(|state| f64::from(Some(state) == one)));
    let base = outputs(&unit(None));
    let columns = Vec::from_iter((0..count).map(|state| outputs(&unit(Some(state)))));
    let terms = |output: usize| {
        let gains = columns.iter().map(|column| column[output] - base[output]);
        Vec::from_iter(gains.enumerate().filter(|&(_, gain)| gain != 0.0))
    };

    let readings = || estimator.sensors().iter().zip(&measurement.measured);
    let mut states = vec![f64::NAN; count];
    for (&(signal, index), &reading) in readings() {
        if signal == Signal::State {
            states[index] = reading;
        } else if let [(state, gain)] = terms(index)[..]
            && !model.has_feedthrough(index)
        {
            states[state] = (reading - base[index]) / gain;
        }
    }
    let output = |index: usize| {
        let own = readings().find(|(sensor, _)| **sensor == (Signal::Output, index));
        let from_states = terms(index).into_iter().map(|(i, gain)| gain * states[i]);
        own.map_or(base[index] + from_states.sum::<f64>(), |(_, &reading)| {
            reading
        })
    };
    let outputs = (0..base.len()).map(output).collect();
    (states, outputs)
}
