//! Whether rounding in the tables can move the optimum, and problems that measure by how much.
//!
//! The solver's tests are exact for its tables. But where weights lie many orders of magnitude
//! apart, the last digit of a heavy term can outweigh a light one. No bound on that is sharp, so
//! such a problem is solved again with other last digits, and the answers must agree.

use recede_solver::Real;

use super::condensed::Condensed;
use super::limits::ScaledLimits;
use super::riccati::Law;
use super::stage::Stage;
use crate::linalg::{Matrix, spectral_radius};
use crate::{Problem, ProblemError};

/// Below this, rounding moves an input by about 1e-10 of its range, a thousandth of what it may.
const HARMLESS: f64 = 1e6;

/// The seed and sign of each other rounding. One alone agrees by chance too often. Opposite ones
/// cannot both push an input against the same limit.
pub(super) const ROUNDINGS: [(u64, f64); 3] = [(0, 1.0), (0, -1.0), (1, 1.0)];

/// Cancellation lets a share of each multiplier leak into other directions. The multipliers are as large
/// as the widest range of the first stage, or as the cancelling terms themselves.
pub(super) fn may_matter(laws: &[Law], condensed: &Condensed, limits: &ScaledLimits) -> bool {
    let leak = laws
        .iter()
        .map(|law| law.cancellation)
        .fold(condensed.cancellation, f64::max);
    let first_stage = 0..condensed.scale.len() / laws.len();
    let ranges = first_stage.map(|row| limits.upper[row] - limits.lower[row]);
    let widest = ranges.filter(|range| range.is_finite()).fold(0.0, f64::max);
    leak * leak.max(widest / limits.input_range) > HARMLESS
}

/// Whether an unstable mode magnifies rounding enough to matter while no input may answer it.
pub(super) fn grows_in_a_block(problem: &Problem) -> Result<bool, ProblemError> {
    const HOPELESS: f64 = 1e9;
    let Some(&longest) = problem.blocks().iter().max() else {
        return Ok(false);
    };
    let radius = spectral_radius(problem.model.a.clone());
    let growth = radius.powi(longest as i32 - 1);
    if growth > HOPELESS {
        let most = 1 + HOPELESS.log(radius) as usize;
        return Err(ProblemError::new(
            "horizon",
            format!(
                "an unstable mode grows by more than {HOPELESS:e} while the input is blocked for \
                 {longest} ticks: choose `horizon`, `control_horizon` or `blocks` so that no block \
                 is longer than {most}"
            ),
        ));
    }
    Ok(growth * growth > HARMLESS)
}

/// The stage and terminal cost, with each entry moved by a few units of its last place in `T`.
pub(super) fn rerounded<T: Real>(
    stage: &Stage,
    terminal: &Matrix,
    (seed, sign): (u64, f64),
) -> (Stage, Matrix) {
    let mut random = fastrand::Rng::with_seed(seed);
    // The rate of a blocked input must stay an exact zero.
    let is_exact = |entry: f64| !stage.blocked.is_empty() && entry.abs() == 1.0;
    let mut moved = |matrix: &Matrix| {
        matrix.map(|entry| {
            let error = entry * T::epsilon().widened() * sign * (8.0 * random.f64() - 4.0);
            if is_exact(entry) {
                entry
            } else {
                entry + error
            }
        })
    };
    let [a, b, c, d, cost] = [&stage.a, &stage.b, &stage.c, &stage.d, &stage.cost].map(&mut moved);
    (
        Stage {
            a,
            b,
            c,
            d,
            cost,
            ..stage.clone()
        },
        moved(terminal),
    )
}
