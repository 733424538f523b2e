//! The step (10a) onto `Ay = b`, and the step size (33).
//!
//! `Z` is chosen so that `Z'QZ` is diagonal. Then `M = Z (Z'QZ/β + I)⁻¹ Z'` is never formed, and a
//! new step size costs nothing.

use crate::factor::Factor;
use crate::{Error, Matrix, Problem, Vector};

/// An eigenvalue below this share of `Q`'s largest entry is taken for zero.
const SINGULAR: f64 = 1e-13;

#[derive(Clone, Debug)]
pub(super) struct Subspace {
    /// `Z`, an orthonormal basis of `A`'s null space.
    basis: Matrix,
    /// The diagonal of `Z'QZ`.
    curvatures: Vector,
    /// `R (AR)⁻¹`, which turns `b` into `origin`.
    inverse: Matrix,
    /// `Z'Q` and `Z'q`, which turn `origin` into `slopes`.
    gradient: (Matrix, Vector),
    /// The shortest `y` with `Ay = b`.
    origin: Vector,
    /// The cost's slope along `Z` there.
    slopes: Vector,
    coordinates: Vector,
}

impl Subspace {
    /// Rows of `A` that depend on others are left out.
    pub(super) fn new(problem: &Problem) -> Result<Self, Error> {
        let normals = problem.a.transpose();
        let mut factor = Factor::orthogonal(&normals);
        factor.extend(0..normals.ncols());
        let mut inverse = Matrix::zeros(normals.nrows(), normals.ncols());
        for &row in factor.rows() {
            inverse.set_column(row, &factor.step(|other| f64::from(other == row)));
        }
        let mut basis = factor.null_space().into_owned();
        let mut curvatures = Vector::zeros(basis.ncols());
        if !basis.is_empty() {
            let eigen = (basis.transpose() * &problem.p * &basis)
                .try_symmetric_eigen(f64::EPSILON, 100 * basis.ncols())
                .ok_or_else(|| {
                    Error(
                        "the step size's eigenvalues do not converge: use the exact method".into(),
                    )
                })?;
            let least = SINGULAR * problem.p.amax();
            curvatures = (eigen.eigenvalues).map(|value| if value > least { value } else { 0.0 });
            basis *= eigen.eigenvectors;
        }
        let mut subspace = Self {
            gradient: (basis.transpose() * &problem.p, basis.tr_mul(&problem.q)),
            origin: Vector::zeros(basis.nrows()),
            slopes: Vector::zeros(basis.ncols()),
            coordinates: Vector::zeros(basis.ncols()),
            basis,
            curvatures,
            inverse,
        };
        subspace.set_rhs(problem.b.as_slice());
        Ok(subspace)
    }

    /// The smallest and the largest. The paper assumes that none is zero, so those are left out,
    /// and an LP gets 1.
    pub(super) fn extreme_curvatures(&self) -> [f64; 2] {
        let positive = self.curvatures.iter().copied().filter(|&value| value > 0.0);
        let smallest = positive.reduce(f64::min);
        smallest.map_or([1.0; 2], |smallest| [smallest, self.curvatures.max()])
    }

    /// (33)
    pub(super) fn step_size(&self) -> f64 {
        self.extreme_curvatures().map(f64::sqrt).iter().product()
    }

    /// `‖2 Z'MZ - I‖`
    pub(super) fn reflection_norm(&self, step_size: f64) -> f64 {
        let eigenvalue = |curvature| (step_size - curvature) / (step_size + curvature);
        self.curvatures.map(eigenvalue).amax()
    }

    /// How many numbers it holds.
    pub(super) fn numbers(&self) -> usize {
        2 * self.basis.len() + self.inverse.len() + self.origin.len() + 4 * self.slopes.len()
    }

    /// Entries that `b` lacks are zero.
    pub(super) fn set_rhs(&mut self, b: &[f64]) {
        self.origin.fill(0.0);
        for (column, &value) in self.inverse.column_iter().zip(b) {
            self.origin.axpy(value, &column, 1.0);
        }
        self.slopes.copy_from(&self.gradient.1);
        self.slopes.gemv(1.0, &self.gradient.0, &self.origin, 1.0);
    }

    /// (10a): replaces `point` by the `y` that minimises the cost plus `β |y - point|² / 2`.
    pub(super) fn minimise_near(&mut self, point: &mut Vector, step_size: f64) {
        self.coordinates.gemv_tr(step_size, &self.basis, point, 0.0);
        self.coordinates
            .zip_zip_apply(&self.slopes, &self.curvatures, |pull, slope, curvature| {
                *pull = (*pull - slope) / (step_size + curvature);
            });
        point.copy_from(&self.origin);
        point.gemv(1.0, &self.basis, &self.coordinates, 1.0);
    }
}
