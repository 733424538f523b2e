//! Where the time of a tick went.

use std::time::Duration;

use recede_mpc::Phase;

/// Nanoseconds. The five parts add up to the total.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Timing {
    pub(crate) estimate_ns: u64,
    pub(crate) update_ns: u64,
    pub(crate) solve_ns: u64,
    pub(crate) fallback_ns: u64,
    /// All that is not the controller's: taking in changes, the plan and the message.
    pub(crate) reply_ns: u64,
    /// From a decoded measurement to a command that is ready to encode.
    pub(crate) total_ns: u64,
}

impl Timing {
    pub(crate) const PARTS: [&str; 5] = ["estimate", "update", "solve", "fallback", "reply"];

    /// In the order of [`Self::PARTS`].
    pub(crate) fn parts(&self) -> [u64; 5] {
        [
            self.estimate_ns,
            self.update_ns,
            self.solve_ns,
            self.fallback_ns,
            self.reply_ns,
        ]
    }

    /// Ends `phase`, or the reply if there is none, `elapsed` after the start.
    pub(crate) fn end(&mut self, phase: Option<Phase>, elapsed: Duration) {
        let part = match phase {
            Some(Phase::Estimate) => &mut self.estimate_ns,
            Some(Phase::Update) => &mut self.update_ns,
            Some(Phase::Fallback) => &mut self.fallback_ns,
            Some(_) => &mut self.solve_ns,
            None => &mut self.reply_ns,
        };
        let spent = nanoseconds(elapsed).saturating_sub(self.total_ns);
        *part += spent;
        self.total_ns += spent;
    }
}

pub(crate) fn nanoseconds(time: Duration) -> u64 {
    time.as_nanos().try_into().unwrap_or(u64::MAX)
}
