//! `G = M M'` applied by a backward and a forward pass over the stages, in time linear in the
//! horizon. The forward pass simulates the plant, so its rows are a true trajectory however
//! large the multipliers are.

use core::mem;

use super::diagonals::Diagonals;
use crate::linalg::{
    Arch, Arena, Real, Simd, dispatch, multiply_add, products, squared_norm, tall_products,
};
use crate::ocp::{Gains, Sizes, Tables};

pub(crate) struct Sweep<'a, T> {
    pub(super) arch: Arch,
    diagonals: Diagonals<'a>,
    /// Per row and unscaled: the multipliers on the way back, the signals on the way forward.
    pub(crate) signals: &'a mut [T],
    /// Each stage's perturbation, padded.
    perturbation: &'a mut [T],
    state: &'a mut [T],
    next: &'a mut [T],
    input: &'a mut [T],
}

impl<'a, T: Real> Sweep<'a, T> {
    pub(crate) fn new(arch: Arch, tables: &Tables<'_, T>, arena: &mut Arena<'a, T>) -> Self {
        let sizes = tables.sizes;
        Self {
            arch,
            diagonals: Diagonals::new(tables, arena),
            // The last stage writes whole registers, past its own rows.
            signals: arena.reals(sizes.rows() + T::PADDING),
            perturbation: arena.reals(sizes.stages * T::padded(sizes.inputs)),
            state: arena.reals(sizes.states),
            next: arena.reals(sizes.states),
            input: arena.reals(sizes.inputs),
        }
    }

    /// `perturbation = M' multipliers`, for multipliers in `signals` that end after `stages` stages.
    /// Returns `perturbation' perturbation`.
    pub(crate) fn backward(
        &mut self,
        tables: &Tables<'_, T>,
        gains: &Gains<'_, T>,
        stages: usize,
    ) -> T {
        if self.has_diagonals() {
            return dispatch!(
                self.arch,
                backward_by_diagonals(self, tables, gains, stages)
            );
        }
        dispatch!(self.arch, backward(self, tables, gains, stages))
    }

    /// `signals = M perturbation`, over the first `stages` stages.
    pub(crate) fn forward(&mut self, tables: &Tables<'_, T>, gains: &Gains<'_, T>, stages: usize) {
        if self.has_diagonals() {
            return dispatch!(self.arch, forward_by_diagonals(self, tables, gains, stages));
        }
        dispatch!(self.arch, forward(self, tables, gains, stages));
    }

    #[inline(always)]
    fn has_diagonals(&self) -> bool {
        (const { T::PADDING > 1 }) && !self.diagonals.is_empty()
    }

    /// `out = base + weight M perturbation`
    pub(crate) fn add_product(
        &mut self,
        tables: &Tables<'_, T>,
        gains: &Gains<'_, T>,
        out: &mut [T],
        (base, weight): (&[T], T),
    ) {
        self.forward(tables, gains, tables.sizes.stages);
        dispatch!(
            self.arch,
            multiply_add(out, base, weight, [tables.scale, self.signals])
        );
    }
}

#[inline(always)]
fn backward<T: Real, S: Simd>(
    simd: S,
    sweep: &mut Sweep<'_, T>,
    tables: &Tables<'_, T>,
    gains: &Gains<'_, T>,
    stages: usize,
) -> T {
    let Sizes {
        states,
        inputs,
        rows_per_stage,
        ..
    } = tables.sizes;
    let (tall, short) = (sweep.state.len(), sweep.input.len());
    let (a_adjoint, c_adjoint) = tables.dynamics.state_adjoint.split_at(tall * states);
    let (b_adjoint, d_adjoint) = tables.dynamics.input_adjoint.split_at(short * states);
    let (mut costate, mut earlier) = (&mut *sweep.state, &mut *sweep.next);
    costate.fill(T::zero());
    sweep.perturbation[stages * short..].fill(T::zero());
    for stage in (0..stages).rev() {
        let multipliers = &sweep.signals[stage * rows_per_stage..][..rows_per_stage];
        let later = &costate[..states];
        products(
            simd,
            sweep.input,
            [(d_adjoint, multipliers), (b_adjoint, later)],
        );
        let gradient = &sweep.input[..inputs];
        let feedback = &gains.feedback_adjoint[stage * inputs * tall..];
        products(
            simd,
            earlier,
            [
                (c_adjoint, multipliers),
                (a_adjoint, later),
                (feedback, gradient),
            ],
        );
        let factor = &gains.perturbation_adjoint[stage * inputs * short..];
        products(
            simd,
            &mut sweep.perturbation[stage * short..][..short],
            [(factor, gradient)],
        );
        mem::swap(&mut costate, &mut earlier);
    }
    squared_norm(simd, (sweep.perturbation, short), short, stages)
}

