//! A loop's signals among a board's. To a board, a state is any value that it reports, and an input
//! any that it is told.
//!
//! Pins report the sensors, then the measured disturbances. An emulated plant has the model's
//! states, the measured disturbances and the inputs that the delay holds back. It is told the next
//! tick's disturbances after the inputs.

use recede_link::Plant;
use recede_mpc::{Config, Model, Signal};
use recede_proto::v1::Measurement;
use recede_sim::telling;

#[derive(Clone, Copy)]
pub(super) struct Layout<'a> {
    pub(super) config: &'a Config,
    pub(super) plant: Plant,
}

impl<'a> Layout<'a> {
    /// The model that an emulated plant follows.
    pub(super) fn emulated_model(&self) -> &'a Model {
        let true_model = self.config.scenario().and_then(|it| it.true_model());
        true_model.unwrap_or(self.config.model())
    }

    /// How many of the board's states are states or sensors, disturbances, and held-back inputs.
    fn parts(&self) -> [usize; 3] {
        let model = self.config.model();
        let (states, known) = (model.states().len(), model.disturbances().len());
        match (self.plant, self.config.estimator()) {
            (Plant::Pins, sensors) => [sensors.map_or(states, |it| it.measured().len()), known, 0],
            _ => [
                states,
                known,
                self.spent() + model.input_delay() * model.inputs().len(),
            ],
        }
    }

    /// How many held-back inputs have acted already. A sensor with feedthrough still shows them.
    fn spent(&self) -> usize {
        let model = self.emulated_model();
        let mut sensors = self
            .config
            .estimator()
            .into_iter()
            .flat_map(|it| it.sensors());
        let is_shown = self.plant != Plant::Pins
            && self.config.model().input_delay() > 0
            && sensors.any(|&(on, index)| on == Signal::Output && model.has_feedthrough(index));
        usize::from(is_shown) * model.inputs().len()
    }

    fn split<'v>(&self, values: &'v [f64]) -> [&'v [f64]; 3] {
        let [first, known, _] = self.parts();
        let (first, rest) = values.split_at(first);
        [first, &rest[..known], &rest[known..]]
    }

    pub(super) fn states(&self) -> usize {
        self.parts().iter().sum()
    }

    pub(super) fn inputs(&self) -> usize {
        self.config.model().inputs().len() + self.resting_disturbance().len()
    }

    /// What follows the loop's inputs when the board has no command.
    pub(super) fn resting_disturbance(&self) -> &[f64] {
        match self.plant {
            Plant::Pins => &[],
            _ => &self.config.model().operating_point().disturbance,
        }
    }

    fn disturbance_at(&self, tick: u64) -> &[f64] {
        match self.config.scenario().filter(|_| self.plant != Plant::Pins) {
            Some(it) => it.measured_disturbance_at(tick.try_into().unwrap_or(usize::MAX)),
            None => self.resting_disturbance(),
        }
    }

    /// The board's inputs at `tick`, given the loop's.
    pub(super) fn inputs_at(&self, tick: u64, input: &[f64]) -> Vec<f64> {
        [input, self.disturbance_at(tick + 1)].concat()
    }

    /// An emulated plant's states at tick 0, and its inputs before.
    pub(super) fn initial(&self) -> [Vec<f64>; 2] {
        let model = self.config.model();
        let (state, input) = match (self.config.scenario(), model.operating_point()) {
            (Some(scenario), _) => (scenario.initial_state(), scenario.initial_input()),
            (None, rest) => (&rest.state[..], &rest.input[..]),
        };
        let (known, pending) = (
            self.disturbance_at(0),
            input.repeat(self.parts()[2] / input.len()),
        );
        [[state, known, &pending].concat(), [input, known].concat()]
    }

    /// An emulated plant's states one tick later.
    pub(super) fn advance(&self, states: &[f64], inputs: &[f64]) -> Vec<f64> {
        let (model, [state, known, pending]) = (self.emulated_model(), self.split(states));
        let (input, next_known) = inputs.split_at(model.inputs().len());
        let line = [pending, input].concat();
        let (acting, waiting) = (&line[self.spent()..][..input.len()], &line[input.len()..]);
        let mut next = vec![0.0; state.len()];
        model.advance_with(state, acting, known, &mut next);
        [&next, next_known, waiting].concat()
    }

    /// Fills in what the board's states and applied inputs say. Returns the plant's state, if the
    /// board knows it.
    pub(super) fn read(
        &self,
        states: &[f64],
        applied: &[f64],
        into: &mut Measurement,
    ) -> Option<Vec<f64>> {
        let (config, model) = (self.config, self.emulated_model());
        let [first, known, pending] = self.split(states);
        let previous = &applied[..model.inputs().len()];
        let mut readings = first.to_vec();
        if self.plant != Plant::Pins {
            let acted = pending.get(..previous.len()).unwrap_or(previous);
            let mut output = vec![0.0; model.outputs().len()];
            model.output_with(first, acted, known, &mut output);
            readings = telling::readings(config, first, &output);
            if let Some(scenario) = config.scenario() {
                telling::disturbances_into(into, config, scenario);
            }
        }
        telling::readings_into(into, config, readings);
        into.previous_input = previous.into();
        into.disturbance = known.into();
        into.pending_inputs = pending[self.spent()..].into();
        (self.plant != Plant::Pins || config.estimator().is_none()).then(|| first.into())
    }
}
