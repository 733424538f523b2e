//! A tick as it is recorded: what the board did, which it tells only in its next measurement.

use std::time::Duration;

use recede_link::Source;
use recede_proto::v1::{Command, Measurement};
use recede_sim::Recorder;

use super::rounding::widen;

pub(super) struct Row {
    pub(super) measurement: Measurement,
    /// The plant's, unless the board knows only its sensors.
    pub(super) state: Option<Vec<f64>>,
    pub(super) command: Option<Command>,
    /// Whether the daemon was asked in vain.
    pub(super) is_offline: bool,
    /// The measurement of the next tick, if it came.
    pub(super) sequel: Option<recede_link::Measurement>,
}

impl Row {
    pub(super) fn record(
        self,
        recorder: &mut Recorder,
        states: usize,
    ) -> Result<(), recede_client::Error> {
        let Self {
            mut measurement,
            state,
            command,
            is_offline,
            sequel,
        } = self;
        let estimate = || Some(command.as_ref()?.estimate.as_ref()?.state.clone());
        measurement.state = state.or_else(estimate).unwrap_or(vec![f64::NAN; states]);
        let inputs = measurement.previous_input.len();
        let status = if is_offline { "offline" } else { "late" };
        match (command, sequel) {
            (Some(mut command), Some(sequel)) if sequel.source == Source::Command => {
                command.input = widen(&sequel.applied[..inputs]);
                if sequel.round_trip_us > 0 {
                    recorder.round_trip(Duration::from_micros(sequel.round_trip_us.into()));
                }
                recorder.commanded(measurement, command)
            }
            (_, Some(sequel)) => {
                let source = match sequel.source {
                    Source::Plan => "board_plan",
                    Source::Safe => "board_safe_input",
                    // The bridge's own, for a daemon that has left on purpose.
                    Source::Command if is_offline => "board_safe_input",
                    _ => "unknown",
                };
                recorder.uncommanded(
                    &measurement,
                    &widen(&sequel.applied[..inputs]),
                    status,
                    source,
                )
            }
            (Some(command), None) => recorder.commanded(measurement, command),
            (None, None) => {
                let input = vec![f64::NAN; inputs];
                recorder.uncommanded(&measurement, &input, status, "unknown")
            }
        }
    }
}