#[inline(always)]
fn forward<T: Real, S: Simd>(
    simd: S,
    sweep: &mut Sweep<'_, T>,
    tables: &Tables<'_, T>,
    gains: &Gains<'_, T>,
    stages: usize,
) {
    let Sizes {
        states,
        inputs,
        rows_per_stage,
        ..
    } = tables.sizes;
    let (tall, short, wide) = (
        sweep.state.len(),
        sweep.input.len(),
        T::padded(rows_per_stage),
    );
    let (a, b) = tables.dynamics.next.split_at(tall * states);
    let (c, d) = tables.dynamics.rows.split_at(wide * states);
    let (mut current, mut next) = (&mut *sweep.state, &mut *sweep.next);
    current.fill(T::zero());
    for stage in 0..stages {
        let (feedback, factor) =
            gains.law[stage * (states + inputs) * short..].split_at(states * short);
        let (state, perturbation) = (
            &current[..states],
            &sweep.perturbation[stage * short..][..inputs],
        );
        products(
            simd,
            sweep.input,
            [(factor, perturbation), (feedback, state)],
        );
        let input = &sweep.input[..inputs];
        products(simd, next, [(a, state), (b, input)]);
        let rows = &mut sweep.signals[stage * rows_per_stage..][..wide];
        products(simd, rows, [(c, state), (d, input)]);
        mem::swap(&mut current, &mut next);
    }
}

#[inline(always)]
fn backward_by_diagonals<T: Real, S: Simd>(
    simd: S,
    sweep: &mut Sweep<'_, T>,
    tables: &Tables<'_, T>,
    gains: &Gains<'_, T>,
    stages: usize,
) -> T {
    let (Sizes { states, inputs, .. }, dynamics) = (tables.sizes, &tables.dynamics);
    let (tall, short) = (sweep.state.len(), sweep.input.len());
    let (mut costate, mut earlier) = (&mut *sweep.state, &mut *sweep.next);
    costate.fill(T::zero());
    sweep.perturbation[stages * short..].fill(T::zero());
    for stage in (0..stages).rev() {
        let multipliers = &sweep.signals[stage * tables.sizes.rows_per_stage..];
        let later = &costate[..states];
        tall_products(simd, sweep.input, [(dynamics.input_adjoint, later)]);
        (sweep.diagonals).add_adjoint(tables, (sweep.input, false), multipliers);
        let gradient = &sweep.input[..inputs];
        let feedback = &gains.feedback_adjoint[stage * inputs * tall..];
        let parts = [(dynamics.state_adjoint, later), (feedback, gradient)];
        tall_products(simd, earlier, parts);
        (sweep.diagonals).add_adjoint(tables, (earlier, true), multipliers);
        let factor = &gains.perturbation_adjoint[stage * inputs * short..];
        let perturbation = &mut sweep.perturbation[stage * short..][..short];
        tall_products(simd, perturbation, [(factor, gradient)]);
        mem::swap(&mut costate, &mut earlier);
    }
    squared_norm(simd, (sweep.perturbation, short), short, stages)
}

#[inline(always)]
fn forward_by_diagonals<T: Real, S: Simd>(
    simd: S,
    sweep: &mut Sweep<'_, T>,
    tables: &Tables<'_, T>,
    gains: &Gains<'_, T>,
    stages: usize,
) {
    let (Sizes { states, inputs, .. }, count) = (tables.sizes, tables.sizes.rows_per_stage);
    let (tall, short) = (sweep.state.len(), sweep.input.len());
    let (a, b) = tables.dynamics.next.split_at(tall * states);
    let (mut current, mut next) = (&mut *sweep.state, &mut *sweep.next);
    current.fill(T::zero());
    for stage in 0..stages {
        let (feedback, factor) =
            gains.law[stage * (states + inputs) * short..].split_at(states * short);
        let state = &current[..states];
        let perturbation = &sweep.perturbation[stage * short..][..inputs];
        let parts = [(factor, perturbation), (feedback, state)];
        tall_products(simd, sweep.input, parts);
        let input = &sweep.input[..inputs];
        tall_products(simd, next, [(a, state), (b, input)]);
        let rows = &mut sweep.signals[stage * count..][..T::padded(count)];
        sweep.diagonals.multiply(tables, rows, [state, input]);
        mem::swap(&mut current, &mut next);
    }
}
