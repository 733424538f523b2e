//! Between the simulation's messages and the board's.

use recede_link::on_chip::{Answer, Lengths, Source, Status, split};
use recede_proto::v1::{self, Command, Estimate, Measurement, PlannedInput, Violation};

/// A measurement as one list.
pub(super) fn query(measurement: &Measurement) -> (Lengths, Vec<f32>) {
    let vectors = [
        &measurement.state,
        &measurement.measured,
        &measurement.reference,
        &measurement.reference_preview,
        &measurement.disturbance,
        &measurement.disturbance_preview,
        &measurement.previous_input,
        &measurement.pending_inputs,
    ];
    let list = vectors.into_iter().flatten().map(|&value| value as f32);
    (vectors.map(|it| it.len() as u32).into(), list.collect())
}

/// The command of an answer, given all its values.
pub(super) fn command(answer: &Answer, list: &[f32]) -> Command {
    let widen = |values: &[f32]| -> Vec<f64> { values.iter().copied().map(f64::from).collect() };
    let [input, plan, state, loads] = split(list, &answer.lengths);
    let mut command = Command::default();
    command.tick = answer.tick.into();
    command.set_status(status(answer.status));
    command.set_source(source(answer.source));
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

fn status(status: Status) -> v1::Status {
    match status {
        Status::Optimal => v1::Status::Optimal,
        Status::Infeasible => v1::Status::Infeasible,
        Status::Deadline => v1::Status::Deadline,
        Status::Inaccurate => v1::Status::Inaccurate,
        Status::Invalid => v1::Status::Invalid,
        _ => v1::Status::Unspecified,
    }
}

fn source(source: Source) -> v1::Source {
    match source {
        Source::Solver => v1::Source::Solver,
        Source::LeastViolation => v1::Source::LeastViolation,
        Source::PreviousPlan => v1::Source::PreviousPlan,
        Source::BestIterate => v1::Source::BestIterate,
        Source::Lqr => v1::Source::Lqr,
        Source::Hold => v1::Source::Hold,
        Source::SafeInput => v1::Source::SafeInput,
        _ => v1::Source::Unspecified,
    }
}
