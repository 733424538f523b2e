//! What observers get.

use std::{
    sync::{Arc, LazyLock},
    time::{Instant, SystemTime},
};

use recede_mpc::Config;
use recede_proto::v1::{
    Algorithm, Command, Measurement, SimulationRecord, Source, TickConvergence, TruthRecord,
    VerdictRecord,
};

use super::Timing;
use crate::responder::nanoseconds;

#[derive(Clone)]
pub(crate) struct Record {
    pub(crate) loop_name: Arc<str>,
    /// Unix time. A tick's is that of its arrival.
    pub(crate) time_ns: u64,
    pub(crate) event: Event,
}

#[derive(Clone)]
pub(crate) enum Event {
    /// A loop's first record, and then each live change as it is made. Ticks of the old revision
    /// may still follow.
    Configured {
        revision: u64,
        config: Arc<Config>,
    },
    /// The operator set the reference, or gave it back.
    Reference(Option<Vec<f64>>),
    /// A plant came from this address, or left.
    Plant(Option<String>),
    Tick(Box<Tick>),
    /// This many ticks are missing here.
    Lost(u64),
    Removed,
    /// The plant is simulated in lockstep, so times of arrival say nothing of its rate. Only the
    /// first part of a recording has this, but any `Truth` shows the same.
    Simulation(SimulationRecord),
    /// What a simulated plant really did. It follows its `Tick`, if the measurement arrived, and its
    /// vectors fit the loop's model.
    Truth(Box<TruthRecord>),
    /// The last record of a simulation that ran to its end.
    Verdict(VerdictRecord),
}

/// An answered measurement, with all that it takes to compute the answer again.
#[derive(Clone)]
pub(crate) struct Tick {
    /// Counts the loop's answers from 0, lost ones too.
    pub(crate) number: u64,
    /// Changes when a plant connects, which resets the controller.
    pub(crate) connection: u64,
    /// That of the command's revision.
    pub(crate) config: Arc<Config>,
    pub(crate) measurement: Measurement,
    pub(crate) command: Command,
    /// Whether it got the last command again, with no solve.
    pub(crate) is_repeat: bool,
    pub(crate) timing: Timing,
    /// `None` in a recording of an earlier version.
    pub(crate) convergence: Option<TickConvergence>,
    /// The input, then those of the plan that it came from, one stage after the other.
    pub(crate) plan: Vec<f64>,
}

impl Tick {
    /// The reference that was in force.
    pub(crate) fn reference(&self) -> &[f64] {
        (self.operator_reference()).unwrap_or(&self.measurement.reference)
    }

    pub(crate) fn operator_reference(&self) -> Option<&[f64]> {
        Some(&self.command.operator_reference[..]).filter(|values| !values.is_empty())
    }

    /// The estimate if there is one, or else the measured state.
    pub(crate) fn state(&self) -> &[f64] {
        (self.command.estimate.as_ref()).map_or(&self.measurement.state, |it| &it.state)
    }

    pub(crate) fn fell_back(&self) -> bool {
        self.command.source() != Source::Solver
    }

    pub(super) fn algorithm(&self) -> Option<Algorithm> {
        self.convergence.map(|it| it.algorithm())
    }

    pub(super) fn is_late(&self) -> bool {
        self.share_of_period() > 1.0
    }

    pub(super) fn share_of_period(&self) -> f64 {
        self.timing.total_ns as f64 / (self.config.sample_time() * 1e9)
    }

    /// The time of each of [`Timing::PARTS`], if the tick had that part.
    pub(super) fn parts(&self) -> [Option<u64>; 5] {
        let [estimate, update, solve, fallback, reply] = self.timing.parts().map(Some);
        let fallback = fallback.filter(|_| self.fell_back());
        [estimate, update, solve, fallback, reply]
    }

    /// That of an earlier tick, as the board or else the plant measured it.
    pub(super) fn round_trip_ns(&self) -> Option<u64> {
        let own = self.measurement.round_trip_ns;
        let time = self.measurement.link.map_or(own, |link| link.round_trip_ns);
        (time > 0).then_some(time)
    }
}

/// Unix time that never jumps: the wall clock is read once, and the steady clock from then on.
pub(crate) fn unix_ns(time: Instant) -> u64 {
    static ORIGIN: LazyLock<(Instant, SystemTime)> =
        LazyLock::new(|| (Instant::now(), SystemTime::now()));
    let (steady, wall) = *ORIGIN;
    let wall = wall + time.duration_since(steady) - steady.duration_since(time);
    nanoseconds((wall.duration_since(SystemTime::UNIX_EPOCH)).unwrap_or_default())
}

pub(super) fn now_ns() -> u64 {
    unix_ns(Instant::now())
}
