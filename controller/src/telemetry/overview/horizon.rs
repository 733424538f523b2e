//! A tick's signals, and where its plan leads.

use recede_proto::v1::{PredictedStage, Status};

use crate::{prediction::Origin, responder::measured, telemetry::Tick};

/// The signals at a tick, with NaN for what is unknown.
pub(super) struct Now {
    /// The outputs, states and inputs.
    pub(super) values: Vec<f64>,
    pub(super) reference: Vec<f64>,
    /// The plant's reference, if an operator's is in force.
    pub(super) overridden: Vec<f64>,
    pub(super) readings: Vec<f64>,
}

pub(super) fn now(tick: &Tick) -> Now {
    let model = tick.config.model();
    let input = fitted(&tick.command.input, model.inputs());
    let stage = roll_out(tick, &input).into_iter().next();
    let overridden = (tick.operator_reference()).map_or(&[][..], |_| &tick.measurement.reference);
    let readings = &tick.measurement.measured;
    Now {
        values: row(tick, &stage.unwrap_or_default(), &input),
        reference: fitted(usable(tick, tick.reference()), model.outputs()),
        overridden: fitted(usable(tick, overridden), model.outputs()),
        readings: fitted(usable(tick, readings), measured(&tick.config)),
    }
}

/// The outputs, states and inputs from the tick on. The last row has the state that the plan ends
/// in. An input stands at the tick of its command, even if it acts later.
pub(super) fn ahead(tick: &Tick) -> Vec<Vec<f64>> {
    // A recording holds no plan.
    if tick.plan.is_empty() {
        return Vec::new();
    }
    let planned = tick.plan.chunks_exact(tick.config.model().inputs().len());
    let inputs = planned.clone().chain(planned.clone().next_back());
    let mut stages = roll_out(tick, &tick.plan);
    // The plan of an invalid tick leads nobody knows where, but its inputs are known.
    stages.resize(
        stages.len().max(inputs.clone().count()),
        PredictedStage::default(),
    );
    let rows = stages.iter().zip(inputs.chain(std::iter::repeat(&[][..])));
    rows.map(|(stage, input)| row(tick, stage, input)).collect()
}

fn roll_out(tick: &Tick, plan: &[f64]) -> Vec<PredictedStage> {
    Origin::of(&tick.config, &tick.measurement, &tick.command).roll_out(&tick.config, plan)
}

fn row(tick: &Tick, stage: &PredictedStage, input: &[f64]) -> Vec<f64> {
    let model = tick.config.model();
    [
        fitted(&stage.output, model.outputs()),
        fitted(&stage.state, model.states()),
        fitted(input, model.inputs()),
    ]
    .concat()
}

fn usable<'a>(tick: &Tick, values: &'a [f64]) -> &'a [f64] {
    match tick.command.status() {
        Status::Invalid => &[],
        _ => values,
    }
}

fn fitted(values: &[f64], names: &[String]) -> Vec<f64> {
    if values.len() == names.len() {
        values.to_vec()
    } else {
        vec![f64::NAN; names.len()]
    }
}
