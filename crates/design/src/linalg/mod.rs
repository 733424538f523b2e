//! Dense building blocks of the set-up.

pub(crate) mod modes;

use nalgebra::{DMatrix, DVector};

pub(crate) type Matrix = DMatrix<f64>;

/// A sum below this share of its terms is what rounding leaves of an exact zero.
pub(crate) const CANCELLED: f64 = 1e-13;

/// A direction whose effect is below this share of its terms has none.
pub(crate) const RANK_TOLERANCE: f64 = 1e-11;

/// The matrices on top of each other. Narrow ones are filled up with zeros on the right.
pub(crate) fn stacked(parts: &[&Matrix]) -> Matrix {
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
pub(crate) fn joined(parts: &[&Matrix]) -> Matrix {
    let width = parts.iter().map(|part| part.ncols()).sum();
    let entries = parts.iter().flat_map(|part| part.as_slice()).copied();
    Matrix::from_iterator(parts[0].nrows(), width, entries)
}

/// Each row times its factor.
pub(crate) fn rows_scaled(matrix: &Matrix, factors: &[f64]) -> Matrix {
    matrix.map_with_location(|row, _, entry| entry * factors[row])
}

/// Each column times its factor.
pub(crate) fn columns_scaled(matrix: &Matrix, factors: &[f64]) -> Matrix {
    matrix.map_with_location(|_, column, entry| entry * factors[column])
}

pub(crate) fn row_norms(matrix: &Matrix) -> DVector<f64> {
    DVector::from_iterator(matrix.nrows(), matrix.row_iter().map(|row| row.norm()))
}

/// `left right`, with an exact zero wherever the terms cancel.
pub(crate) fn clean_product(left: &Matrix, right: &Matrix) -> Matrix {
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
pub(crate) fn triangle(mut matrix: Matrix, height: usize) -> Matrix {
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
pub(crate) fn cholesky(weight: &Matrix) -> Matrix {
    cholesky_above(weight, &weight.diagonal())
}

/// The same for a weight whose diagonal was summed from terms of these sizes.
///
/// This is Cholesky's method with pivots judged against those terms. Rounding must not pass for
/// rank: the factor would turn an error of 1e-16 into a weight of 1e-8.
pub(crate) fn cholesky_above(weight: &Matrix, terms: &DVector<f64>) -> Matrix {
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

/// The largest magnitude of an eigenvalue, as the limit of `|A^k|^(1/k)`. Unlike the QR
/// algorithm, squaring always ends.
pub(crate) fn spectral_radius(mut power: Matrix) -> f64 {
    const SQUARINGS: i32 = 36;
    let mut logarithm = 0.0;
    for squarings in 0..SQUARINGS {
        let size = power.amax();
        if size == 0.0 {
            return 0.0;
        }
        logarithm += size.ln() * 0.5_f64.powi(squarings);
        power /= size;
        power = &power * &power;
    }
    logarithm.exp()
}

/// Orthonormal bases of the row space and the null space of a matrix whose terms are near 1.
pub(crate) fn split(matrix: &Matrix) -> (Matrix, Matrix) {
    let size = matrix.ncols();
    if size == 0 {
        return (Matrix::zeros(0, 0), Matrix::zeros(0, 0));
    }
    let (q, r, _) = matrix
        .transpose()
        .resize_horizontally(size.max(matrix.nrows()), 0.0)
        .col_piv_qr()
        .unpack();
    let rank = (0..size)
        .take_while(|&i| r[(i, i)].abs() > RANK_TOLERANCE)
        .count();
    (q.columns(0, rank).into(), q.columns_range(rank..).into())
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

    #[test]
    fn the_radius_is_right_for_rotations_jordan_blocks_and_deadbeat_loops() {
        for (matrix, radius) in [
            (dmatrix![0.54, -0.72; 0.72, 0.54], 0.9),
            (dmatrix![1.0, 1e3; 0.0, 1.0], 1.0),
            (dmatrix![-1.5, 0.0; 7.0, 0.2], 1.5),
            (dmatrix![0.0, 1.0; 0.0, 0.0], 0.0),
        ] {
            assert!((spectral_radius(matrix) - radius).abs() < 1e-8, "{radius}");
        }
    }
}
