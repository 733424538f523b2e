//! The factor of `E'GE + Δ` for any number of directions, in time and memory linear in the horizon.
//!
//! `G` is the covariance of the rows under white perturbations. So `E'GE + Δ` is that of noisy
//! readings of the binding directions, and a Kalman filter's pass over the stages factors it: a
//! Riccati recursion, forwards. It is kept in Potter's square-root form, whose pivots are sums of
//! squares, so directions may depend on each other and step sizes may be huge.

use core::iter::zip;
use core::mem;

use super::binding::Binding;
use crate::linalg::{Arena, Real, Simd, add_scaled, dot, sparse_products};
use crate::method::budget::Meter;
use crate::ocp::{Sizes, Tables};
use crate::verify::Step;

pub(super) struct Staged<'a, T> {
    /// The stage and the direction at which the pass stands.
    cursor: (usize, usize),
    /// Per state, then per input: how it depends on `width` independent perturbations.
    roots: &'a mut [T],
    next_roots: &'a mut [T],
    width: usize,
    stride: usize,
    /// The same for one direction.
    root: &'a mut [T],
    /// Per direction: its covariance with the states and with the inputs, each padded.
    covariances: &'a mut [T],
    /// Per direction: one over its variance.
    pub(super) inverse_pivots: &'a mut [T],
    /// Each is a vector of the states and one of the inputs, padded.
    vectors: [&'a mut [T]; 3],
}

/// The padded lengths of the states and of the inputs.
#[inline(always)]
fn heights<T: Real>(sizes: Sizes) -> (usize, usize) {
    (T::padded(sizes.states), T::padded(sizes.inputs))
}

impl<'a, T: Real> Staged<'a, T> {
    pub(super) fn new(sizes: Sizes, arena: &mut Arena<'a, T>) -> Self {
        let ((tall, short), both) = (heights::<T>(sizes), sizes.states + sizes.inputs);
        // Each stage adds its perturbations, and there is room for several before they are merged.
        let stride = T::padded(both + (sizes.states / 2).max(sizes.inputs));
        Self {
            cursor: (0, 0),
            roots: arena.reals(both * stride),
            next_roots: arena.reals(both * stride),
            width: 0,
            stride,
            root: arena.reals(stride),
            covariances: arena.reals(sizes.rows() * (tall + short)),
            inverse_pivots: arena.reals(sizes.rows()),
            vectors: [(); 3].map(|()| arena.reals(tall + short)),
        }
    }

    pub(super) fn restart(&mut self) {
        (self.cursor, self.width) = ((0, 0), 0);
        self.roots.fill(T::zero());
        self.next_roots.fill(T::zero());
    }

    /// Goes on with the pass. If the time ends first, it can be called again.
    #[inline(always)]
    pub(super) fn factor<S: Simd>(
        &mut self,
        simd: S,
        tables: &Tables<'_, T>,
        binding: &Binding<'_, T>,
        meter: &mut Meter,
    ) -> Step {
        let sizes = tables.sizes;
        while self.cursor.1 < binding.len() {
            let (stage, mut index) = self.cursor;
            if stage > 0 {
                self.advance_states(simd, tables);
            }
            self.add_inputs(simd, tables, stage);
            while index < binding.len() && is_before(binding, index, stage + 1, sizes) {
                self.condition_on(simd, tables, binding, (stage, index));
                index += 1;
            }
            let passes = sizes.states + 2 * (index - self.cursor.1);
            self.cursor = (stage + 1, index);
            meter.charge::<T>(passes * self.roots.len())?;
        }
        Ok(())
    }

