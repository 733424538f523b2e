//! A QP as its user states it.

use crate::{Error, Matrix, Vector, input};

/// Minimise `x'Px/2 + q'x` with `Gx <= h`, `Ax = b` and `lb <= x <= ub`.
///
/// Matrices are given as rows. Without `G`, this is the form of the ADMM papers.
#[derive(Clone, Debug)]
pub struct Problem {
    pub(crate) p: Matrix,
    pub(crate) q: Vector,
    pub(crate) g: Matrix,
    pub(crate) h: Vector,
    pub(crate) a: Matrix,
    pub(crate) b: Vector,
    pub(crate) lower: Vector,
    pub(crate) upper: Vector,
}

impl Problem {
    /// The most variables that a problem may have, since all matrices are dense.
    pub const MAX_VARIABLES: usize = 2000;
    /// The most rows that `G` may have, and the most that `A` may.
    pub const MAX_ROWS: usize = 10_000;

    /// A problem with no constraints. `p` must be symmetric and positive semidefinite.
    pub fn new(p: &[impl AsRef<[f64]>], q: &[f64]) -> Result<Self, Error> {
        let size = q.len();
        if !(1..=Self::MAX_VARIABLES).contains(&size) {
            return Err(Error(format!(
                "q has {size} entries: give a problem with 1 to {} variables",
                Self::MAX_VARIABLES
            )));
        }
        if p.len() != size {
            return Err(Error(format!(
                "P has {} rows, but q has {size} entries: give one row per entry of q",
                p.len()
            )));
        }
        Ok(Self {
            q: input::vector("q", q, (size, "variable"), None)?,
            p: input::convex(input::matrix("P", p, size)?)?,
            g: Matrix::zeros(0, size),
            h: Vector::zeros(0),
            a: Matrix::zeros(0, size),
            b: Vector::zeros(0),
            lower: Vector::repeat(size, f64::NEG_INFINITY),
            upper: Vector::repeat(size, f64::INFINITY),
        })
    }

    /// Sets `Gx <= h`. An entry of `h` may be infinite.
    pub fn with_inequalities(mut self, g: &[impl AsRef<[f64]>], h: &[f64]) -> Result<Self, Error> {
        self.g = self.rows("G", g)?;
        self.h = input::vector("h", h, (g.len(), "row of G"), Some(f64::INFINITY))?;
        Ok(self)
    }

    /// Sets `Ax = b`. Rows may repeat or contradict each other.
    pub fn with_equalities(mut self, a: &[impl AsRef<[f64]>], b: &[f64]) -> Result<Self, Error> {
        self.a = self.rows("A", a)?;
        self.b = input::vector("b", b, (a.len(), "row of A"), None)?;
        Ok(self)
    }

    /// Sets `lb <= x <= ub`. Bounds may be infinite or equal. Crossed ones are infeasible.
    pub fn with_bounds(mut self, lb: &[f64], ub: &[f64]) -> Result<Self, Error> {
        let count = (self.q.len(), "entry of q");
        self.lower = input::vector("lb", lb, count, Some(f64::NEG_INFINITY))?;
        self.upper = input::vector("ub", ub, count, Some(f64::INFINITY))?;
        Ok(self)
    }

    fn rows(&self, name: &str, rows: &[impl AsRef<[f64]>]) -> Result<Matrix, Error> {
        if rows.len() > Self::MAX_ROWS {
            return Err(Error(format!(
                "{name} has {} rows, but the limit is {}: reduce the problem",
                rows.len(),
                Self::MAX_ROWS
            )));
        }
        input::matrix(name, rows, self.q.len())
    }

    /// The nearest point inside the bounds. NaN stays NaN.
    pub(crate) fn clamp(&self, x: &Vector) -> Vector {
        x.zip_zip_map(&self.lower, &self.upper, clamp)
    }
}

/// Unlike `f64::clamp` it bears crossed bounds, and unlike `f64::max` it keeps NaN.
#[inline]
pub(crate) fn clamp(value: f64, lower: f64, upper: f64) -> f64 {
    if value < lower {
        lower
    } else if value > upper {
        upper
    } else {
        value
    }
}
