//! Theorem 2 of Ghadimi et al., which needs another second step than the projection.

use super::*;

/// Ghadimi et al.'s problem (18), whose second step shrinks where ours projects. Gives the
/// relative error of `w` after each of two iterations.
fn regularised_errors(step_size: f64, relaxation: f64) -> [f64; 2] {
    const DELTA: f64 = 3.0;
    let q = [[40.0, 1.0, 0.0], [1.0, 2.0, 0.3], [0.0, 0.3, 0.1]];
    let problem = Problem::new(&q, &[1.0, -2.0, 0.5]).unwrap();
    let hessian = &problem.p + crate::Matrix::identity(3, 3) * DELTA;
    let optimum = -hessian.cholesky().unwrap().solve(&problem.q);
    let options = Options::default().with_step_size(step_size).unwrap();
    let mut admm = Admm::new(&problem, options.with_relaxation(relaxation).unwrap()).unwrap();
    [(); 2].map(|()| {
        admm.advance(|v, _| v * step_size / (step_size + DELTA));
        (&admm.w - &optimum).norm() / optimum.norm()
    })
}

#[test]
fn the_regularised_problem_takes_one_iteration_at_rho_delta_and_alpha_2() {
    let errors = regularised_errors(3.0, 2.0);
    assert!(errors.iter().all(|&error| error < 1e-14), "{errors:?}");
    assert!(regularised_errors(6.0, 2.0)[0] > 0.01);
}

#[test]
fn without_relaxation_its_error_halves() {
    let [first, second] = regularised_errors(3.0, 1.0);
    assert!((first - 0.5).abs() < 1e-14 && (second - 0.25).abs() < 1e-14);
}
