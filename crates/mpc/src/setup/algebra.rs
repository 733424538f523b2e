//! Dense building blocks of the set-up.

use nalgebra::{DMatrix, DVector};

pub(super) type Matrix = DMatrix<f64>;

/// A sum below this share of its terms is what rounding leaves of an exact zero.
pub(super) const CANCELLED: f64 = 1e-13;

/// The matrices on top of each other. Narrow ones are filled up with zeros on the right.
pub(super) fn stacked(parts: &[&Matrix]) -> Matrix {
    let height = parts.iter().map(|part| part.nrows()).sum();
    let width = parts.iter().map(|part| part.ncols()).max().unwrap_or(0);
    let (mut whole, mut top) = (Matrix::zeros(height, width), 0);
    for part in parts {
        whole.view_mut((top, 0), part.shape()).copy_from(*part);
        top += part.nrows();
    }
    whole
}

/// The matrices side by side. All have the same height.
pub(super) fn joined(parts: &[&Matrix]) -> Matrix {
    let width = parts.iter().map(|part| part.ncols()).sum();
    let entries = parts.iter().flat_map(|part| part.as_slice()).copied();
    Matrix::from_iterator(parts[0].nrows(), width, entries)
}

/// Each row times its factor.
pub(super) fn rows_scaled(matrix: &Matrix, factors: &[f64]) -> Matrix {
    matrix.map_with_location(|row, _, entry| entry * factors[row])
}

/// Each column times its factor.
pub(super) fn columns_scaled(matrix: &Matrix, factors: &[f64]) -> Matrix {
    matrix.map_with_location(|_, column, entry| entry * factors[column])
}

pub(super) fn row_norms(matrix: &Matrix) -> DVector<f64> {
    DVector::from_iterator(matrix.nrows(), matrix.row_iter().map(|row| row.norm()))
}

/// `left right`, with an exact zero wherever the terms cancel.
pub(super) fn clean_product(left: &Matrix, right: &Matrix) -> Matrix {
    let terms = left.abs() * right.abs();
    (left * right).zip_map(&terms, |sum, terms| {
        if sum.abs() < CANCELLED * terms {
            0.0
        } else {
            sum
        }
    })
}

/// The first `height` rows of an upper triangle `R` with `R'R = matrix' matrix`.
///
/// This is Householder's method with Powell and Reid's row pivoting, which nalgebra lacks.
/// Without it the rounding of a heavily weighted row lands in the light ones.
pub(super) fn triangle(mut matrix: Matrix, height: usize) -> Matrix {
    let (rows, width) = matrix.shape();
    for index in 0..height.min(rows).min(width) {
        let pivot = index + matrix.view_range(index.., index).iamax();
        matrix.swap_rows(index, pivot);
        let (mut column, mut rest) = matrix.columns_range_pair_mut(index, index + 1..);
        let mut reflector = column.rows_range_mut(index..);
        let first = reflector[0];
        if first == 0.0 {
            continue;
        }
        // In units of the largest entry no square can overflow.
        reflector /= first;
        let norm = reflector.norm();
        reflector[0] += norm;
        let factor = -(norm * reflector[0]).recip();
        for mut other in rest.rows_range_mut(index..).column_iter_mut() {
            other.axpy(factor * reflector.dot(&other), &reflector, 1.0);
        }
        reflector.fill(0.0);
        reflector[0] = -norm * first;
    }
    matrix.resize_vertically(height, 0.0)
}

/// A Cholesky factor `L'L = weight` of a semidefinite matrix, with as many rows as its rank.
pub(super) fn cholesky(weight: &Matrix) -> Matrix {
    cholesky_above(weight, &weight.diagonal())
}

/// The same for a weight whose diagonal was summed from terms of these sizes.
///
/// This is Cholesky's method with pivots judged against those terms. Rounding must not pass for
/// rank: the factor would turn an error of 1e-16 into a weight of 1e-8.
pub(super) fn cholesky_above(weight: &Matrix, terms: &DVector<f64>) -> Matrix {
    let size = weight.nrows();
    let (mut rest, mut factor) = (weight.clone(), Matrix::zeros(size, size));
    for rank in 0..size {
        let shares = (0..size)
            .filter(|&i| terms[i] > 0.0)
            .map(|i| (i, rest[(i, i)] / terms[i]));
        let pivot = shares
            .filter(|&(_, share)| share > CANCELLED)
            .max_by(|a, b| a.1.total_cmp(&b.1));
        let Some((pivot, _)) = pivot else {
            return factor.resize_vertically(rank, 0.0);
        };
        let column = rest.column(pivot) / rest[(pivot, pivot)].sqrt();
        rest.ger(-1.0, &column, &column, 1.0);
        rest.row_mut(pivot).fill(0.0);
        rest.column_mut(pivot).fill(0.0);
        factor.row_mut(rank).tr_copy_from(&column);
    }
    factor
}

#[cfg(test)]
mod tests {
    use nalgebra::{dmatrix, dvector};

    use super::*;

    #[test]
    fn a_factor_has_the_rank_of_its_weight_in_any_units() {
        let direction = dvector![3e-7, 0.7, 0.0, 1e5];
        let weight = &direction * direction.transpose();
        let found = cholesky(&weight);
        assert_eq!(found.nrows(), 1);
        for (found, wanted) in found.tr_mul(&found).iter().zip(&weight) {
            assert!((found - wanted).abs() <= 1e-15 * wanted.abs());
        }
        assert_eq!(cholesky(&dmatrix![1e-9, 0.0; 0.0, 1e6]).nrows(), 2);
    }

    #[test]
    fn only_cancellation_is_cleaned_away() {
        let left = dmatrix![0.1, 0.2, -0.3; 1e-200, 0.0, 0.0];
        assert_eq!(
            clean_product(&left, &dmatrix![1.0; 1.0; 1.0]),
            dmatrix![0.0; 1e-200]
        );
    }
}
