//! The steady state to aim for: the one nearest the reference, among those within the limits.

use core::iter::zip;

use super::filter::add_product;
use crate::linalg::{Arena, Real};
use crate::messages::{Measurement, SentLimits, Side, Signal, Source};
use crate::method::{Budget, SetupError};
use crate::tick::design::{Limited, RegulatorTables, TargetTables};
use crate::tick::regulator::Regulator;
use crate::tick::rhs::Rhs;

/// An idle step costs about a millionth of a useful one, and so leaves an error of that share.
/// Each further search starts where the idle steps of the last one led, and leaves a millionth
/// of that.
const SEARCHES: usize = 3;
/// The searches share one warm start, so they must all end in the same tick. However late that
/// tick is, they get enough iterations for it once that start is good.
const FREE_ITERATIONS: u32 = 32;

pub(in crate::tick) struct Target<'a, T, const W: usize> {
    tables: TargetTables<'a, T>,
    /// What the loads add to the model's own offsets.
    bias: &'a mut [T],
    /// What `tables.unlimited` multiplies.
    terms: &'a mut [T],
    /// The states, inputs and outputs.
    values: &'a mut [T],
    /// `None` if no limit can act.
    search: Option<Regulator<'a, T, W>>,
    /// The limited entries' values, their minima and their maxima.
    limited: [&'a mut [T]; 3],
}

impl<'a, T: Real, const W: usize> Target<'a, T, W> {
    pub(super) fn new(
        tables: TargetTables<'a, T>,
        search: Option<&RegulatorTables<'a, T, W>>,
        arena: &mut Arena<'a, T>,
    ) -> Result<Self, SetupError> {
        let entries = tables.offsets.len() + tables.resting_input.len();
        Ok(Self {
            search: match search {
                // Nobody reads its conflicts.
                Some(search) => Some(Regulator::new(search, arena, &mut [], &mut [])?),
                None => None,
            },
            tables,
            bias: arena.exactly(tables.offsets.len()),
            terms: arena.exactly(tables.unlimited.len() / entries),
            values: arena.exactly(entries),
            limited: [(); 3].map(|()| arena.exactly(tables.limited.len())),
        })
    }

    /// What the loads add to the states at each tick, and to the outputs.
    pub(in crate::tick) fn bias(&self) -> (&[T], &[T]) {
        self.bias.split_at(self.tables.states)
    }

    pub(super) fn input_and_output(&self) -> (&[T], &[T]) {
        self.values[self.tables.states..].split_at(self.tables.resting_input.len())
    }

    pub(super) fn forget_search(&mut self) {
        self.search.iter_mut().for_each(Regulator::reset);
    }

    /// Puts the loads' effect and the target into `rhs`. Returns whether the target was found.
    pub(super) fn aim(
        &mut self,
        loads: &[T],
        measurement: &Measurement<T>,
        rhs: &mut Rhs<T>,
        budget: &mut dyn Budget,
    ) -> bool {
        self.bias.fill(T::zero());
        let (on_states, on_outputs) = self.bias.split_at_mut(self.tables.states);
        add_product(self.tables.loads_to_state, loads, on_states);
        add_product(self.tables.loads_to_output, loads, on_outputs);
        let (theta, parts) = rhs.parameters_mut();
        let offsets = parts.state_offset.start..parts.output_offset.end;
        for (total, (&own, &bias)) in zip(
            &mut theta[offsets.clone()],
            zip(self.tables.offsets, &*self.bias),
        ) {
            *total = own + bias;
        }

        let outputs = measurement.reference.len();
        let last = |part: usize, len: usize| &theta[part - len..part];
        let terms = [
            last(parts.references.end, outputs),
            last(parts.disturbances.end, measurement.disturbance.len()),
            &theta[offsets],
            self.tables.resting_input,
        ];
        zip(&mut *self.terms, terms.into_iter().flatten()).for_each(|(to, from)| *to = *from);
        self.values.fill(T::zero());
        add_product(self.tables.unlimited, self.terms, self.values);
        let is_found = self.keep_limits(&measurement.limits, budget);

        let (input, output) = self.input_and_output();
        theta[parts.input_target.clone()].copy_from_slice(input);
        let references = theta[parts.references.clone()].rchunks_mut(outputs);
        for reference in references.take_while(|it| **it == self.terms[..outputs]) {
            reference.copy_from_slice(output);
        }
        is_found
    }

    fn keep_limits(&mut self, sent: &SentLimits<T>, budget: &mut dyn Budget) -> bool {
        let Self {
            tables,
            values,
            limited: [limited, min, max],
            search: Some(search),
            ..
        } = self
        else {
            return true;
        };
        for (limits, side) in [(&mut **min, Side::Min), (&mut **max, Side::Max)] {
            zip(limits, tables.limited).for_each(|(to, it)| *to = it.lasting(side, sent));
        }
        let limits = SentLimits::default()
            .with(Signal::Output, Side::Min, min)
            .with(Signal::Output, Side::Max, max);
        let (steps, useful) = (tables.steps, tables.useful_steps);
        let idle_steps = &steps[useful * values.len()..];
        let searches = if idle_steps.is_empty() { 1 } else { SEARCHES };
        let mut free = 0..FREE_ITERATIONS;
        let has_time = &mut || free.next().is_some() || budget.has_time();
        for left in (0..searches).rev() {
            zip(&mut **limited, tables.limited).for_each(|(to, it)| *to = values[it.entry]);
            let mut entries = zip(&**limited, zip(&**min, &**max));
            if search.solver.norms().is_empty()
                && entries.all(|(it, (min, max))| min <= it && it <= max)
            {
                break;
            }
            // The outputs of the search have no weight, so any reference will do.
            let measurement = Measurement::new(limited, limited).with_limits(limits);
            let observed = search.observe(&measurement).map(|()| true);
            let budget = &mut search.budget(has_time);
            let rebuilt = search.rebuild(observed, &limits, budget);
            let status = rebuilt.err().unwrap_or_else(|| search.solve(budget));
            let found = search.answer(status, budget, |_| ());
            if !matches!(found.source, Source::Solver | Source::LeastViolation) {
                return false;
            }
            match left {
                0 => add_product(steps, search.input, values),
                _ => add_product(idle_steps, &search.input[useful..], values),
            }
        }
        true
    }
}

impl<T: Real> Limited<T> {
    /// The limit that holds for good: the last one that was `sent`, or else the config's.
    fn lasting(&self, side: Side, sent: &SentLimits<T>) -> T {
        let configured = self.configured[side as usize];
        let last = sent.get(self.signal, side).rchunks_exact(self.count).next();
        last.map_or(configured, |limits| match (self.signal, side) {
            (Signal::Input, Side::Min) => limits[self.index].max(configured),
            (Signal::Input, Side::Max) => limits[self.index].min(configured),
            _ => limits[self.index],
        })
    }
}
