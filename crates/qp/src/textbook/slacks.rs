//! The papers' form has no `G`: each of its rows becomes an equality and a bounded variable.

use crate::{Error, Matrix, Problem, Vector};

/// Appends the variables `s = Gx`, with `s <= h`. Their equalities follow those of `A`.
pub(super) fn papers_form(problem: &Problem) -> Result<Problem, Error> {
    let ((slacks, variables), equalities) = (problem.g.shape(), problem.b.len());
    let size = variables + slacks;
    if size > Problem::MAX_VARIABLES {
        return Err(Error(format!(
            "q and h have {size} entries together, but the textbook method's limit is {}: \
             use the exact method",
            Problem::MAX_VARIABLES
        )));
    }
    let longer = |vector: &Vector, len, value| vector.clone().resize_vertically(len, value);
    let mut a = problem.a.clone().resize(equalities + slacks, size, 0.0);
    a.view_range_mut(equalities.., ..variables)
        .copy_from(&problem.g);
    a.view_range_mut(equalities.., variables..)
        .fill_diagonal(-1.0);
    Ok(Problem {
        p: problem.p.clone().resize(size, size, 0.0),
        q: longer(&problem.q, size, 0.0),
        g: Matrix::zeros(0, size),
        h: Vector::zeros(0),
        a,
        b: longer(&problem.b, equalities + slacks, 0.0),
        lower: longer(&problem.lower, size, f64::NEG_INFINITY),
        upper: Vector::from_iterator(size, problem.upper.iter().chain(&problem.h).copied()),
    })
}
