//! The steady-state Kalman filter's tables.

use nalgebra::DVector;

use crate::linalg::modes::MARGINAL;
use crate::linalg::{Matrix, joined, spectral_radius, stacked, triangle};
use crate::model::Sensing;
use crate::setup::infinite_horizon::infinite_horizon;
use crate::setup::riccati::System;
use crate::{Estimator, Problem, ProblemError};

/// How many times less certain than a running estimate a first guess is taken to be.
const DOUBT: f64 = 1e4;

/// An estimate is the states, then the loads. The terms are an estimate, the inputs, the measured
/// disturbances, and 1.
pub(crate) struct FilterDesign {
    /// From the terms to the next states.
    pub(crate) transition: Matrix,
    /// From the terms to the sensors' readings.
    pub(crate) readings: Matrix,
    /// From the errors of all sensors to the estimate's correction.
    pub(crate) gain: Matrix,
    /// The covariance of the sensors' errors, above that of the estimate's error with them.
    pub(crate) covariance: Matrix,
    /// The same while the states are a guess, and unrelated to each other.
    pub(crate) first_covariance: Matrix,
    /// The largest magnitude of a pole of the estimate's error.
    pub(crate) radius: f64,
}

impl FilterDesign {
    pub(crate) fn new(problem: &Problem, estimator: &Estimator) -> Result<Self, ProblemError> {
        let (model, loads) = (&problem.model, &estimator.loads);
        let sensing = Sensing::new(model, estimator.sensors(), &estimator.sensor_noise);
        let (a, c) = sensing.augmented(loads);
        let (sensors, size) = c.shape();
        let refuse = || {
            let message = "the estimate would never settle, as a mode that does not decay gets \
                           next to no noise: raise process_noise or load_noise on it";
            ProblemError::new("estimator.process_noise", message)
        };

        // The filter's Riccati equation is that of a regulator for the transposed plant.
        let deviations = [&estimator.sensor_noise[..], &estimator.process_noise].concat();
        let noise = Matrix::from_diagonal(&DVector::from_vec(deviations));
        let (a_dual, b_dual) = (a.transpose(), c.transpose());
        let dual = System {
            a: &a_dual,
            b: &b_dual,
        };
        let factor = infinite_horizon(dual, &noise).map_err(|_| refuse())?;

        // With `P = S'S`, the triangle of `[R^½ 0; S C', S]` starts with the rows
        // `[T, T L']`, where `L = P C' (C P C' + R)⁻¹`. No square is formed on the way.
        let joint = |factor: &Matrix| {
            let errors = joined(&[&(factor * c.transpose()), factor]);
            stacked(&[&noise.rows(0, sensors).into(), &errors])
        };
        let top = triangle(joint(&factor), sensors);
        let gain = (top.columns(0, sensors))
            .solve_upper_triangular(&top.columns(sensors, size))
            .ok_or_else(refuse)?
            .transpose();
        let radius = spectral_radius(&a - &a * &gain * &c);
        if radius.is_nan() || radius >= MARGINAL {
            return Err(refuse());
        }

        let states = model.states.len();
        let doubt = |i| f64::from(i < states) * DOUBT * factor.column(i).norm();
        let guess = Matrix::from_diagonal(&DVector::from_fn(size, |i, _| doubt(i)));
        let covariance = |joint: Matrix| joint.tr_mul(&joint.columns(0, sensors));
        let (affine, offset) = (
            model.state_offset.as_slice(),
            model.output_offset.as_slice(),
        );
        let outputs = [
            &model.c,
            &loads.to_output,
            &model.d,
            &model.f,
            &column(offset),
        ];
        Ok(Self {
            transition: joined(&[
                &model.a,
                &loads.to_state,
                &model.b,
                &model.e,
                &column(affine),
            ]),
            readings: sensing.rows(&joined(&outputs)),
            covariance: covariance(joint(&factor)),
            first_covariance: covariance(joint(&guess)),
            gain,
            radius,
        })
    }
}

fn column(values: &[f64]) -> Matrix {
    Matrix::from_column_slice(values.len(), 1, values)
}
