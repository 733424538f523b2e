//! Cuts the caller's one block of memory into the solver's buffers.

use core::mem;

use bytemuck::Pod;

use crate::linalg::Real;

/// Hands out zeroed, padded, aligned buffers. Past its end it hands out empty ones and keeps
/// counting, so the same code both measures a workspace and lays it out.
pub(crate) struct Arena<'a, T> {
    rest: &'a mut [T],
    wanted: usize,
}

impl<'a, T: Real> Arena<'a, T> {
    pub(crate) fn new(memory: &'a mut [T]) -> Self {
        let offset = memory.as_ptr().align_offset(T::PADDING * size_of::<T>());
        let skipped = offset.min(T::PADDING).min(memory.len());
        Self {
            rest: &mut memory[skipped..],
            wanted: T::PADDING,
        }
    }

    /// The length of memory that all requests so far need, at any alignment.
    pub(crate) fn wanted(&self) -> usize {
        self.wanted
    }

    pub(crate) fn reals(&mut self, len: usize) -> &'a mut [T] {
        let len = T::padded(len);
        self.wanted = self.wanted.saturating_add(len);
        let (buffer, rest) = mem::take(&mut self.rest)
            .split_at_mut_checked(len)
            .unwrap_or_default();
        self.rest = rest;
        buffer.fill(T::zero());
        buffer
    }

    /// A buffer whose padding is out of sight.
    pub(crate) fn exactly(&mut self, len: usize) -> &'a mut [T] {
        self.reals(len).get_mut(..len).unwrap_or_default()
    }

    pub(crate) fn pairs(&mut self, len: usize) -> &'a mut [[T; 2]] {
        self.exactly(2 * len).as_chunks_mut().0
    }

    /// A buffer of at least `len` integers, which must be no wider than `T`.
    pub(crate) fn integers<I: Pod>(&mut self, len: usize) -> &'a mut [I] {
        const { assert!(size_of::<I>() <= size_of::<T>()) };
        bytemuck::cast_slice_mut(self.reals((len * size_of::<I>()).div_ceil(size_of::<T>())))
    }
}
