//! The checks that a user's numbers pass on their way into a problem.

use crate::{Error, Matrix, Vector};

/// Squares of larger numbers, and their products, would overflow.
const MAX_MAGNITUDE: f64 = 1e100;
/// How far from symmetric, and from semidefinite, rounding may leave `P` with a unit diagonal.
const ROUNDING: f64 = 1e-10;

/// Refuses a value that is neither an ordinary number nor the `infinity` that its place allows.
fn check(value: f64, infinity: Option<f64>, place: impl Fn() -> String) -> Result<(), Error> {
    if value.abs() <= MAX_MAGNITUDE || Some(value) == infinity {
        return Ok(());
    }
    let or = infinity.map_or(String::new(), |open| format!(", or {open} for no limit"));
    Err(Error(format!(
        "{} is {value:e}: give a number within ±{MAX_MAGNITUDE:e}{or}",
        place()
    )))
}

/// One value for each of `count` things, which `each` names.
pub(crate) fn vector(
    name: &str,
    values: &[f64],
    (count, each): (usize, &str),
    infinity: Option<f64>,
) -> Result<Vector, Error> {
    if values.len() != count {
        return Err(Error(format!(
            "{name} has length {}, but needs {count}: give one entry per {each}",
            values.len()
        )));
    }
    for (index, &value) in values.iter().enumerate() {
        check(value, infinity, || format!("{name}[{index}]"))?;
    }
    Ok(Vector::from_column_slice(values))
}

pub(crate) fn matrix(
    name: &str,
    rows: &[impl AsRef<[f64]>],
    variables: usize,
) -> Result<Matrix, Error> {
    let mut matrix = Matrix::zeros(rows.len(), variables);
    for (index, row) in rows.iter().enumerate() {
        let name = format!("{name}[{index}]");
        let row = vector(&name, row.as_ref(), (variables, "entry of q"), None)?;
        matrix.set_row(index, &row.transpose());
    }
    Ok(matrix)
}

/// `P`, made exactly symmetric. Both tests see it with a unit diagonal, so units never matter.
pub(crate) fn convex(p: Matrix) -> Result<Matrix, Error> {
    let indefinite = |cause: String| {
        Error(format!(
            "P is not positive semidefinite, as {cause}: only convex problems can be solved"
        ))
    };
    let size = p.nrows();
    if let Some(i) = (0..size).find(|&i| p[(i, i)] < 0.0) {
        return Err(indefinite(format!("P[{i}][{i}] is {:?}", p[(i, i)])));
    }
    let roots = p.diagonal().map(f64::sqrt);
    let mut unit = Matrix::identity(size, size) * (1.0 + ROUNDING);
    for (i, j) in (0..size).flat_map(|i| (0..i).map(move |j| (i, j))) {
        let (below, above, scale) = (p[(i, j)], p[(j, i)], roots[i] * roots[j]);
        if (below - above).abs() > ROUNDING * scale.max(below.abs()) {
            return Err(Error(format!(
                "P is not symmetric, as P[{j}][{i}] is {above:?} but P[{i}][{j}] is {below:?}: \
                 give both triangles"
            )));
        }
        if below != 0.0 {
            unit[(i, j)] = below.midpoint(above) / scale;
        }
    }
    // Cholesky reads the lower triangle only.
    if unit.amax().is_infinite() || unit.cholesky().is_none() {
        return Err(indefinite("it has a negative eigenvalue".into()));
    }
    Ok((&p + p.transpose()) / 2.0)
}
