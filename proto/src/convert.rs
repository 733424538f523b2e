//! Between the messages and the tick's own types.

use recede_solver as tick;

use crate::v1::{Command, Conflict, Estimate, Limits, Measurement, Source, Status, Violation};

impl Measurement {
    /// Its vectors, in the order of [`tick::Measurement::from_vectors`].
    pub fn vectors(&self) -> [&[f64]; 8] {
        [
            &self.state,
            &self.measured,
            &self.reference,
            &self.reference_preview,
            &self.disturbance,
            &self.disturbance_preview,
            &self.previous_input,
            &self.pending_inputs,
        ]
    }

    /// The message as a controller takes it.
    pub fn for_tick(&self) -> tick::Measurement<'_> {
        let mut measurement = tick::Measurement::from_vectors(self.vectors());
        let lists = self.limits.iter().flat_map(|limits| limits.lists());
        for (signal, [min, max]) in tick::Signal::ALL.into_iter().zip(lists) {
            let limits = measurement.limits.with(signal, tick::Side::Min, min);
            measurement.limits = limits.with(signal, tick::Side::Max, max);
        }
        measurement
    }
}

impl Limits {
    /// The minima and maxima of each of [`tick::Signal::ALL`].
    pub fn lists(&self) -> [[&[f64]; 2]; 4] {
        [
            [&self.input_min, &self.input_max],
            [&self.input_rate_min, &self.input_rate_max],
            [&self.state_min, &self.state_max],
            [&self.output_min, &self.output_max],
        ]
    }
}

impl From<tick::Status> for Status {
    fn from(status: tick::Status) -> Self {
        Self::try_from(i32::from(status.code())).unwrap_or_default()
    }
}

impl From<tick::Source> for Source {
    fn from(source: tick::Source) -> Self {
        Self::try_from(i32::from(source.code())).unwrap_or_default()
    }
}

impl Command {
    /// What a tick's command says. `names` gives those of each kind of signal.
    pub fn of_tick<'n>(
        command: &tick::Command,
        names: impl Fn(tick::Signal) -> &'n [String],
    ) -> Self {
        /// What the two messages that name a limit have in common.
        macro_rules! limit {
            ($kind:ident, $of:ident $(, $more:ident)?) => {
                $kind {
                    // Both enums count from 1, in the same order.
                    signal: $of.signal as i32 + 1,
                    side: $of.side as i32 + 1,
                    name: names($of.signal)[$of.index].clone(),
                    // A problem's sizes are limited far below `u32::MAX`.
                    index: $of.index as u32,
                    stage: $of.stage as u32,
                    limit: $of.limit,
                    $($more: $of.$more,)?
                }
            };
        }
        let estimate = (!command.estimate.is_empty()).then(|| Estimate {
            state: command.estimate.into(),
            loads: command.loads.into(),
            target_output: command.target_output.into(),
            target_input: command.target_input.into(),
        });
        Self {
            input: command.input.into(),
            status: command.status.code().into(),
            source: command.source.code().into(),
            iterations: command.iterations,
            work: command.work,
            conflicts: Vec::from_iter(command.conflicts.iter().map(|it| limit!(Conflict, it))),
            violations: Vec::from_iter(
                (command.violations.iter()).map(|it| limit!(Violation, it, excess)),
            ),
            error: command.fault.map(|it| it.to_string()).unwrap_or_default(),
            estimate: estimate.map(Box::new),
            ..Self::default()
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::v1::{Side, Signal};

    #[test]
    fn the_wire_and_the_library_agree_on_every_name() {
        use tick::{Source::*, Status::*};
        for it in [Optimal, Infeasible, Deadline, Inaccurate, Invalid] {
            assert_eq!(Status::from(it).to_string(), it.name());
        }
        for it in [
            Solver,
            LeastViolation,
            PreviousPlan,
            BestIterate,
            Lqr,
            Hold,
            SafeInput,
        ] {
            assert_eq!(Source::from(it).to_string(), it.name());
        }
        for it in tick::Signal::ALL.into_iter().chain([tick::Signal::Norm]) {
            assert_eq!(
                Signal::try_from(it as i32 + 1).unwrap().to_string(),
                it.name()
            );
        }
        for it in [tick::Side::Min, tick::Side::Max] {
            assert_eq!(
                Side::try_from(it as i32 + 1).unwrap().to_string(),
                it.name()
            );
        }
    }
}