    /// `next = A state + B input`
    #[inline(always)]
    fn advance_states<S: Simd>(&mut self, simd: S, tables: &Tables<'_, T>) {
        let Sizes { states, inputs, .. } = tables.sizes;
        let ((tall, short), stride) = (heights::<T>(tables.sizes), self.stride);
        let (of_states, of_inputs) = self.roots.split_at(states * stride);
        for state in 0..states {
            let a = &tables.dynamics.state_adjoint[state * tall..][..states];
            let b = &tables.dynamics.input_adjoint[state * short..][..inputs];
            let out = &mut self.next_roots[state * stride..][..T::padded(self.width)];
            sparse_products(simd, out, stride, [(of_states, a), (of_inputs, b)]);
        }
        mem::swap(&mut self.roots, &mut self.next_roots);
        if self.width + inputs > stride {
            self.merge_perturbations(simd, states);
        }
    }

    /// Leaves as many perturbations as there are states, by modified Gram-Schmidt.
    #[inline(always)]
    fn merge_perturbations<S: Simd>(&mut self, simd: S, states: usize) {
        let (stride, width) = (self.stride, T::padded(self.width));
        self.next_roots.fill(T::zero());
        for state in 0..states {
            let (own, later) = self.roots[state * stride..states * stride].split_at_mut(stride);
            let own = &own[..width];
            let length = dot(simd, own, own).sqrt();
            if length <= T::min_positive_value().sqrt() {
                continue;
            }
            let inverse = length.recip();
            self.next_roots[state * stride + state] = length;
            for (other, root) in zip(state + 1.., later.chunks_exact_mut(stride)) {
                let share = dot(simd, own, &root[..width]) * inverse;
                add_scaled(simd, &mut root[..width], -share * inverse, own);
                self.next_roots[other * stride + state] = share;
            }
        }
        mem::swap(&mut self.roots, &mut self.next_roots);
        self.next_roots.fill(T::zero());
        self.width = states;
    }

    /// `input = F state + R perturbation`
    #[inline(always)]
    fn add_inputs<S: Simd>(&mut self, simd: S, tables: &Tables<'_, T>, stage: usize) {
        let Sizes { states, inputs, .. } = tables.sizes;
        let ((tall, short), stride) = (heights::<T>(tables.sizes), self.stride);
        let (of_states, of_inputs) = self.roots.split_at_mut(states * stride);
        for (input, out) in zip(stage * inputs.., of_inputs.chunks_exact_mut(stride)) {
            let feedback = &tables.gains.feedback_adjoint[input * tall..][..states];
            let out = &mut out[..T::padded(self.width + inputs)];
            sparse_products(simd, out, stride, [(of_states, feedback), (&[], &[])]);
            let own = &tables.gains.perturbation_adjoint[input * short..][..inputs];
            zip(&mut out[self.width..], own).for_each(|(to, &from)| *to = from);
        }
        self.width += inputs;
    }

    /// Potter's update for one direction.
    #[inline(always)]
    fn condition_on<S: Simd>(
        &mut self,
        simd: S,
        tables: &Tables<'_, T>,
        binding: &Binding<'_, T>,
        (stage, index): (usize, usize),
    ) {
        let Sizes { states, inputs, .. } = tables.sizes;
        let ((tall, short), stride) = (heights::<T>(tables.sizes), self.stride);
        let (signal, root) = (
            &mut *self.vectors[0],
            &mut self.root[..T::padded(self.width)],
        );
        signal_of(simd, tables, binding, (stage, index), signal);
        let (of_states, of_inputs) = self.roots.split_at(states * stride);
        let parts = [
            (of_states, &signal[..states]),
            (of_inputs, &signal[tall..][..inputs]),
        ];
        sparse_products(simd, root, stride, parts);
        let noise = binding.regularization[index];
        let pivot = dot(simd, root, root) + noise;
        let shrink = -(pivot + pivot.sqrt() * noise.sqrt()).recip();
        self.inverse_pivots[index] = pivot.recip();
        let covariances = &mut self.covariances[index * (tall + short)..][..tall + short];
        for (place, other) in self.roots.chunks_exact_mut(stride).enumerate() {
            let other = &mut other[..root.len()];
            let covariance = dot(simd, root, other);
            add_scaled(simd, other, covariance * shrink, root);
            covariances[if place < states {
                place
            } else {
                place - states + tall
            }] = covariance;
        }
    }

