//! The plant as the controller sees it.

mod hold;
mod loads;
mod names;
mod operating_point;
mod sensing;
mod spec;

use nalgebra::{DMatrix, DVector};
use recede_solver::Signal;

use crate::keys::Extent;

pub(crate) use loads::Loads;
pub(crate) use names::check_name;
pub use operating_point::{OperatingPoint, OperatingPointSpec};
pub(crate) use sensing::Sensing;
pub(crate) use spec::MAX_OUTPUTS;
pub use spec::{ModelSpec, Time, variant};

pub(crate) const NO_DISTURBANCE: &str =
    "the model has no measured disturbance: give `model.e` or `model.f`";

/// A model in discrete time and absolute units, with the measured disturbance `w`:
/// `x[k+1] = A x[k] + B u[k] + E w[k]` and `y[k] = C x[k] + D u[k] + F w[k]`, each plus a constant.
#[derive(Clone, Debug)]
pub struct Model {
    pub(crate) a: DMatrix<f64>,
    pub(crate) b: DMatrix<f64>,
    pub(crate) c: DMatrix<f64>,
    pub(crate) d: DMatrix<f64>,
    pub(crate) e: DMatrix<f64>,
    pub(crate) f: DMatrix<f64>,
    /// How far the state moves in one tick from the operating point.
    pub(crate) affine: DVector<f64>,
    /// The constants of the two equations.
    pub(crate) state_offset: DVector<f64>,
    pub(crate) output_offset: DVector<f64>,
    pub(crate) operating_point: OperatingPoint,
    pub(crate) input_delay: usize,
    pub(crate) disturbances: Vec<String>,
    pub(crate) states: Vec<String>,
    pub(crate) inputs: Vec<String>,
    pub(crate) outputs: Vec<String>,
    /// The names of its problem's norms, so that one call names the signal of any conflict.
    pub(crate) norms: Vec<String>,
}

impl Model {
    /// The names of the states, in the order of `x`.
    pub fn states(&self) -> &[String] {
        &self.states
    }

    /// The names of the inputs, in the order of `u`.
    pub fn inputs(&self) -> &[String] {
        &self.inputs
    }

    /// The names of the outputs, in the order of `y`.
    pub fn outputs(&self) -> &[String] {
        &self.outputs
    }

    /// The names of the measured disturbances, in the order of `w`.
    pub fn disturbances(&self) -> &[String] {
        &self.disturbances
    }

    /// The ticks that pass between a command and its effect as `u`.
    pub fn input_delay(&self) -> usize {
        self.input_delay
    }

    /// The point about which the model was given.
    pub fn operating_point(&self) -> &OperatingPoint {
        &self.operating_point
    }

    /// Whether `A`, `B`, `C` and `D` are all there is: no measured disturbance and no constant.
    pub(crate) fn is_linear(&self) -> bool {
        let mut offsets = self.state_offset.iter().chain(&self.output_offset);
        self.disturbances.is_empty() && offsets.all(|&offset| offset == 0.0)
    }

    /// The names of one kind of signal. A rate goes by the name of its input, and a norm by
    /// [`Norm::name`](crate::Norm::name).
    pub fn names(&self, signal: Signal) -> &[String] {
        match signal {
            Signal::State => &self.states,
            Signal::Output => &self.outputs,
            Signal::Norm => &self.norms,
            _ => &self.inputs,
        }
    }

    /// Whether an input moves this output within the same tick.
    pub fn has_feedthrough(&self, output: usize) -> bool {
        self.d.row(output).iter().any(|&entry| entry != 0.0)
    }

    /// The first stage at which a signal has limits: 0 if an input moves it within the tick.
    pub(crate) fn first_stage(&self, signal: Signal, index: usize) -> usize {
        usize::from(match signal {
            Signal::State => true,
            Signal::Output => !self.has_feedthrough(index),
            _ => false,
        })
    }

    /// Writes the state one tick later, without allocating. `w` is at its operating point.
    ///
    /// # Panics
    ///
    /// If the length of a slice does not fit the model.
    pub fn advance(&self, state: &[f64], input: &[f64], next: &mut [f64]) {
        self.advance_with(state, input, &self.operating_point.disturbance, next);
    }

    /// As [`Model::advance`], under a measured disturbance.
    pub fn advance_with(
        &self,
        state: &[f64],
        input: &[f64],
        disturbance: &[f64],
        next: &mut [f64],
    ) {
        next.copy_from_slice(self.state_offset.as_slice());
        add_product(&self.a, state, next);
        add_product(&self.b, input, next);
        add_product(&self.e, disturbance, next);
    }

    /// Writes the output, without allocating. `w` is at its operating point.
    ///
    /// # Panics
    ///
    /// If the length of a slice does not fit the model.
    pub fn output(&self, state: &[f64], input: &[f64], output: &mut [f64]) {
        self.output_with(state, input, &self.operating_point.disturbance, output);
    }

    /// As [`Model::output`], under a measured disturbance.
    pub fn output_with(
        &self,
        state: &[f64],
        input: &[f64],
        disturbance: &[f64],
        output: &mut [f64],
    ) {
        output.copy_from_slice(self.output_offset.as_slice());
        add_product(&self.c, state, output);
        add_product(&self.d, input, output);
        add_product(&self.f, disturbance, output);
    }
}

impl Extent {
    /// One entry per signal of this kind.
    pub fn of(model: &Model, signal: Signal) -> Self {
        let noun = match signal {
            Signal::InputRate => Signal::Input.name(),
            _ => signal.name(),
        };
        Self::new(model.names(signal).len(), noun)
    }

    /// One entry per measured disturbance.
    pub fn of_disturbances(model: &Model) -> Self {
        Self::new(model.disturbances.len(), "disturbance")
    }
}

pub(crate) fn add_product(matrix: &DMatrix<f64>, vector: &[f64], sum: &mut [f64]) {
    assert_eq!(
        (sum.len(), vector.len()),
        matrix.shape(),
        "slice lengths must fit the model"
    );
    for (column, factor) in matrix.as_slice().chunks_exact(sum.len()).zip(vector) {
        for (total, entry) in sum.iter_mut().zip(column) {
            *total += entry * factor;
        }
    }
}
