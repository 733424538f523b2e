//! Limits that a board sends with a measurement.

use crate::field::{code, record};
use crate::{MAX_LIMITS, Measurement};

code! {
    /// A kind of signal that can have limits.
    Signal {
        /// An input.
        #[default]
        Input = 0,
        /// An input's change over one tick.
        InputRate = 1,
        /// A state.
        State = 2,
        /// An output.
        Output = 3,
    }
}

record! {
    /// The limits of one signal, in place of the config's.
    Limit {
        /// The kind of signal.
        signal: Signal,
        /// Which one of that kind, from 0.
        index: u8,
        /// The lower limit. It may be infinite.
        min: f32,
        /// The upper limit. It may be infinite.
        max: f32,
    }
}

record! {
    /// A measurement and the limits for its tick, in one frame so that neither comes alone.
    LimitedMeasurement {
        /// Each signal at most once.
        limits: heapless::Vec<Limit, MAX_LIMITS, u8>,
        /// It comes last, since it may gain fields.
        measurement: Measurement,
    }
}