    /// Solves in place, with one value per direction: the filter forwards, and its adjoint back.
    #[inline(always)]
    pub(super) fn solve<S: Simd>(
        &mut self,
        simd: S,
        tables: &Tables<'_, T>,
        binding: &Binding<'_, T>,
        values: &mut [T],
    ) {
        let (sizes, stages) = (tables.sizes, self.cursor.0);
        let (Sizes { states, inputs, .. }, (tall, short)) = (sizes, heights::<T>(sizes));
        let (a, b) = tables.dynamics.next.split_at(tall * states);
        let covariance = |index: usize| &self.covariances[index * (tall + short)..][..tall + short];
        let [signal, current, other] = &mut self.vectors;
        let (mut current, mut other) = (&mut **current, &mut **other);
        let mut index = 0;
        current.fill(T::zero());
        for stage in 0..stages {
            let (state, input) = (&current[..states], &current[tall..][..inputs]);
            let (next, next_input) = other.split_at_mut(tall);
            sparse_products(simd, next, tall, [(a, state), (b, input)]);
            let feedback = &tables.gains.law[stage * (states + inputs) * short..];
            product(simd, next_input, (feedback, &next[..states]));
            mem::swap(&mut current, &mut other);
            while index < values.len() && is_before(binding, index, stage + 1, sizes) {
                signal_of(simd, tables, binding, (stage, index), signal);
                let innovation = values[index] - dot(simd, signal, current);
                values[index] = innovation * self.inverse_pivots[index];
                add_scaled(simd, current, values[index], covariance(index));
                index += 1;
            }
        }
        current.fill(T::zero());
        for stage in (0..stages).rev() {
            while index > 0 && !is_before(binding, index - 1, stage, sizes) {
                index -= 1;
                values[index] -= dot(simd, covariance(index), current) * self.inverse_pivots[index];
                signal_of(simd, tables, binding, (stage, index), signal);
                add_scaled(simd, current, values[index], signal);
            }
            let feedback = &tables.gains.feedback_adjoint[stage * inputs * tall..];
            let costate = &mut other[..tall];
            product(simd, costate, (feedback, &current[tall..][..inputs]));
            add_scaled(simd, costate, T::one(), &current[..tall]);
            let (by_state, by_input) = current.split_at_mut(tall);
            product(
                simd,
                by_state,
                (tables.dynamics.state_adjoint, &costate[..states]),
            );
            product(
                simd,
                by_input,
                (tables.dynamics.input_adjoint, &costate[..states]),
            );
        }
    }
}

/// `out = matrix vector`
#[inline(always)]
fn product<T: Real, S: Simd>(simd: S, out: &mut [T], part: (&[T], &[T])) {
    sparse_products(simd, out, out.len(), [part, (&[], &[])]);
}

#[inline(always)]
fn is_before<T: Real>(binding: &Binding<'_, T>, index: usize, stage: usize, sizes: Sizes) -> bool {
    binding.direction(index).0.start < stage * sizes.rows_per_stage
}

/// A direction as a function of its stage's states and inputs.
#[inline(always)]
fn signal_of<T: Real, S: Simd>(
    simd: S,
    tables: &Tables<'_, T>,
    binding: &Binding<'_, T>,
    (stage, index): (usize, usize),
    signal: &mut [T],
) {
    let ((rows, entries), (tall, short)) = (binding.direction(index), heights::<T>(tables.sizes));
    let column = tables.sizes.states + rows.start - stage * tables.sizes.rows_per_stage;
    let (by_state, by_input) = signal.split_at_mut(tall);
    product(
        simd,
        by_state,
        (&tables.dynamics.state_adjoint[column * tall..], entries),
    );
    product(
        simd,
        by_input,
        (&tables.dynamics.input_adjoint[column * short..], entries),
    );
    // The rows of a direction share their scale.
    let scale = T::splat(simd, tables.scale[rows.start]);
    T::packs_mut::<S>(signal)
        .iter_mut()
        .for_each(|it| *it = T::times(simd, *it, scale));
}
