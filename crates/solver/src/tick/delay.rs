//! The inputs that were sent and have yet to act, and the state at which the next one will.

use core::iter::zip;

use super::design::RegulatorTables;
use crate::linalg::{Arena, Real};

pub(super) struct Delay<'a, T> {
    inputs: usize,
    /// The input that acted in the tick just past, then the pending ones. Empty without delay.
    line: &'a mut [T],
    /// Whether nothing is known yet of the inputs before the last.
    is_blank: bool,
    dynamics: &'a [T],
    next: &'a mut [T],
}

impl<'a, T: Real> Delay<'a, T> {
    pub(super) fn new<const W: usize>(
        tables: &RegulatorTables<'a, T, W>,
        arena: &mut Arena<'a, T>,
    ) -> Self {
        let inputs = tables.solver.sizes.inputs;
        let (slots, states) = match tables.delay {
            0 => (0, 0),
            ticks => (ticks + 1, tables.layout.states),
        };
        Self {
            inputs,
            line: arena.exactly(slots * inputs),
            is_blank: true,
            dynamics: tables.delay_dynamics,
            next: arena.exactly(states),
        }
    }

    /// The inputs that act from this tick on, oldest first.
    #[inline]
    pub(super) fn pending(&self) -> &[T] {
        self.line.get(self.inputs..).unwrap_or_default()
    }

    /// Those that were pending at the start of the tick just past.
    pub(super) fn were_pending(&self) -> &[T] {
        &self.line[..self.pending().len()]
    }

    pub(super) fn pending_mut(&mut self) -> &mut [T] {
        self.line.get_mut(self.inputs..).unwrap_or_default()
    }

    /// The input that acted in the tick just past, where `last` is the one sent last.
    pub(super) fn acted<'s>(&'s self, last: &'s [T]) -> &'s [T] {
        self.line.get(..self.inputs).unwrap_or(last)
    }

    /// Lets a tick pass, in which `sent` went to the actuators.
    #[inline]
    pub(super) fn advance(&mut self, sent: &[T]) {
        if !self.line.is_empty() {
            self.line.copy_within(self.inputs.., 0);
            self.is_blank = false;
            self.correct(sent);
        }
    }

    /// Lets ticks pass in which the actuators are taken to have been sent `last` again.
    pub(super) fn skip(&mut self, ticks: usize, last: &[T]) {
        if self.is_blank || ticks >= self.line.len() / self.inputs {
            self.reset(last);
        } else {
            (0..ticks).for_each(|_| self.advance(last));
        }
    }

    /// Takes the plant's word for the input sent last. At first it stands for all earlier ones.
    #[inline]
    pub(super) fn correct(&mut self, last: &[T]) {
        if self.line.is_empty() {
            return;
        }
        let count = if self.is_blank { usize::MAX } else { 1 };
        for slot in self.line.rchunks_mut(self.inputs).take(count) {
            slot.copy_from_slice(last);
        }
    }

    pub(super) fn reset(&mut self, input: &[T]) {
        self.is_blank = true;
        self.correct(input);
    }

    /// Takes as much of the past as `other` knows, whose last input was `last`.
    pub(super) fn take_over(&mut self, other: &Delay<'_, T>, last: &[T]) {
        self.reset(other.acted(last));
        self.is_blank = other.is_blank;
        let known = other.line.rchunks(self.inputs);
        zip(self.line.rchunks_mut(self.inputs), known)
            .for_each(|(to, from)| to.copy_from_slice(from));
    }

    /// Moves `state` on to the tick at which a new input will act. `disturbances` holds `width`
    /// values per tick, and its last tick stands for all later ones.
    #[inline]
    pub(super) fn predict(
        &mut self,
        state: &mut [T],
        (disturbances, width): (&[T], usize),
        offset: &[T],
    ) {
        let pending = self.line.get(self.inputs..).unwrap_or_default();
        for (tick, input) in pending.chunks(self.inputs).enumerate() {
            let disturbance = &disturbances[(tick * width).min(disturbances.len() - width)..];
            let signals = [state, input, &disturbance[..width]];
            step(self.dynamics, signals, offset, self.next);
            state.copy_from_slice(self.next);
        }
    }
}

/// `next = dynamics signals + offset`, where an empty offset is zero.
fn step<T: Real>(dynamics: &[T], signals: [&[T]; 3], offset: &[T], next: &mut [T]) {
    next.fill(T::zero());
    next[..offset.len()].copy_from_slice(offset);
    for (column, &value) in zip(dynamics.chunks(next.len()), signals.into_iter().flatten()) {
        zip(&mut *next, column).for_each(|(sum, &entry)| *sum += entry * value);
    }
}
