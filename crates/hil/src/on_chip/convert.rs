//! Between the simulation's messages and the board's.

use recede_link::on_chip::{Answer, Lengths, split};
use recede_proto::v1::{Command, Estimate, Measurement, PlannedInput, Violation};

/// A measurement as one list.
pub(super) fn query(measurement: &Measurement) -> (Lengths, Vec<f32>) {
    let vectors = measurement.vectors();
    let list = vectors.into_iter().flatten().map(|&value| value as f32);
    (vectors.map(|it| it.len() as u32).into(), list.collect())
}

/// The command of an answer, given all its values.
pub(super) fn command(answer: &Answer, list: &[f32]) -> Command {
    let widen = |values: &[f32]| -> Vec<f64> { values.iter().copied().map(f64::from).collect() };
    let [input, plan, state, loads] = split(list, &answer.lengths);
    let mut command = Command::default();
    command.tick = answer.tick.into();
    (command.status, command.source) = (answer.status.code().into(), answer.source.code().into());
    command.iterations = answer.iterations;
    command.input = widen(input);
    for input in plan.chunks(input.len().max(1)) {
        let mut planned = PlannedInput::default();
        planned.input = widen(input);
        command.plan.push(planned);
    }
    if !state.is_empty() {
        let mut estimate = Box::<Estimate>::default();
        (estimate.state, estimate.loads) = (widen(state), widen(loads));
        command.estimate = Some(estimate);
    }
    // The board does not name them, and a summary asks only whether there are any.
    (command.violations).extend((answer.violations > 0).then(Violation::default));
    command
}
