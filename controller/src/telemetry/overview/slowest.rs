//! The slowest ticks, and what they were doing.

use serde::Serialize;

use crate::telemetry::Tick;

const KEPT: usize = 10;
/// In the order of the timing's parts.
const DOING: [&str; 5] = [
    "estimating the state",
    "updating b",
    "solving",
    "falling back",
    "building the reply",
];

#[derive(Clone, Default, Serialize)]
pub(super) struct Slowest(Vec<Slow>);

#[derive(Clone, Serialize)]
struct Slow {
    tick: u64,
    time: f64,
    /// When it arrived, in Unix milliseconds.
    arrival_ms: u64,
    status: String,
    source: String,
    method: Option<String>,
    iterations: u32,
    total_ns: u64,
    estimate_ns: u64,
    update_ns: u64,
    solve_ns: u64,
    fallback_ns: u64,
    reply_ns: u64,
    doing: String,
}

impl Slowest {
    /// `occasion` says why the tick had no warm start, if it had none.
    pub(super) fn add(&mut self, time: f64, arrival_ns: u64, tick: &Tick, occasion: Option<&str>) {
        let (timing, command) = (tick.timing, &tick.command);
        let place = (self.0).partition_point(|slow| slow.total_ns >= timing.total_ns);
        if place == KEPT {
            return;
        }
        let parts = timing.parts().into_iter().zip(DOING);
        let (longest, doing) = parts.max().unwrap_or_default();
        let share = 100.0 * longest as f64 / timing.total_ns.max(1) as f64;
        let occasion = occasion.map(|why| format!(", {why}")).unwrap_or_default();
        let slow = Slow {
            tick: tick.measurement.tick,
            time,
            arrival_ms: arrival_ns / 1_000_000,
            status: command.status().to_string(),
            source: command.source().to_string(),
            method: tick.algorithm().map(|it| it.to_string()),
            iterations: command.iterations,
            total_ns: timing.total_ns,
            estimate_ns: timing.estimate_ns,
            update_ns: timing.update_ns,
            solve_ns: timing.solve_ns,
            fallback_ns: timing.fallback_ns,
            reply_ns: timing.reply_ns,
            doing: format!("{share:.0}% {doing}{occasion}"),
        };
        self.0.insert(place, slow);
        self.0.truncate(KEPT);
    }
}
