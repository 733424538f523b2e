//! The exported controller, in the words of the link.

use recede_firmware::on_chip::{Control, List};
use recede_link::MAX_PLAN;
use recede_link::on_chip::{Answer, Image, Source, Status};
use recede_solver::Measurement;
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
        let measurement = Measurement::from_vectors(vectors);
        let tick = || self.controller.tick(&measurement).status;
        let (_, count) = self.footprint.watch(|| self.meter.count(tick));
        let command = self.controller.last_command().expect("it has ticked");
        list.push(command.input.iter().copied());
        list.push(plan(
            &self.controller,
            command.input,
            MAX_PLAN.min(plan_length.into()),
        ));
        list.push(command.estimate.iter().copied());
        list.push(command.loads.iter().copied());
        Answer::default()
            .status(Status::from_code(command.status.code()))
            .source(Source::from_code(command.source.code()))
            .iterations(command.iterations)
            .count(count)
            .conflicts(command.conflicts.len() as u32)
            .violations(command.violations.len() as u32)
    }
}

/// The inputs of the next `ticks`, as far as the plan behind the latest `input` reaches.
fn plan(controller: &Controller, input: &[f32], ticks: usize) -> impl Iterator<Item = f32> {
    let mut input: [f32; INPUTS] = input.try_into().expect("it has the module's inputs");
    let stages = (1..=ticks).map_while(move |stage| {
        let previous = input;
        (controller.play_plan(stage, &previous, &mut input)).then_some(input)
    });
    stages.flatten()
}
