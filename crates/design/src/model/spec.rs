//! The keys of a model, and their checks.

use nalgebra::DVector;
use recede_solver::Signal;

use super::hold::zero_order_hold;
use super::{Model, OperatingPoint, OperatingPointSpec, names};
use crate::keys::{Extent, Form, Names, Numbers, measurable};
use crate::linalg::Matrix;
use crate::{Result, keys, words};

const MAX_STATES: usize = 256;
const MAX_INPUTS: usize = 64;
pub(crate) const MAX_OUTPUTS: usize = 256;
const MAX_DELAY: usize = 1000;

words! {
    /// What a model's matrices give.
    pub enum Time {
        /// `dx/dt = a x + b u`
        Continuous = "continuous",
        /// `x[k+1] = a x[k] + b u[k]`
        Discrete = "discrete",
    }
}

keys! {
    /// The plant: `[model]`.
    pub struct ModelSpec {
        /// `"discrete"`, or `"continuous"` for `dx/dt = a x + b u`. Required.
        time: Time,
        /// States by states. Required.
        a: Numbers = Form::Matrix,
        /// States by inputs. Required.
        b: Numbers = Form::Matrix,
        /// Outputs by states. Default: the identity.
        c: Numbers = Form::Matrix,
        /// Outputs by inputs. Default: zero.
        d: Numbers = Form::Matrix,
        /// States by measured disturbances. Default: zero.
        e: Numbers = Form::Matrix,
        /// Outputs by measured disturbances. Default: zero.
        f: Numbers = Form::Matrix,
        /// A constant that is added to `x[k+1]`, or to `dx/dt`. Default: zero.
        affine: Numbers,
        /// The states' names. Default: `x0`, `x1` and so on.
        states: Names,
        /// The inputs' names. Default: `u0`, `u1` and so on.
        inputs: Names,
        /// The outputs' names. Default: `y0`, `y1` and so on; without `c`, the states' names.
        outputs: Names,
        /// The measured disturbances' names. Default: `w0`, `w1` and so on.
        disturbances: Names,
        /// The whole ticks between a command and its effect. Default: 0.
        input_delay: usize,
        /// Where the model was linearised. Default: zero.
        operating_point: OperatingPointSpec,
    }
}

impl ModelSpec {
    /// `dx/dt = a x + b u`, which is sampled exactly, with the input held over each tick.
    pub fn continuous(a: impl Into<Numbers>, b: impl Into<Numbers>) -> Self {
        Self::default().time(Time::Continuous).a(a).b(b)
    }

    /// `x[k+1] = a x[k] + b u[k]`
    pub fn discrete(a: impl Into<Numbers>, b: impl Into<Numbers>) -> Self {
        Self::continuous(a, b).time(Time::Discrete)
    }

    pub(crate) fn check(&self, sample_time: f64) -> Result<Model> {
        self.require_dynamics()?;
        let [states, inputs, outputs, disturbances] = self.extents()?;
        let (a, b) = (
            self.a.matrix(states, states)?,
            self.b.matrix(states, inputs)?,
        );
        let c = match self.c.is_given() {
            true => self.c.matrix(outputs, states)?,
            false => Matrix::identity(states.count, states.count),
        };
        let names = names::check_all(self, [states, inputs, outputs, disturbances])?;
        let [state_names, input_names, output_names, disturbance_names] = names;
        let mut model = Model {
            a,
            b,
            c,
            d: self.d.matrix(outputs, inputs)?,
            e: self.e.matrix(states, disturbances)?,
            f: self.f.matrix(outputs, disturbances)?,
            affine: self.affine.vector_or(0.0, states, measurable)?.into(),
            state_offset: DVector::zeros(states.count),
            output_offset: DVector::zeros(outputs.count),
            operating_point: OperatingPoint::default(),
            input_delay: self.input_delay.count(0..=MAX_DELAY)?.unwrap_or(0),
            states: state_names,
            inputs: input_names,
            outputs: output_names,
            disturbances: disturbance_names,
            norms: Vec::new(),
        };
        model.operating_point = self.operating_point.or_empty(|it| it.check(&model))?;
        self.sample(model, sample_time)
    }

