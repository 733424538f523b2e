//! The test of a certificate of infeasibility.
//!
//! A ray weights some limits. The plant's own adjoint turns their weighted sum into a constant
//! plus a term per input, and each of those terms is cancelled by that input's limit. If the
//! constant then exceeds the weighted limits, no inputs keep them all (Farkas' lemma). The test
//! reads neither `G` nor the factor, so no rounding in the search can make it pass.

use core::iter::zip;
use core::mem;

use super::norms;
use crate::linalg::{Arch, Arena, Real, Simd, dispatch, magnitude, products};
use crate::ocp::{Sizes, Tables};

pub(crate) struct Farkas<'a, T> {
    arch: Arch,
    /// Per row: the weight per unit of the unscaled signal, positive for an upper limit. That of a
    /// norm is on its first row.
    pub(crate) weights: &'a mut [T],
    costate: &'a mut [T],
    earlier: &'a mut [T],
    gradient: &'a mut [T],
    /// How large the last ray's unlimited inputs, per unit of its rows' usual size, would have to be
    /// for what it neglected of them to undo it.
    pub(crate) reach: T,
}

/// One limit of a ray, in scaled units.
#[derive(Clone, Copy)]
pub(crate) struct Term<T> {
    pub(crate) row: usize,
    pub(crate) weight: T,
    pub(crate) bound: T,
}

/// The weighted sum of `row - limit`, and the magnitude of its terms.
struct Balance<T> {
    excess: T,
    terms: T,
    /// The weights of unlimited inputs that were taken for rounding.
    neglected: T,
}

impl<T: Real> Balance<T> {
    #[inline(always)]
    fn add(&mut self, term: T) {
        self.excess += term;
        self.terms += term.abs();
    }
}

impl<'a, T: Real> Farkas<'a, T> {
    pub(crate) fn new(arch: Arch, sizes: Sizes, arena: &mut Arena<'a, T>) -> Self {
        Self {
            arch,
            weights: arena.reals(sizes.rows()),
            costate: arena.reals(sizes.states),
            earlier: arena.reals(sizes.states),
            gradient: arena.reals(sizes.inputs),
            reach: T::zero(),
        }
    }

    /// Whether the ray proves that no plan from `state` keeps the limits. If the plant has affine terms,
    /// the parameters follow the state.
    pub(crate) fn holds(
        &mut self,
        tables: &Tables<'_, T>,
        state: &[T],
        ray: impl Iterator<Item = Term<T>> + Clone,
    ) -> bool {
        let Sizes {
            inputs,
            rows_per_stage,
            ..
        } = tables.sizes;
        let size = ray
            .clone()
            .fold(T::zero(), |sum, term| sum + term.weight.abs());
        let negligible = size * T::NEGLIGIBLE;
        let mut balance = Balance {
            excess: T::zero(),
            terms: T::zero(),
            neglected: T::zero(),
        };
        let mut stages = 0;
        self.weights.fill(T::zero());
        for Term { row, weight, bound } in ray {
            let is_decision =
                row % rows_per_stage < inputs && !tables.is_blocked(row / rows_per_stage);
            let is_of_norm = row % rows_per_stage >= tables.box_rows();
            if !is_decision && weight.abs() > negligible && (is_of_norm || bound.is_finite()) {
                self.weights[row] = weight * tables.scale[row];
                if !is_of_norm {
                    balance.add(-weight * bound);
                }
                // Rows that cancel each other leave their rounding in the constant.
                balance.terms += weight.abs() * state_terms(tables, state, row);
                stages = stages.max(row / rows_per_stage + 1);
            }
        }
        dispatch!(
            self.arch,
            cancel_inputs(self, tables, (stages, negligible), state, &mut balance)
        );
        let usual = (balance.terms / size).max(tables.input_range.min(T::one()));
        self.reach = balance.excess / (balance.neglected * usual);
        balance.excess > T::CERTIFICATE_MARGIN * balance.terms
            && magnitude(self.weights).is_finite()
    }
}

/// The magnitude of what the state contributes to a row.
pub(crate) fn state_terms<T: Real>(tables: &Tables<'_, T>, state: &[T], row: usize) -> T {
    let entries = tables.unconstrained_map[row..]
        .iter()
        .step_by(tables.height());
    zip(entries, state).fold(T::zero(), |sum, (&entry, &value)| {
        sum + (entry * value).abs()
    })
}

/// Runs the adjoint back to the present. An input with no limit on the side that is needed
/// makes the balance infinitely negative.
#[inline(always)]
fn cancel_inputs<T: Real, S: Simd>(
    simd: S,
    certificate: &mut Farkas<'_, T>,
    tables: &Tables<'_, T>,
    (stages, negligible): (usize, T),
    state: &[T],
    balance: &mut Balance<T>,
) {
    let Sizes {
        states,
        inputs,
        rows_per_stage,
        ..
    } = tables.sizes;
    let (a_adjoint, c_adjoint) = tables
        .dynamics
        .state_adjoint
        .split_at(certificate.costate.len() * states);
    let (b_adjoint, d_adjoint) = tables
        .dynamics
        .input_adjoint
        .split_at(certificate.gradient.len() * states);
    let (mut costate, mut earlier) = (&mut *certificate.costate, &mut *certificate.earlier);
    costate.fill(T::zero());
    let (state, parameters) = state.split_at(states);
    for stage in (0..stages).rev() {
        let first = stage * rows_per_stage;
        if !tables.norms.is_empty() {
            norms::support(tables, &mut certificate.weights[first..]);
        }
        let (weights, later) = (
            &certificate.weights[first..][..rows_per_stage],
            &costate[..states],
        );
        products(
            simd,
            certificate.gradient,
            [(d_adjoint, weights), (b_adjoint, later)],
        );
        products(simd, earlier, [(c_adjoint, weights), (a_adjoint, later)]);
        let affine = tables.affine.terms(parameters, stage, [later, weights]);
        affine.for_each(|term| balance.add(term));
        mem::swap(&mut costate, &mut earlier);
        if !tables.norms.is_empty() {
            let weights = &mut certificate.weights[first..];
            if !tables.is_blocked(stage) {
                norms::cancel_inputs(tables, first, weights, certificate.gradient);
            }
            norms::condense(tables, weights, |term| balance.add(term));
        }
        if tables.is_blocked(stage) {
            // This input is the remembered one, so its term falls to the block's first.
            zip(
                &mut costate[states - inputs..states],
                &*certificate.gradient,
            )
            .for_each(|(costate, &gradient)| *costate += gradient);
            continue;
        }
        for (row, &gradient) in zip(first..first + inputs, &*certificate.gradient) {
            let weight = -gradient / tables.scale[row];
            if weight.abs() > negligible || weight.is_nan() {
                certificate.weights[row] = -gradient;
                balance.add(-weight * tables.bound(row, weight));
            } else if tables.bound(row, weight).is_infinite() {
                balance.neglected += weight.abs();
            }
        }
    }
    zip(&*costate, state).for_each(|(&costate, &value)| balance.add(costate * value));
}
