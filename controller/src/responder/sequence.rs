//! Where a measurement stands among those before it.

use std::hash::{DefaultHasher, Hasher};

use recede_proto::v1::Measurement;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Arrival {
    /// A new tick, after `gap` ticks that had none.
    Next { gap: u64 },
    /// A copy of the last measurement.
    Repeat,
    /// The plant's count went back.
    Restart,
}

/// What is kept of a measurement, to place the next.
#[derive(Clone, Copy)]
pub(super) struct Mark {
    tick: u64,
    digest: u64,
}

impl Mark {
    pub(super) fn of(message: &Measurement) -> Self {
        let mut hasher = DefaultHasher::new();
        let limits = message.limits.iter().flat_map(|it| it.lists()).flatten();
        for (field, values) in message.vectors().into_iter().chain(limits).enumerate() {
            if !values.is_empty() {
                hasher.write_u64((field as u64) << 32 | values.len() as u64);
                values.iter().for_each(|v| hasher.write_u64(v.to_bits()));
            }
        }
        Self {
            tick: message.tick,
            digest: hasher.finish(),
        }
    }

    pub(super) fn place(self, message: &Measurement) -> Arrival {
        // A lockstep plant need not count: its ticks are all 0, and alike while it is at rest.
        let counts = message.tick != 0 || message.real_time;
        match message.tick.checked_sub(self.tick) {
            None => Arrival::Restart,
            Some(0) if counts && Self::of(message).digest == self.digest => Arrival::Repeat,
            // New values under an old number are new all the same: a stuck counter must not
            // freeze the input.
            Some(ahead) => Arrival::Next {
                gap: ahead.saturating_sub(1),
            },
        }
    }
}
