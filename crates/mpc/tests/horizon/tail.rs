//! The terminal cost `"riccati"`, for positive definite weights and a generic plant.

use crate::Matrix;
use crate::problem::Problem;
use crate::qp::Qp;
use crate::reference::{Plant, Signals, constants, minus};

/// The weight on `[x; previous input]`, by value iteration.
pub(crate) fn weight(problem: &Problem) -> Option<Matrix> {
    let [n, m, ..] = problem.sizes();
    let ([a, b, _], [c, d, _], kept) = (&problem.dynamics, &problem.outputs, n + m);
    let all = Matrix::identity(kept + m, kept + m);
    let (x, u) = (all.rows(0, n), all.rows(kept, m));
    let signals = [c * x + d * u, u.into(), u - all.rows(n, m)];
    let terms = signals.iter().zip(&problem.weights);
    let stage: Matrix = terms.map(|(it, weight)| it.tr_mul(weight) * it).sum();
    let mut next = (a * x + b * u).resize_vertically(kept, 0.0);
    next.rows_mut(n, m).copy_from(&u);
    let mut cost = Matrix::zeros(kept, kept);
    for _ in 0..2000 {
        let total = &stage + next.tr_mul(&cost) * &next;
        // The Schur complement of the input's block.
        let cross = total.view_range(kept.., ..kept);
        let inverse = total.view_range(kept.., kept..).try_inverse()?;
        let longer =
            (total.view_range(..kept, ..kept) - cross.tr_mul(&inverse) * cross).symmetric_part();
        if (&longer - &cost).amax() <= 1e-14 * longer.amax() {
            return Some(longer);
        }
        cost = longer;
    }
    None
}

/// The `[x; u]` at rest under the signals of `time`.
pub(crate) fn steady_state(plant: &Plant, time: usize) -> Option<Signals> {
    let ([n, m, _, p], mut qp) = (plant.0.sizes(), Qp::default());
    let both: Signals = (0..n + m).map(|_| qp.variable()).collect();
    let (state, input) = both.split_at(n);
    qp.equalities = minus(state, &plant.next(state, input, time));
    let error = minus(&plant.output(state, input, time), &plant.reference(time));
    if p < m {
        qp.equalities.extend(error);
        qp.add_square_cost(&minus(input, &plant.input_target()), &plant.0.weights[1]);
    } else {
        qp.add_square_cost(&error, &plant.0.weights[0]);
    }
    let point = qp.solve_exactly()?.point;
    (crate::largest(point.iter().copied()) < 100.0).then(|| constants(&point))
}
