//! The loop while no limit acts, which is linear: its poles, why one does not decay, and whether
//! it is still stable round a true plant that differs from the model.

use super::estimation::{FilterDesign, TargetDesign};
use super::riccati::Law;
use super::stage::Stage;
use super::{riccati, riccati_refusal, terminal};
use crate::linalg::modes::{self, Mode};
use crate::linalg::{Matrix, joined, spectral_radius, stacked};
use crate::model::{Model, Sensing};
use crate::{Problem, ProblemError};

/// The radius of a larger loop would take minutes.
const MAX_ORDER: usize = 1200;
/// A mode whose stage cost is below this share of the weights' size is not seen by the cost.
const UNSEEN: f64 = 1e-7;

/// What decides the stability of a problem's loop while no limit acts.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ClosedLoop {
    /// The poles round the model as real and imaginary parts, by falling magnitude. Empty if they
    /// could not be computed.
    pub poles: Vec<[f64; 2]>,
    /// The mode that grows fastest, or does not decay, of those that no input moves.
    pub uncontrollable_mode: Option<String>,
    /// The magnitude of that mode's pole, or zero.
    pub uncontrollable_radius: f64,
    /// The mode of the largest pole, if it does not decay, inputs can move it, and it costs nothing.
    pub costless_mode: Option<String>,
    /// The largest magnitude of a pole round the true plant, estimator included, if one was given.
    /// NaN if the loop is too large to tell.
    pub true_radius: Option<f64>,
}

impl ClosedLoop {
    /// `plant` is the true one and its delay in ticks, if those are known. Refuses what set-up does.
    pub fn new(problem: &Problem, plant: Option<(&Model, usize)>) -> Result<Self, ProblemError> {
        let (model, stage) = (&problem.model, Stage::new(problem));
        let terminal = terminal::terminal_cost(problem, &stage)?;
        let laws = riccati::laws(&stage, problem.horizon, |k| stage.cost_at(k), &terminal);
        let law = (laws.map_err(|failure| riccati_refusal(problem, failure))?).swap_remove(0);
        let nominal = &stage.a + &stage.b * &law.feedback;

        // What no input moves is what no sensor sees in the transposed plant.
        let units = vec![1.0; stage.inputs()];
        let stuck = modes::lasting_unseen(&model.a.transpose(), &model.b.transpose(), &units);
        let is_stuck = |mode: &Mode| stuck.as_ref().is_some_and(|it| it.has_pole_of(mode));
        let costless = Mode::largest(nominal.clone())
            .filter(|mode| mode.lasts() && !is_stuck(mode) && costs_nothing(&stage, &law, mode));
        let names = || model.states.iter().chain(&model.inputs);
        Ok(Self {
            poles: modes::poles(nominal),
            uncontrollable_radius: stuck.as_ref().map_or(0.0, Mode::radius),
            uncontrollable_mode: stuck.map(|mode| mode.describe(names())),
            costless_mode: costless.map(|mode| mode.describe(names())),
            true_radius: (plant.map(|it| true_radius(problem, (&stage, &law), it))).transpose()?,
        })
    }
}

fn costs_nothing(stage: &Stage, law: &Law, mode: &Mode) -> bool {
    let identity = Matrix::identity(stage.states(), stage.states());
    let (cost, signals) = (
        stage.regulator_cost(),
        stacked(&[&law.feedback, &identity]) * &mode.shape,
    );
    (&cost * &signals).norm() <= UNSEEN * cost.norm() * signals.norm()
}

fn true_radius(
    problem: &Problem,
    law: (&Stage, &Law),
    plant: (&Model, usize),
) -> Result<f64, ProblemError> {
    let order = Order::new(problem, plant.1);
    if order.total() > MAX_ORDER {
        return Ok(f64::NAN);
    }
    order.transition(problem, law, plant).map(spectral_radius)
}

/// The state of the whole loop is the plant's, then the estimate before this tick's readings, then
/// the past commands, newest first. A signal is a matrix that takes this state to its value.
struct Order {
    states: usize,
    estimated: usize,
    inputs: usize,
    past: usize,
}

impl Order {
    fn new(problem: &Problem, true_delay: usize) -> Self {
        let (states, inputs) = problem.model.b.shape();
        Self {
            states,
            estimated: (problem.estimator()).map_or(0, |it| states + it.loads().len()),
            inputs,
            past: 1 + true_delay.max(problem.model.input_delay),
        }
    }