    fn require_dynamics(&self) -> Result<()> {
        self.time.require(
            "give \"continuous\" for dx/dt = a x + b u, or \"discrete\" for x[k+1] = a x[k] + b u[k]",
        )?;
        (self.a).require("give the state matrix, with a row and a column per state")?;
        (self.b).require("give the input matrix, with a row per state and a column per input")?;
        Ok(())
    }

    /// The numbers of states, inputs, outputs and disturbances, which the matrices' shapes set.
    fn extents(&self) -> Result<[Extent; 4]> {
        let Self { a, b, c, e, f, .. } = self;
        let (height, width) = a.shape()?;
        if height != width {
            let cause = format!("is {height} by {width}, not square");
            return Err(a.error(format!("{cause}: give one row and one column per state")));
        }
        let states = a.extent(height, "state", MAX_STATES)?;
        b.refuse_transposed((height, 1))?;
        states.check(b, b.shape()?.0, "row")?;
        let inputs = b.extent(b.shape()?.1, "input", MAX_INPUTS)?;
        c.refuse_transposed((1, height))?;
        let outputs = if c.is_given() { c.shape()?.0 } else { height };
        let effect = if e.is_given() { e } else { f };
        Ok([
            states,
            inputs,
            c.extent(outputs, "output", MAX_OUTPUTS)?,
            effect.extent(effect.shape()?.1, "disturbance", MAX_INPUTS)?,
        ])
    }

    /// Discretises a continuous model, and turns to absolute units.
    fn sample(&self, mut model: Model, sample_time: f64) -> Result<Model> {
        if self.time.value == Some(Time::Continuous) {
            let a = model.a.clone();
            let discretise = |key: &str, matrix: &Matrix| {
                zero_order_hold(&a, matrix, sample_time).ok_or_else(|| {
                    let cause = format!("discretising over {sample_time:?} s overflows");
                    (self.a).error(format!(
                        "{cause}: check the units of a, {key} and sample_time"
                    ))
                })
            };
            (model.a, model.b) = discretise("b", &model.b)?;
            if !model.e.is_empty() {
                model.e = discretise("e", &model.e)?.1;
            }
            if model.affine.amax() > 0.0 {
                let affine = Matrix::from_column_slice(a.nrows(), 1, model.affine.as_slice());
                model.affine = discretise("affine", &affine)?.1.column(0).into();
            }
        }
        model.fold_operating_point();
        let mut offsets = model.state_offset.iter().chain(&model.output_offset);
        if !offsets.all(|offset| offset.is_finite()) {
            let message = "the model overflows at its operating point: check the units of both";
            return Err(self.a.error(message));
        }
        Ok(model)
    }
}

/// Other dynamics for the signals of `base`, from the keys of `spec` up to `affine`. A missing `c`,
/// `d` or `f` is that of `base`, and so is the operating point.
pub fn variant(spec: &ModelSpec, base: &Model, sample_time: f64) -> Result<Model> {
    let [states, inputs, outputs] =
        [Signal::State, Signal::Input, Signal::Output].map(|it| Extent::of(base, it));
    let disturbances = Extent::of_disturbances(base);
    spec.require_dynamics()?;
    for (given, values) in [
        (&spec.e, base.e.as_slice()),
        (&spec.affine, base.affine.as_slice()),
    ] {
        if values.iter().any(|&value| value != 0.0) {
            given.require("[model] has this term, so give it here too")?;
        }
    }
    let mut model = base.clone();
    model.e.fill(0.0);
    for (given, matrix, rows, columns) in [
        (&spec.a, &mut model.a, states, states),
        (&spec.b, &mut model.b, states, inputs),
        (&spec.c, &mut model.c, outputs, states),
        (&spec.d, &mut model.d, outputs, inputs),
        (&spec.e, &mut model.e, states, disturbances),
        (&spec.f, &mut model.f, outputs, disturbances),
    ] {
        if given.is_given() {
            *matrix = given.matrix(rows, columns)?;
        }
    }
    model.affine = spec.affine.vector_or(0.0, states, measurable)?.into();
    spec.sample(model, sample_time)
}
