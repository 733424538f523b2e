//! The exported controller, in the words of the link.

use core::iter::zip;

use recede_firmware::on_chip::{Control, List};
use recede_link::MAX_PLAN;
use recede_link::on_chip::{self, Answer, Image};
use recede_solver::{Command, Measurement, Source, Status};
use recede_stm32f4::{Footprint, Meter};

use crate::exported::{
    Controller, DISTURBANCE_PREVIEW, DISTURBANCES, INPUT_DELAY, INPUTS, OUTPUTS, REFERENCE_PREVIEW,
    SENSORS, STATES,
};

/// The most values in a query.
pub(crate) const QUERY: usize = STATES
    + SENSORS
    + OUTPUTS * (1 + REFERENCE_PREVIEW)
    + DISTURBANCES * (1 + DISTURBANCE_PREVIEW)
    + INPUTS * (1 + INPUT_DELAY);
/// The most in an answer. No more loads can be estimated than there are sensors.
pub(crate) const ANSWER: usize = INPUTS * (1 + MAX_PLAN) + STATES + SENSORS;

const FINGERPRINT: u32 = match u32::from_str_radix(env!("FINGERPRINT"), 10) {
    Ok(fingerprint) => fingerprint,
    Err(_) => panic!("build.rs gives a number"),
};

pub(crate) struct Metered {
    pub(crate) controller: Controller<'static>,
    pub(crate) meter: Meter,
    pub(crate) footprint: Footprint,
}

impl Control for Metered {
    fn image(&self) -> Image {
        Image::default()
            .fingerprint(FINGERPRINT)
            .counter(self.meter.counter())
            .flash(self.footprint.flash())
            .statics(self.footprint.statics())
            .stack(self.footprint.stack())
            .controller_stack(self.footprint.watched_stack())
    }

    fn reset(&mut self) {
        self.controller.reset();
    }

    fn skip_ticks(&mut self, ticks: u32) {
        self.controller.skip_ticks(ticks.into());
    }

    fn tick(&mut self, vectors: [&[f32]; 8], plan_length: u8, list: &mut List) -> Answer {
        let measurement = measurement(vectors);
        let tick = || self.controller.tick(&measurement).status;
        let (_, count) = self.footprint.watch(|| self.meter.count(tick));
        let command = self.controller.last_command().expect("it has ticked");
        list.push(command.input.iter().copied());
        list.push(plan(
            &self.controller,
            &command,
            MAX_PLAN.min(plan_length.into()),
        ));
        list.push(command.estimate.iter().copied());
        list.push(command.loads.iter().copied());
        Answer::default()
            .status(status(command.status))
            .source(source(command.source))
            .iterations(command.iterations)
            .count(count)
            .conflicts(command.conflicts.len() as u32)
            .violations(command.violations.len() as u32)
    }
}

fn measurement(vectors: [&[f32]; 8]) -> Measurement<'_, f32> {
    let mut measurement = Measurement::new(vectors[0], vectors[2])
        .with_measured(vectors[1])
        .with_reference_preview(vectors[3])
        .with_disturbance(vectors[4])
        .with_disturbance_preview(vectors[5])
        .with_pending_inputs(vectors[7]);
    measurement.previous_input = Some(vectors[6]).filter(|input| !input.is_empty());
    measurement
}

/// The inputs of the next `ticks`, as far as the plan behind the latest input reaches.
fn plan(
    controller: &Controller,
    command: &Command<f32>,
    ticks: usize,
) -> impl Iterator<Item = f32> {
    use Source::{LeastViolation, PreviousPlan, Solver};
    let is_on_plan = matches!(command.source, Solver | LeastViolation | PreviousPlan);
    let mut input: [f32; INPUTS] = command
        .input
        .try_into()
        .expect("it has the module's inputs");
    let stages = (1..=ticks)
        .take_while(move |_| is_on_plan)
        .map_while(move |stage| {
            let previous = input;
            zip(&mut input, controller.planned_input(stage)?).for_each(|(to, from)| *to = from);
            controller.admit_at(stage, &mut input, &previous);
            Some(input)
        });
    stages.flatten()
}

fn status(status: Status) -> on_chip::Status {
    match status {
        Status::Optimal => on_chip::Status::Optimal,
        Status::Infeasible => on_chip::Status::Infeasible,
        Status::Deadline => on_chip::Status::Deadline,
        Status::Inaccurate => on_chip::Status::Inaccurate,
        Status::Invalid => on_chip::Status::Invalid,
        _ => on_chip::Status::Unknown(0),
    }
}

fn source(source: Source) -> on_chip::Source {
    match source {
        Source::Solver => on_chip::Source::Solver,
        Source::LeastViolation => on_chip::Source::LeastViolation,
        Source::PreviousPlan => on_chip::Source::PreviousPlan,
        Source::BestIterate => on_chip::Source::BestIterate,
        Source::Lqr => on_chip::Source::Lqr,
        Source::Hold => on_chip::Source::Hold,
        Source::SafeInput => on_chip::Source::SafeInput,
        _ => on_chip::Source::Unknown(0),
    }
}
