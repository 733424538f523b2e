//! `b`, the only part of the problem that changes: the state, the previous input and `θ`.

use core::iter::zip;
use core::ops::Range;

use super::delay::Delay;
use super::design::{Layout, RegulatorTables};
use crate::linalg::{Arena, Real};
use crate::messages::{Defect, Fault, Measurement};

pub(super) struct Rhs<'a, T> {
    values: &'a mut [T],
    /// Where `θ` starts. That is right after the state if no stage depends on the input before.
    parameters: usize,
    layout: Layout,
    /// Whether there is no preview and no measured disturbance.
    has_reference_alone: bool,
}

impl<'a, T: Real> Rhs<'a, T> {
    pub(super) fn new<const W: usize>(
        tables: &RegulatorTables<'a, T, W>,
        arena: &mut Arena<'a, T>,
    ) -> Self {
        let sizes = tables.solver.sizes;
        let values = arena.exactly(sizes.states + sizes.references);
        zip(values.iter_mut().rev(), tables.constants.iter().rev())
            .for_each(|(to, from)| *to = *from);
        Self {
            values,
            parameters: sizes.states,
            layout: tables.layout.clone(),
            has_reference_alone: tables.layout.disturbances.end == tables.layout.outputs,
        }
    }

    pub(super) fn values(&self) -> &[T] {
        self.values
    }

    pub(super) fn state(&self) -> &[T] {
        &self.values[..self.layout.states]
    }

    pub(super) fn state_mut(&mut self) -> &mut [T] {
        &mut self.values[..self.layout.states]
    }

    pub(super) fn previous_input(&mut self) -> &mut [T] {
        &mut self.values[self.layout.states..self.parameters]
    }

    /// `θ`, and where its parts are.
    pub(super) fn parameters_mut(&mut self) -> (&mut [T], &Layout) {
        (&mut self.values[self.parameters..], &self.layout)
    }

    /// Takes in the reference and the measured disturbance, with their previews.
    #[inline(always)]
    pub(super) fn take_signals(&mut self, measurement: &Measurement<T>) -> Result<(), Fault> {
        let unusual = measurement.reference_preview.len()
            | measurement.disturbance.len()
            | measurement.disturbance_preview.len();
        if self.has_reference_alone && unusual == 0 {
            let reference = &mut self.values[self.parameters..][..self.layout.outputs];
            return copy("reference", measurement.reference, reference);
        }
        self.take_all_signals(measurement)
    }

    #[inline(never)]
    fn take_all_signals(&mut self, measurement: &Measurement<T>) -> Result<(), Fault> {
        let widths = [self.layout.outputs, self.layout.disturbances_per_tick];
        let (values, parts) = self.parameters_mut();
        copy_series(
            ["reference", "reference_preview"],
            [measurement.reference, measurement.reference_preview],
            values[parts.references.clone()].split_at_mut(widths[0]),
        )?;
        copy_series(
            ["disturbance", "disturbance_preview"],
            [measurement.disturbance, measurement.disturbance_preview],
            values[parts.disturbances.clone()].split_at_mut(widths[1]),
        )
    }

    /// Once the present state is in, moves it through the delay, and adds the previous input.
    #[inline(always)]
    pub(super) fn complete(&mut self, delay: &mut Delay<T>, last_input: &[T]) {
        if !delay.pending().is_empty() {
            let (state, rest) = self.values.split_at_mut(self.parameters);
            let part = |part: &Range<usize>| &rest[part.clone()];
            delay.predict(
                &mut state[..self.layout.states],
                (
                    part(&self.layout.disturbances),
                    self.layout.disturbances_per_tick,
                ),
                part(&self.layout.state_offset),
            );
        }
        self.set_previous_input(last_input);
    }

    #[inline(always)]
    pub(super) fn set_previous_input(&mut self, last_input: &[T]) {
        self.previous_input()
            .iter_mut()
            .zip(last_input)
            .for_each(|(to, from)| *to = *from);
    }
}

/// Takes in what the plant says of its inputs. What is usable counts even if the rest of the
/// measurement is at fault, since the fallback's rate limit starts from it.
#[inline(always)]
pub(super) fn take_inputs<T: Real>(
    measurement: &Measurement<T>,
    last_input: &mut [T],
    delay: &mut Delay<T>,
) -> Result<(), Fault> {
    if let Some(input) = measurement.previous_input {
        copy("previous_input", input, last_input)?;
        delay.correct(last_input);
    }
    let pending = measurement.pending_inputs;
    if !pending.is_empty() {
        copy("pending_inputs", pending, delay.pending_mut())?;
        if measurement.previous_input.is_none() {
            last_input.copy_from_slice(&pending[pending.len() - last_input.len()..]);
        }
    }
    Ok(())
}

/// Copies a signal's present value and its preview. The last tick given fills those after it.
#[inline]
fn copy_series<T: Real>(
    fields: [&'static str; 2],
    [value, preview]: [&[T]; 2],
    (present, future): (&mut [T], &mut [T]),
) -> Result<(), Fault> {
    copy(fields[0], value, present)?;
    let (found, width) = (preview.len(), present.len());
    if future.is_empty() {
        return match found {
            0 => Ok(()),
            _ => Err(Fault(fields[1], Defect::NoPreview)),
        };
    }
    if !found.is_multiple_of(width) {
        return Err(Fault(fields[1], Defect::Ragged { found, width }));
    }
    let (given, rest) = future.split_at_mut(found.min(future.len()));
    copy(fields[1], &preview[..given.len()], given)?;
    let last = given.rchunks(width).next().unwrap_or(present);
    rest.chunks_mut(width)
        .for_each(|tick| tick.copy_from_slice(last));
    Ok(())
}

/// Copies all values or none.
#[inline]
pub(super) fn copy<T: Real>(field: &'static str, from: &[T], to: &mut [T]) -> Result<(), Fault> {
    if from.len() != to.len() {
        return Err(Fault(
            field,
            Defect::Length {
                found: from.len(),
                expected: to.len(),
            },
        ));
    }
    if let Some(index) = from.iter().position(|value| !is_usable(*value)) {
        return Err(Fault(
            field,
            Defect::Value {
                index,
                value: from[index].widened(),
            },
        ));
    }
    to.copy_from_slice(from);
    Ok(())
}

/// False for NaN.
#[inline]
pub(super) fn is_usable<T: Real>(value: T) -> bool {
    value.abs() <= T::of(Measurement::MAX_MAGNITUDE)
}
