//! Times every tick of one case, and prints JSON for `scripts/benchmark.sh`.
//!
//! `replay X.toml warm|cold REPLAYS SECONDS` replays `X.jsonl` that many times, or until the
//! seconds have passed. `cold` resets the controller before each tick, off the clock.

use std::error::Error;
use std::hint::black_box;
use std::path::Path;
use std::process::ExitCode;
use std::time::Instant;

use recede_mpc::{Config, Controller};
use recede_testkit::case::Case;
use serde::Serialize;

#[derive(Clone, Serialize)]
struct Tick {
    /// The best of all replays. It includes one reading of the clock.
    seconds: f64,
    status: &'static str,
    iterations: u32,
    input: Vec<f64>,
}

fn replay(controller: &mut Controller, case: &Case, cold: bool, ticks: &mut [Tick]) {
    controller.reset();
    for (tick, line) in ticks.iter_mut().zip(&case.lines) {
        if cold {
            controller.reset();
        }
        let measurement = line.query.measurement();
        let start = Instant::now();
        let command = black_box(controller.tick(black_box(&measurement)));
        let elapsed = start.elapsed();
        tick.seconds = tick.seconds.min(elapsed.as_secs_f64());
        tick.status = command.status.name();
        tick.iterations = command.iterations;
        command.input.clone_into(&mut tick.input);
    }
}

fn run(arguments: &[&str]) -> Result<(), Box<dyn Error>> {
    let &[path, start @ ("warm" | "cold"), replays, seconds] = arguments else {
        return Err("usage: replay X.toml warm|cold REPLAYS SECONDS".into());
    };
    let replays: std::num::NonZeroU32 = replays.parse().map_err(|e| format!("REPLAYS: {e}"))?;
    let seconds: f64 = seconds.parse().map_err(|e| format!("SECONDS: {e}"))?;
    let case = Case::load(Path::new(path))?;
    let mut controller = Controller::new(&Config::load(Path::new(path))?)?;
    let unmeasured = Tick {
        seconds: f64::INFINITY,
        status: "",
        iterations: 0,
        input: Vec::new(),
    };
    let mut ticks = vec![unmeasured; case.lines.len()];
    let began = Instant::now();
    for _ in 0..replays.get() {
        replay(&mut controller, &case, start == "cold", &mut ticks);
        if began.elapsed().as_secs_f64() > seconds {
            break;
        }
    }
    Ok(serde_json::to_writer(std::io::stdout().lock(), &ticks)?)
}

fn main() -> ExitCode {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    let arguments = arguments.iter().map(String::as_str);
    match run(&arguments.filter(|&a| a != "--bench").collect::<Vec<_>>()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("{error}");
            ExitCode::FAILURE
        }
    }
}
