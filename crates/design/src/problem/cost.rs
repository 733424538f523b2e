//! The weights.

use nalgebra::{DMatrix, DVector};
use recede_solver::Signal;

use crate::keys::{Extent, Form, Given, Kind, Numbers, Reader, Setting, finite};
use crate::model::Model;
use crate::{Result, keys};

/// A matrix, or its diagonal.
const WEIGHT: Form = Form::Either(&[Form::Vector, Form::Matrix]);
/// The asymmetry, and the negative eigenvalue, that pass for rounding in a weight with a unit
/// diagonal.
const ROUNDING: f64 = 1e-9;

/// The cost of where the horizon ends.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum TerminalCost {
    /// The `output` weight on `C x[N] - r`.
    Stage,
    /// The cost of an infinite horizon without limits.
    Riccati,
    /// This weight on `C x[N] - r`.
    Weight(Numbers),
}

impl Setting for TerminalCost {
    const FORM: Form = Form::Either(&[Form::Word(&["stage", "riccati"]), WEIGHT]);

    fn read<R: Reader>(value: &R) -> Result<Self, R::Error> {
        match value.kind() {
            Kind::Number | Kind::List => Numbers::read(value).map(Self::Weight),
            Kind::Text => value.word(&[("stage", Self::Stage), ("riccati", Self::Riccati)]),
            _ => Err(value.wrong_type("\"stage\", \"riccati\", a vector or a matrix")),
        }
    }
}

keys! {
    /// The weights: `[cost]`. Each is a matrix, or a vector or number that stands for its diagonal.
    pub struct CostSpec {
        /// The weight on `y[k] - r`. Default: zero.
        output: Numbers = WEIGHT,
        /// The weight on `u[k]`, less its target or operating point. Default: zero.
        input: Numbers = WEIGHT,
        /// The weight on `u[k] - u[k-1]`. Default: zero.
        input_rate: Numbers = WEIGHT,
        /// The cost of where the horizon ends: `"stage"`, `"riccati"` or a weight.
        /// Default: `"stage"`.
        terminal: TerminalCost,
    }
}

/// The weights. Each is exactly symmetric, and positive semidefinite up to rounding.
#[derive(Clone, Debug)]
pub(crate) struct Cost {
    pub(crate) output: DMatrix<f64>,
    pub(crate) input: DMatrix<f64>,
    pub(crate) input_rate: DMatrix<f64>,
    pub(crate) terminal: Terminal,
}

#[derive(Clone, Debug)]
pub(crate) enum Terminal {
    /// A weight on `C x[N] - r`. It still includes the outputs with feedthrough.
    Weight(DMatrix<f64>),
    /// The unconstrained cost of an infinite horizon.
    Riccati,
}

impl CostSpec {
    pub(super) fn check(&self, model: &Model) -> Result<Cost> {
        let [outputs, inputs] = [Signal::Output, Signal::Input].map(|it| Extent::of(model, it));
        let output = weight(&self.output, outputs)?;
        Ok(Cost {
            input: weight(&self.input, inputs)?,
            input_rate: weight(&self.input_rate, inputs)?,
            terminal: match self.terminal.value.clone() {
                None | Some(TerminalCost::Stage) => Terminal::Weight(output.clone()),
                Some(TerminalCost::Riccati) => Terminal::Riccati,
                Some(TerminalCost::Weight(it)) => {
                    Terminal::Weight(weight(&Given::new(self.terminal.key, Some(it)), outputs)?)
                }
            },
            output,
        })
    }
}

fn weight(given: &Given<Numbers>, extent: Extent) -> Result<DMatrix<f64>> {
    let weight = match given.is_vector(extent) {
        true => DMatrix::from_diagonal(&DVector::from_vec(given.vector_or(0.0, extent, finite)?)),
        false => given.matrix(extent, extent)?,
    };
    symmetric_semidefinite(&weight).map_err(|message| given.error(message))
}

/// The symmetric part of `weight`, or why it is no weight.
///
/// Units can put the entries many orders of magnitude apart, so each is judged against its two
/// diagonal entries, not against the largest.
fn symmetric_semidefinite(weight: &DMatrix<f64>) -> Result<DMatrix<f64>, String> {
    const INDEFINITE: &str = "is indefinite, so it would reward some errors";
    let size = weight.nrows();
    if let Some(i) = (0..size).find(|&i| weight[(i, i)] < 0.0) {
        let negative = weight[(i, i)];
        return Err(format!(
            "weight [{i}] is {negative:?}, which is negative: give zero or more"
        ));
    }
    let scale = weight.diagonal().map(f64::sqrt);
    let mut symmetric = weight.clone();
    // The shift lets a Cholesky factor exist just when no eigenvalue is below -ROUNDING.
    let mut scaled = DMatrix::identity(size, size) * (1.0 + ROUNDING);
    for (i, j) in (0..size).flat_map(|i| (i + 1..size).map(move |j| (i, j))) {
        let (upper, lower, bound) = (weight[(i, j)], weight[(j, i)], scale[i] * scale[j]);
        if (upper - lower).abs() > ROUNDING * bound {
            return Err(format!(
                "is asymmetric, with {upper:?} at [{i}][{j}] but {lower:?} at [{j}][{i}]: \
                 make the two equal"
            ));
        }
        let mean = upper.midpoint(lower);
        if mean.abs() > (1.0 + ROUNDING) * bound {
            return Err(format!(
                "{INDEFINITE}: keep [{i}][{j}] within ±{bound:?}, \
                 the geometric mean of [{i}][{i}] and [{j}][{j}]"
            ));
        }
        (symmetric[(i, j)], symmetric[(j, i)]) = (mean, mean);
        let correlation = if mean == 0.0 { 0.0 } else { mean / bound };
        (scaled[(i, j)], scaled[(j, i)]) = (correlation, correlation);
    }
    match scaled.cholesky() {
        Some(_) => Ok(symmetric),
        None => Err(format!(
            "{INDEFINITE}: raise the diagonal, or give more digits if the entries were rounded"
        )),
    }
}

#[cfg(test)]
mod tests {
    use nalgebra::dmatrix;

    use super::*;

    #[test]
    fn a_weight_is_made_exactly_symmetric() {
        let weight = symmetric_semidefinite(&dmatrix![2.0, 1.0; 1.000_000_000_001, 3.0]).unwrap();
        assert_eq!(weight, weight.transpose());
        assert!((weight[(0, 1)] - 1.0).abs() < 1e-12);
    }
}
