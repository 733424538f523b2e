//! What the theory predicts of the iteration.

/// What set-up found out about the iteration on a problem.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Analysis {
    /// The ratio of the extreme non-zero eigenvalues of `Z'QZ`.
    pub condition: f64,
    /// The first step size.
    pub step_size: f64,
    /// The share of the error that an iteration leaves at most, if there are no equalities.
    /// Active bounds that are nearly parallel to equalities raise it: see [`rate_bound`].
    pub convergence_factor: f64,
    /// The size of the matrices and iterates.
    pub memory_bytes: usize,
}

/// The bound (38) of Raghunathan and Di Cairano's MERL report, on the share of the error that an
/// iteration leaves near the optimum.
///
/// `norm` is `‖2 Z'MZ - I‖`, which (33) minimises. `cosine` is that of the least angle between
/// `A`'s rows and the active bounds. Both must be from 0 to 1.
///
/// The bound is a supremum, estimated from below on a grid of so many `steps`. The report has 100.
pub fn rate_bound(norm: f64, cosine: f64, steps: u32) -> f64 {
    let size = f64::from(steps);
    let grid = || (0..=steps).map(|i| f64::from(i) / size);
    let rest = |share: f64| (1.0 - share * share).sqrt();
    let bound = |zeta_u: f64, zeta_v: f64| {
        // The objective never falls as `c_F` or `α` grows, so both are as large as they may be.
        let most = ((zeta_u + zeta_v) / (2.0 * rest(cosine))).min(1.0);
        let alpha = (most * size + 1e-9).floor() / size;
        let gamma = (2.0 * cosine * alpha).min(rest(zeta_u) + rest(zeta_v));
        (norm * zeta_u + zeta_v).hypot(gamma) / 2.0
    };
    let bounds = grid().flat_map(|zeta_u| grid().map(move |zeta_v| bound(zeta_u, zeta_v)));
    bounds.fold(f64::NAN, f64::max)
}
