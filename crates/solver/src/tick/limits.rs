//! The limits in force at this tick: the config's, or those that came with the measurement.

use core::iter::zip;

use super::actuator::{Actuator, Ranges};
use super::limit_tables::{LimitTables, open, tighter};
use crate::linalg::{Arena, Real};
use crate::messages::{Defect, Fault, LimitDefect, Measurement, SentLimits, Side, Signal};

/// The signals of [`Ranges`].
const OF_ACTUATOR: [Signal; 2] = [Signal::Input, Signal::InputRate];

pub(super) struct LimitsInForce<'a, T> {
    pub(super) tables: LimitTables<'a, T>,
    /// A minimum and a maximum per row, stage after stage.
    pub(super) values: &'a mut [[T; 2]],
    /// Per input, those of stage 0.
    pub(super) actuators: &'a mut [Ranges<T>],
    /// Whether they came with a measurement.
    pub(super) were_sent: bool,
}

impl<'a, T: Real> LimitsInForce<'a, T> {
    pub(super) fn new(tables: LimitTables<'a, T>, arena: &mut Arena<'a, T>) -> Self {
        let inputs = tables.configured[Signal::Input as usize].plain.len();
        let actuators = arena.pairs(2 * inputs).as_chunks_mut().0;
        for (index, ranges) in actuators.iter_mut().enumerate() {
            *ranges = OF_ACTUATOR.map(|signal| tables.configured[signal as usize].at(0, index));
        }
        let values = arena.pairs(tables.blocked.len() * tables.rows.len());
        if !values.is_empty() {
            let crossed = tables.fill(&SentLimits::default(), values);
            debug_assert!(crossed.is_ok(), "reading a config refuses crossed limits");
        }
        Self {
            tables,
            values,
            actuators,
            were_sent: false,
        }
    }

    /// Puts `sent` in force. Usable input and rate limits hold even if the others are at fault, as
    /// the fallback's input must keep them.
    pub(super) fn change(&mut self, sent: &SentLimits<T>) -> Result<(), Fault> {
        self.were_sent = !sent.is_empty();
        let mut usable = *sent;
        let is_sent = |side| !sent.get(Signal::Norm, side).is_empty();
        let mut first_fault = (is_sent(Side::Min) || is_sent(Side::Max))
            .then_some(Fault("norms", Defect::Limit(LimitDefect::Norm)));
        for signal in Signal::ALL {
            if let Err(fault) = self.check(signal, sent) {
                first_fault.get_or_insert(fault);
                usable = without(usable, signal);
            }
        }
        // The config's own limits never cross, so each round takes a signal's lists away.
        while let Some((signal, fault)) = self.fill(&usable) {
            first_fault.get_or_insert(fault);
            usable = without(usable, signal);
        }
        for (row, &limits) in zip(self.tables.rows, &*self.values) {
            if OF_ACTUATOR.contains(&row.signal) {
                self.actuators[row.index][row.signal as usize] = limits;
            }
        }
        first_fault.map_or(Ok(()), Err)
    }

    /// Moves `input` to the nearest that may follow `previous` at `stage`, but for the norms.
    pub(super) fn admit_at(&self, stage: usize, input: &mut [T], previous: &[T]) {
        let ranges = self.ranges_at(stage);
        for ((input, &previous), index) in zip(input, previous).zip(0..self.actuators.len()) {
            *input = Actuator::new(&ranges(index)).admit(*input, previous);
        }
    }

    /// Gives those of each input at `stage`.
    pub(super) fn ranges_at(&self, stage: usize) -> impl Fn(usize) -> Ranges<T> {
        let is_plain = |signal| self.tables.configured[signal as usize].staged.is_empty();
        let vary = stage > 0 && (self.were_sent || !OF_ACTUATOR.into_iter().all(is_plain));
        move |index| match vary {
            true => OF_ACTUATOR.map(|signal| self.of_input(signal, index, stage)),
            false => self.actuators[index],
        }
    }

    /// Those of an input or of its rate. A blocked input keeps those of its block so far.
    fn of_input(&self, signal: Signal, index: usize, stage: usize) -> [T; 2] {
        let LimitTables { rows, blocked, .. } = self.tables;
        let Some(place) = self.tables.place_of(signal, index) else {
            return open();
        };
        let stage = stage.min(blocked.len() - 1);
        let first = (0..=stage).rfind(|&k| signal != Signal::Input || !blocked[k]);
        let stages = first.unwrap_or(0)..=stage;
        (stages.map(|k| self.values[k * rows.len() + place])).fold(open(), tighter)
    }

    fn check(&self, signal: Signal, sent: &SentLimits<T>) -> Result<(), Fault> {
        let has_row = self.tables.configured[signal as usize].has_row;
        let per_stage = has_row.len();
        for (side, outwards) in [(Side::Min, -T::one()), (Side::Max, T::one())] {
            let list = sent.get(signal, side);
            let fault = |defect| Err(Fault(signal.key(side), Defect::Limit(defect)));
            if !list.len().is_multiple_of(per_stage) {
                let found = list.len();
                return fault(LimitDefect::Length { found, per_stage });
            }
            for (index, &value) in list.iter().enumerate() {
                if value.is_nan() || outwards * value < T::of(-Measurement::MAX_MAGNITUDE) {
                    let value = value.widened();
                    return fault(LimitDefect::Value { index, value });
                }
                if value.is_finite() && !has_row[index % per_stage] {
                    return fault(LimitDefect::NotLimited { index });
                }
            }
        }
        Ok(())
    }

    /// Returns the first signal whose limits cross, if any do.
    fn fill(&mut self, sent: &SentLimits<T>) -> Option<(Signal, Fault)> {
        let (row, stage, crossed) = self.tables.fill(sent, self.values).err()?;
        let per_stage = self.tables.configured[row.signal as usize].plain.len();
        let culprit = |side: Side| {
            let list = sent.get(row.signal, side);
            let index = row.place_in(list, per_stage, stage)?;
            (list[index] == crossed[side as usize]).then_some((side, index))
        };
        let (side, index) = culprit(Side::Min).or(culprit(Side::Max))?;
        let defect = LimitDefect::Crossed {
            index,
            limits: crossed.map(T::widened),
        };
        let fault = Fault(row.signal.key(side), Defect::Limit(defect));
        Some((row.signal, fault))
    }
}

fn without<T>(sent: SentLimits<'_, T>, signal: Signal) -> SentLimits<'_, T> {
    (sent.with(signal, Side::Min, &[])).with(signal, Side::Max, &[])
}
