//! Times the set-up of one config and counts its memory, and prints JSON for `scripts/benchmark.sh`.
//!
//! This is a program of its own, so that counting allocations cannot touch the timing of ticks.

use std::error::Error;
use std::path::Path;
use std::process::ExitCode;
use std::time::Instant;

use recede_mpc::{Config, Controller};

fn run() -> Result<(), Box<dyn Error>> {
    let path = std::env::args_os()
        .skip(1)
        .find(|argument| argument != "--bench")
        .ok_or("usage: setup X.toml")?;
    let config = Config::load(Path::new(&path))?;
    let allocations = allocation_counter::measure(|| drop(Controller::new(&config)));
    let start = Instant::now();
    let controller = Controller::new(&config)?;
    let seconds = start.elapsed().as_secs_f64();
    let report = serde_json::json!({
        "seconds": seconds,
        "rows": controller.analysis().rows,
        "memory_bytes": controller.analysis().memory_bytes,
        "peak_bytes": allocations.bytes_max,
    });
    println!("{report}");
    Ok(())
}

fn main() -> ExitCode {
    match run() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("{error}");
            ExitCode::FAILURE
        }
    }
}
