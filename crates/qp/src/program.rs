//! A QP whose constraints are all alike: `normal'x <= limit`, or `=` for the first few.

use crate::{Matrix, Problem, Vector};

/// What may be left of a limit of zero that was computed.
const ROUNDING: f64 = 1e-13;

#[derive(Clone)]
pub(crate) struct Program {
    pub(crate) hessian: Matrix,
    pub(crate) linear: Vector,
    /// A column per constraint.
    pub(crate) normals: Matrix,
    pub(crate) limits: Vector,
    /// How many of the first constraints are equalities.
    pub(crate) equalities: usize,
}

impl Program {
    pub(crate) fn of(problem: &Problem) -> Self {
        let size = problem.q.len();
        let axis = |j: usize, sign: f64| Vector::from_fn(size, |i, _| sign * f64::from(i == j));
        let rows = |matrix: &Matrix, limits: &Vector| -> Vec<(Vector, f64)> {
            let normals = matrix.row_iter().map(|row| row.transpose());
            normals.zip(limits.iter().copied()).collect()
        };
        let (mut equal, mut unequal) = (Vec::new(), rows(&problem.g, &problem.h));
        for (j, (&lower, &upper)) in problem.lower.iter().zip(&problem.upper).enumerate() {
            if lower == upper {
                equal.push((axis(j, 1.0), upper));
            } else {
                unequal.extend([(axis(j, -1.0), -lower), (axis(j, 1.0), upper)]);
            }
        }
        equal.extend(rows(&problem.a, &problem.b));
        // A row of zeros has no terms to judge its limit by, so the other limits stand in.
        let limits = equal.iter().chain(&unequal).map(|(_, limit)| limit.abs());
        let largest = limits.filter(|limit| limit.is_finite()).fold(0.0, f64::max);
        let says_something = |(normal, limit): &(Vector, f64)| {
            normal.amax() > 0.0 || limit.abs() > ROUNDING * largest.min(1.0)
        };
        equal.retain(says_something);
        unequal.retain(says_something);
        let equalities = equal.len();
        let mut all = equal;
        all.extend(unequal.into_iter().filter(|(_, limit)| limit.is_finite()));
        Self {
            hessian: problem.p.clone(),
            linear: problem.q.clone(),
            normals: Matrix::from_fn(size, all.len(), |i, row| all[row].0[i]),
            limits: Vector::from_iterator(all.len(), all.iter().map(|(_, limit)| *limit)),
            equalities,
        }
    }

    pub(crate) fn gradient(&self, x: &Vector) -> Vector {
        &self.hessian * x + &self.linear
    }

    pub(crate) fn objective(&self, x: &Vector) -> f64 {
        (&self.hessian * x / 2.0 + &self.linear).dot(x)
    }

    /// By how much `x` is beyond each limit.
    pub(crate) fn excess(&self, x: &Vector) -> Vector {
        self.normals.tr_mul(x) - &self.limits
    }

    /// The size of the terms that one constraint's excess is summed from.
    pub(crate) fn terms(&self, row: usize, x: &Vector) -> f64 {
        let normal = self.normals.column(row);
        normal.zip_fold(x, self.limits[row].abs(), |sum, a, x| sum + (a * x).abs())
    }
}
