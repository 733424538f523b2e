//! Clarabel's answer.

use clarabel::algebra::CscMatrix;
use clarabel::solver::{
    DefaultSettings, DefaultSolver, IPSolver, NonnegativeConeT, SolverStatus, ZeroConeT,
};
use recede_qp::Status;

use crate::generate::{Matrix, Qp, rows};

/// The status and objective, unless Clarabel is unsure.
pub(crate) fn clarabel(qp: &Qp) -> Option<(Status, f64)> {
    let identity = Matrix::identity(qp.q.len(), qp.q.len());
    let blocks = [
        (&qp.a, &qp.b),
        (&qp.g, &qp.h),
        (&identity, &qp.ub),
        (&-&identity, &-&qp.lb),
    ];
    let (mut normals, mut limits): (Vec<_>, Vec<_>) = blocks
        .iter()
        .flat_map(|(matrix, limits)| rows(matrix).into_iter().zip(limits.iter().copied()))
        .filter(|(_, limit)| limit.is_finite())
        .unzip();
    // It needs at least one row.
    normals.push(vec![0.0; qp.q.len()]);
    limits.push(1.0);
    let cones = [
        ZeroConeT(qp.b.len()),
        NonnegativeConeT(limits.len() - qp.b.len()),
    ];
    let settings = DefaultSettings {
        verbose: false,
        ..DefaultSettings::default()
    };
    let (p, a) = (
        CscMatrix::from(&rows(&qp.p.upper_triangle())),
        CscMatrix::from(&normals),
    );
    let mut solver =
        DefaultSolver::new(&p, qp.q.as_slice(), &a, &limits, &cones, settings).unwrap();
    solver.solve();
    let status = match solver.solution.status {
        // On some unbounded problems it stops far out, where its relative tests pass.
        SolverStatus::Solved if solver.solution.x.iter().all(|x| x.abs() < 1e6) => Status::Optimal,
        SolverStatus::PrimalInfeasible => Status::Infeasible,
        SolverStatus::DualInfeasible => Status::Unbounded,
        _ => return None,
    };
    Some((status, solver.solution.obj_val))
}
