//! One tick's QP, written out for other solvers.

use std::ops::Range;

use recede_solver::Measurement;

use super::form::Layout;
use crate::Problem;

/// Minimise `y'Py/2` with `Ay = b` and `lower <= y <= upper`. Matrices are lists of rows.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TickProblem {
    /// `P`.
    pub p: Vec<Vec<f64>>,
    /// `A`.
    pub a: Vec<Vec<f64>>,
    /// The state, the previous input, the reference, and then zeros.
    pub b: Vec<f64>,
    /// Infinite where there is no limit.
    pub lower: Vec<f64>,
    /// Infinite where there is no limit.
    pub upper: Vec<f64>,
    /// Where in `y` the input to apply is.
    pub first_input: Range<usize>,
}

impl TickProblem {
    /// The problem of a measurement, which must state its previous input.
    pub fn new(problem: &Problem, measurement: &Measurement) -> Result<Self, String> {
        if !measurement.limits.is_empty() {
            return Err("its measurement has limits, which this form has no place for".into());
        }
        let mut qp = Layout::of(problem).matrices(problem)?;
        let (model, previous) = (problem.model(), measurement.previous_input);
        let given = [
            measurement.state,
            previous.unwrap_or_default(),
            measurement.reference,
        ];
        let lengths = [model.states(), model.inputs(), model.outputs()].map(<[_]>::len);
        let values = given.concat();
        let is_usable = |value: &f64| value.abs() <= Measurement::MAX_MAGNITUDE;
        if given.map(<[_]>::len) != lengths || !values.iter().all(is_usable) {
            return Err("its state, reference or previous input is unusable or unknown".into());
        }
        qp.b[..values.len()].copy_from_slice(&values);
        Ok(qp)
    }
}
