//! A loop's snapshot as messages, with the trajectory that its plan leads to.

use recede_mpc::Config;
use recede_proto::v1;

use crate::daemon::loops::{Counts, LastTick, Loop, Loops, Snapshot};

pub(super) fn list(loops: &Loops) -> v1::ListLoopsResponse {
    let mut reply = v1::ListLoopsResponse::default();
    reply.loops = (loops.list().iter())
        .map(|one| summary(&one.snapshot()))
        .collect();
    reply
}

pub(super) fn get(one: &Loop) -> v1::GetLoopResponse {
    let snapshot = one.snapshot();
    let mut reply = v1::GetLoopResponse::default();
    reply.summary = Some(summary(&snapshot));
    reply.description = Some(crate::responder::describe(&snapshot.config));
    reply.latest = (snapshot.last).map(|last| latest(last, &snapshot.config));
    reply
}

fn summary(snapshot: &Snapshot) -> v1::LoopSummary {
    let mut message = v1::LoopSummary::default();
    message.loop_name = snapshot.config.name().into();
    message.sample_time = snapshot.config.sample_time();
    // A config's sizes are limited far below `u32::MAX`.
    message.horizon = snapshot.config.horizon() as u32;
    message.revision = snapshot.revision;
    message.plant.clone_from(&snapshot.plant);
    message.counts = Some(counts(&snapshot.counts));
    message.operator_reference = snapshot.reference.clone().unwrap_or_default();
    if let Some(last) = &snapshot.last {
        message.set_status(last.status);
    }
    message
}

fn counts(counts: &Counts) -> v1::LoopCounts {
    let mut message = v1::LoopCounts::default();
    message.ticks = counts.ticks;
    message.optimal = counts.optimal;
    message.infeasible = counts.infeasible;
    message.deadline = counts.deadline;
    message.inaccurate = counts.inaccurate;
    message.invalid = counts.invalid;
    message.fallbacks = counts.fallbacks;
    message.skipped = counts.skipped;
    message.missed = counts.missed;
    message.repeats = counts.repeats;
    message.restarts = counts.restarts;
    message.connections = counts.connections;
    message
}

fn latest(last: LastTick, config: &Config) -> v1::LatestTick {
    let mut message = v1::LatestTick::default();
    message.tick = last.tick;
    message.set_status(last.status);
    message.set_source(last.source);
    message.iterations = last.iterations;
    message.solve_ns = last.solve_ns;
    message.reference = last.reference;
    message.input = last.input;
    message.prediction = last.origin.roll_out(config, &last.plan);
    message
}
