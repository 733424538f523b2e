//! The daemon on loopback: its round trip beside a bare echo, the cost of watching it, and soaks. Fails if a target is
//! missed. `docs/reference/performance.md` gives the method.

mod echo;
mod plant;
mod round_trip;
mod server;
mod soak;
mod watched;

use recede_testkit::fetch;
use std::{env, process::ExitCode};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error + Send + Sync>>;

const PARTS: [&str; 6] = ["round-trip", "watched", "idle", "million", "fast", "many"];

fn main() -> Result<ExitCode> {
    let mut parts: Vec<_> = env::args().skip(1).collect();
    if parts == [echo::ARGUMENT] {
        return echo::serve().map(|()| ExitCode::SUCCESS);
    }
    // Only `cargo bench` adds this. `cargo test --all-targets` should not measure.
    if parts.pop_if(|last| last == "--bench").is_none() {
        return Ok(ExitCode::SUCCESS);
    }
    if let Some(unknown) = parts.iter().find(|part| !PARTS.contains(&part.as_str())) {
        eprintln!("error: no part is named {unknown}: give some of {PARTS:?}");
        return Ok(ExitCode::from(2));
    }
    let chosen = |name| parts.is_empty() || parts.iter().any(|part| part == name);
    let mut held = true;
    if chosen("round-trip") {
        held &= round_trip::run()?;
    }
    if chosen("watched") {
        held &= watched::round_trip()?;
    }
    if chosen("idle") {
        held &= watched::idle()?;
    }
    if chosen("million") {
        held &= watched::memory()?;
    }
    if chosen("fast") {
        held &= soak::run(1, 1000)?;
    }
    if chosen("many") {
        held &= soak::run(64, 100)?;
    }
    Ok(ExitCode::from(u8::from(!held)))
}

/// Prints whether a target held.
fn judge(held: bool, target: std::fmt::Arguments) -> bool {
    println!("  {} {target}", if held { "held  " } else { "MISSED" });
    held
}

/// Sorts the seconds, and gives their median and 99th percentile in microseconds.
fn percentiles(seconds: &mut [f64]) -> [f64; 2] {
    seconds.sort_unstable_by(f64::total_cmp);
    [50, 99].map(|percent| 1e6 * seconds[seconds.len() * percent / 100])
}
