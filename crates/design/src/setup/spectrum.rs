//! The extreme eigenvalues that set ADMM's step size.

use nalgebra::DVector;

use super::riccati::Law;
use super::stage::Stage;
use crate::linalg::{Matrix, spectral_radius};

/// Enough for two digits, and a step size needs no more.
const LANCZOS_STEPS: usize = 30;

/// The largest eigenvalue of `M'M`, where `M` takes the perturbations of `laws` to the signals
/// `outputs[k] [input; state]` of all stages. Lanczos' method needs only products with `M'M`,
/// so the time is linear in the horizon.
pub(super) fn largest_eigenvalue(stage: &Stage, laws: &[Law], outputs: &[Matrix]) -> f64 {
    let size = laws.len() * stage.inputs();
    // The golden ratio gives a start with no pattern that a plant could share.
    let mut vector = DVector::from_fn(size, |i, _| {
        ((i * i + 1) as f64 * 0.618_033_988_749_895).fract() - 0.5
    })
    .normalize();
    let (mut previous, mut link) = (DVector::<f64>::zeros(size), 0.0_f64);
    let mut tridiagonal = Matrix::zeros(LANCZOS_STEPS + 1, LANCZOS_STEPS + 1);
    for step in 0..LANCZOS_STEPS.min(size) {
        let mut next = normal_product(stage, laws, outputs, &vector) - link * previous;
        let diagonal = next.dot(&vector);
        next -= diagonal * &vector;
        link = next.norm();
        tridiagonal[(step, step)] = diagonal;
        if link <= 1e-8 * diagonal {
            break;
        }
        (tridiagonal[(step + 1, step)], tridiagonal[(step, step + 1)]) = (link, link);
        (previous, vector) = (vector, next / link);
    }
    spectral_radius(tridiagonal.resize(LANCZOS_STEPS, LANCZOS_STEPS, 0.0))
}

fn normal_product(
    stage: &Stage,
    laws: &[Law],
    outputs: &[Matrix],
    perturbations: &DVector<f64>,
) -> DVector<f64> {
    let (states, inputs) = (stage.states(), stage.inputs());
    let mut state = DVector::zeros(states);
    let mut multipliers = Vec::with_capacity(laws.len());
    for (index, (law, output)) in laws.iter().zip(outputs).enumerate() {
        let input =
            &law.feedback * &state + &law.perturbation * perturbations.rows(index * inputs, inputs);
        multipliers.push(output.tr_mul(
            &(output.columns(0, inputs) * &input + output.columns(inputs, states) * &state),
        ));
        state = &stage.a * state + &stage.b * input;
    }
    let (mut costate, mut product) = (DVector::zeros(states), perturbations.clone());
    for (index, (law, multiplier)) in laws.iter().zip(multipliers).enumerate().rev() {
        let gradient = multiplier.rows(0, inputs) + stage.b.tr_mul(&costate);
        costate = multiplier.rows(inputs, states)
            + stage.a.tr_mul(&costate)
            + law.feedback.tr_mul(&gradient);
        product
            .rows_mut(index * inputs, inputs)
            .copy_from(&law.perturbation.tr_mul(&gradient));
    }
    product
}
