//! The part of norm limits in a certificate. Each function takes the weights of one stage.
//!
//! With weights `p` on the rows of `of` and any `ν >= |p|`, the Cauchy-Schwarz inequality gives
//! `p'of - ν slope along <= ν max` wherever the limit holds. So a norm enters the weighted sum as one
//! linear limit, of weight `ν`.

use crate::linalg::Real;
use crate::ocp::{NormRows, Tables, length};

/// `ν`: what the row of `along` has, if that is enough.
fn weight<T: Real>(norm: &NormRows<T>, weights: &[T]) -> T {
    let least = length(&weights[norm.first..][..norm.count]);
    match norm.has_slope.then(|| -weights[norm.first + norm.count]) {
        Some(given) if given > least => given,
        _ => least,
    }
}

/// Gives each row of `along` its weight `-ν`.
#[inline(never)]
pub(super) fn support<T: Real>(tables: &Tables<'_, T>, weights: &mut [T]) {
    for norm in tables.norms.iter().filter(|norm| norm.has_slope) {
        weights[norm.first + norm.count] = -weight(norm, weights);
    }
}

/// Where an input has no tighter limit of its own to cancel its `gradient`, a norm that it is in does.
/// Sloped ones come first, since what they take raises the gradient of their `along`.
#[inline(never)]
pub(super) fn cancel_inputs<T: Real>(
    tables: &Tables<'_, T>,
    first_row: usize,
    weights: &mut [T],
    gradient: &mut [T],
) {
    let (inputs, short) = (tables.sizes.inputs, T::padded(tables.sizes.inputs));
    // Each row of such a norm is one input, times its slope if it is `along`.
    let input_of = |place: usize| {
        let row = &tables.dynamics.input_adjoint[(tables.sizes.states + place) * short..][..inputs];
        row.iter().copied().enumerate().find(|it| it.1 != T::zero())
    };
    for has_slope in [true, false] {
        let norms = tables.norms.iter();
        for norm in norms.filter(|it| it.is_of_inputs && it.has_slope == has_slope) {
            for (place, weight) in weights
                .iter_mut()
                .enumerate()
                .skip(norm.first)
                .take(norm.count)
            {
                let Some((input, entry)) = input_of(place) else {
                    continue;
                };
                let row = first_row + input;
                let own = tables.bound(row, -gradient[input]) / tables.scale[row];
                if own.is_infinite()
                    || !has_slope
                        && -gradient[input].signum() * own >= norm.max * (T::one() - T::ROUNDING)
                {
                    *weight -= gradient[input] / entry;
                    gradient[input] = T::zero();
                }
            }
            let along = norm.first + norm.count;
            if let Some((input, slope)) = has_slope.then(|| input_of(along)).flatten() {
                let needed = -weight(norm, weights);
                gradient[input] += (needed - weights[along]) * slope;
                weights[along] = needed;
            }
        }
    }
}

/// Leaves each norm's `ν` on its first row alone, and passes `-ν max` to `add`.
#[inline(never)]
pub(super) fn condense<T: Real>(tables: &Tables<'_, T>, weights: &mut [T], mut add: impl FnMut(T)) {
    for norm in tables.norms {
        let weight = weight(norm, weights);
        add(-weight * norm.max);
        weights[norm.places()].fill(T::zero());
        weights[norm.first] = weight;
    }
}
