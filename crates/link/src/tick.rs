//! The two messages of a tick.

use crate::field::{code, record};
use crate::{Inputs, Plan, States};

code! {
    /// Where the board took an input from.
    Source {
        /// [`Setup::initial_input`](crate::Setup::initial_input): this is tick 0.
        #[default]
        Initial = 0,
        /// The tick's own command.
        Command = 1,
        /// The plan of an earlier command.
        Plan = 2,
        /// The safe input.
        Safe = 3,
    }
}

record! {
    /// The state at the start of a tick, and what happened in the tick before.
    Measurement {
        /// The running session.
        session: u32,
        /// Counts from 0 and wraps.
        tick: u32,
        /// The state. NaN marks a missing sample.
        state: States,
        /// The input in force at the end of the tick before, after clamping.
        applied: Inputs,
        /// Where `applied` came from.
        source: Source,
        /// Microseconds from the last tick's measurement to its command; 0 if none came.
        round_trip_us: u32,
        /// Damaged frames that the board has dropped. This and the next counts wrap.
        damaged: u16,
        /// Stale, repeated or unusable commands that the board has ignored.
        ignored: u16,
        /// Times that the board's receiver has lost bytes.
        overruns: u16,
    }
}

record! {
    /// The answer to a measurement.
    Command {
        /// The running session.
        session: u32,
        /// The measurement's tick.
        tick: u32,
        /// The input for this tick.
        input: Inputs,
        /// The inputs for the next ticks, to play if no command comes. It may be short or empty.
        plan: Plan,
    }
}
