//! Goldfarb and Idnani's factors of a set of normals `N`, in the metric of a Hessian `H`:
//! `J'HJ = I` and `J'N = [R; 0]`. With `H = I` this is a QR decomposition.

use nalgebra::{DMatrixView, linalg::givens::GivensRotation};

use crate::{Matrix, Vector};

/// A normal is in the span of others if they rebuild it to this share of their terms.
const DEPENDENT: f64 = 1e-12;

pub(crate) struct Factor<'a> {
    normals: &'a Matrix,
    /// Which columns of `normals` are in the set.
    rows: Vec<usize>,
    j: Matrix,
    r: Matrix,
}

/// A normal, split into what the set spans and the rest.
pub(crate) struct Split {
    row: usize,
    /// `J' normal`
    coordinates: Vector,
    /// The weights with which the set's normals come nearest to it.
    pub(crate) coupling: Vector,
    pub(crate) is_dependent: bool,
}

impl<'a> Factor<'a> {
    /// An empty set. `inverse_root` is any `J` with `J'HJ = I`.
    pub(crate) fn new(normals: &'a Matrix, inverse_root: Matrix) -> Self {
        let most = normals.nrows().min(normals.ncols());
        Self {
            normals,
            rows: Vec::new(),
            j: inverse_root,
            r: Matrix::zeros(most, most),
        }
    }

    pub(crate) fn orthogonal(normals: &'a Matrix) -> Self {
        Self::new(normals, Matrix::identity(normals.nrows(), normals.nrows()))
    }

    pub(crate) fn rows(&self) -> &[usize] {
        &self.rows
    }

    /// The directions that move none of the set's constraints.
    pub(crate) fn null_space(&self) -> DMatrixView<'_, f64> {
        self.j.columns_range(self.rows.len()..)
    }

    /// The shortest step that moves each of the set's constraints by `change(row)`.
    pub(crate) fn step(&self, change: impl Fn(usize) -> f64) -> Vector {
        let count = self.rows.len();
        let mut changes = Vector::from_fn(count, |i, _| change(self.rows[i]));
        let r = self.r.view((0, 0), (count, count));
        r.tr_solve_upper_triangular_mut(&mut changes);
        self.j.columns(0, count) * changes
    }

    /// The weights with which the set's normals come nearest to `vector`.
    pub(crate) fn weights(&self, vector: &Vector) -> Vector {
        self.unwind(self.j.columns(0, self.rows.len()).tr_mul(vector))
    }

    fn unwind(&self, mut coordinates: Vector) -> Vector {
        let r = self.r.view((0, 0), (coordinates.len(), coordinates.len()));
        r.solve_upper_triangular_mut(&mut coordinates);
        coordinates
    }

    pub(crate) fn split(&self, row: usize) -> Split {
        let (normal, count) = (self.normals.column(row), self.rows.len());
        let coordinates = self.j.tr_mul(&normal);
        let coupling = self.unwind(coordinates.rows(0, count).into());
        let (mut rest, mut terms) = (normal.into_owned(), normal.amax());
        for (&other, &weight) in self.rows.iter().zip(&coupling) {
            rest.axpy(-weight, &self.normals.column(other), 1.0);
            terms += weight.abs() * self.normals.column(other).amax();
        }
        Split {
            row,
            is_dependent: rest.amax() <= DEPENDENT * terms
                || !coordinates.rows_range(count..).norm().is_normal(),
            coordinates,
            coupling,
        }
    }

    /// How the point moves per unit of the split row's multiplier, and how fast its excess falls.
    pub(crate) fn response(&self, split: &Split) -> (Vector, f64) {
        let free = split.coordinates.rows_range(self.rows.len()..);
        (-(self.null_space() * free), free.norm_squared())
    }

    /// Adds each of the rows that the set does not span by then.
    pub(crate) fn extend(&mut self, rows: impl IntoIterator<Item = usize>) {
        for row in rows {
            let split = self.split(row);
            if !split.is_dependent {
                self.push(split);
            }
        }
    }

    /// Adds an independent row, with a Householder reflection of the null space.
    pub(crate) fn push(&mut self, split: Split) {
        let count = self.rows.len();
        let mut axis = split.coordinates.rows_range(count..).into_owned();
        let pivot = -axis.norm().copysign(axis[0]);
        axis[0] -= pivot;
        axis.normalize_mut();
        let image = self.null_space() * &axis;
        let mut null_space = self.j.columns_range_mut(count..);
        null_space.ger(-2.0, &image, &axis, 1.0);
        let mut column = self.r.column_mut(count);
        column.fill(0.0);
        (0..count).for_each(|i| column[i] = split.coordinates[i]);
        column[count] = pivot;
        self.rows.push(split.row);
    }

    /// Removes the row at `position`. Rotations make `R` triangular again.
    pub(crate) fn remove(&mut self, position: usize) {
        self.rows.remove(position);
        let count = self.rows.len();
        (position..count).for_each(|i| self.r.swap_columns(i, i + 1));
        for i in position..count {
            let pair = self.r.fixed_view::<2, 1>(i, i).into_owned();
            if let Some((rotation, _)) = GivensRotation::cancel_y(&pair) {
                let mut rows = self.r.fixed_rows_mut::<2>(i);
                rotation.rotate(&mut rows.columns_range_mut(i..count));
                let mut columns = self.j.fixed_columns_mut::<2>(i);
                rotation.inverse().rotate_rows(&mut columns);
            }
        }
    }
}