    fn total(&self) -> usize {
        self.states + self.estimated + self.past * self.inputs
    }

    fn part(&self, first: usize, len: usize) -> Matrix {
        let mut part = Matrix::zeros(len, self.total());
        part.columns_mut(first, len).fill_diagonal(1.0);
        part
    }

    /// The commands from `age` ticks ago, which is at least 1, back through `count` ticks.
    fn commands(&self, age: usize, count: usize) -> Matrix {
        let first = self.states + self.estimated + (age - 1) * self.inputs;
        self.part(first, count * self.inputs)
    }

    /// One tick, in the order in which the controller and the simulated plant take it.
    fn transition(
        &self,
        problem: &Problem,
        (stage, law): (&Stage, &Law),
        (plant, true_delay): (&Model, usize),
    ) -> Result<Matrix, ProblemError> {
        let (model, delay) = (&problem.model, problem.model.input_delay);
        let state = self.part(0, self.states);
        let estimate = self.estimate(problem, (plant, true_delay))?;
        let (known, loads) = estimate.rows_range_pair(..self.states, self.states..);
        let (affine, parameters) = self.effect_of_loads(problem, stage, loads.into());

        let mut predicted = known.into_owned();
        for age in (1..=delay).rev() {
            predicted = &model.a * predicted + &model.b * self.commands(age, 1) + &affine;
        }
        let start = stacked(&[&predicted, &self.commands(1, 1)]);
        let command = &law.feedback * start.rows(0, stage.states()) + &law.feedforward * parameters;
        let acting = |delay| match delay {
            0 => command.clone(),
            age => self.commands(age, 1),
        };
        let next_known = &model.a * known + &model.b * acting(delay) + &affine;
        let next_estimate = stacked(&[&next_known, &loads.into()]);
        Ok(stacked(&[
            &(&plant.a * state + &plant.b * acting(true_delay)),
            &next_estimate.rows(0, self.estimated).into(),
            &command,
            &self.commands(1, self.past - 1),
        ]))
    }

    /// The states and loads that the controller goes by, after this tick's readings.
    fn estimate(
        &self,
        problem: &Problem,
        (plant, true_delay): (&Model, usize),
    ) -> Result<Matrix, ProblemError> {
        let state = self.part(0, self.states);
        let Some(estimator) = problem.estimator() else {
            return Ok(state);
        };
        let filter = FilterDesign::new(problem, estimator)?;
        let sensing = Sensing::new(plant, estimator.sensors(), &estimator.sensor_noise);
        // A sensor with feedthrough shows the input that acted in the tick before.
        let acted = |delay| self.commands(delay + 1, 1);
        let readings =
            sensing.rows(&joined(&[&plant.c, &plant.d])) * stacked(&[&state, &acted(true_delay)]);
        let prior = self.part(self.states, self.estimated);
        let terms = stacked(&[&prior, &acted(problem.model.input_delay)]);
        let expected = filter.readings.columns(0, terms.nrows()) * terms;
        Ok(prior + filter.gain * (readings - expected))
    }

    /// What the loads add to the next state, and to `θ` through the offsets and the target.
    fn effect_of_loads(&self, problem: &Problem, stage: &Stage, loads: Matrix) -> (Matrix, Matrix) {
        let parts = &stage.parameters;
        let mut parameters = Matrix::zeros(parts.len(), self.total());
        let Some(estimator) = problem.estimator().filter(|_| problem.has_targets()) else {
            return (Matrix::zeros(self.states, self.total()), parameters);
        };
        let (outputs, disturbances) = problem.model.f.shape();
        let affine = &estimator.loads.to_state * &loads;
        let offsets = stacked(&[&affine, &(&estimator.loads.to_output * &loads)]);
        let by_terms = TargetDesign::new(problem).unlimited;
        let target = by_terms.columns(outputs + disturbances, offsets.nrows()) * &offsets;
        let (input, output) = target.rows_range_pair(
            self.states..self.states + self.inputs,
            self.states + self.inputs..,
        );
        let both_offsets = parts.state_offset.start..parts.output_offset.end;
        parameters.rows_range_mut(both_offsets).copy_from(&offsets);
        (parameters.rows_range_mut(parts.input_target.clone())).copy_from(&input);
        for first in parts.references.clone().step_by(outputs) {
            parameters.rows_mut(first, outputs).copy_from(&output);
        }
        (affine, parameters)
    }
}
