//! Mean and worst tick on recorded closed-loop queries.
//!
//! `cargo bench -p recede-mpc --bench ticks [-- X.toml ...]`, where `X.jsonl` beside each config
//! holds its queries. Cargo runs a benchmark in the crate's directory, so paths start there.

use std::error::Error;
use std::hint::black_box;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::{Duration, Instant};

use recede_mpc::{Config, Controller, Status};
use recede_testkit::case::Case;

const CASES: [&str; 5] = [
    "satellite",
    "satellite-long",
    "quadrotor",
    "afti16",
    "masses",
];
const MIN_REPEATS: usize = 5;
const TIME_PER_CASE: Duration = Duration::from_secs(1);

#[derive(Clone, Copy)]
struct Tick {
    best: Duration,
    status: Status,
    iterations: u32,
}

/// Replays the queries from a cold start many times. Each replay does the same work, so a tick's
/// best time is its cost without the machine's noise. It includes one reading of the clock.
fn measure(controller: &mut Controller, case: &Case) -> Vec<Tick> {
    let unmeasured = Tick {
        best: Duration::MAX,
        status: Status::Invalid,
        iterations: 0,
    };
    let mut ticks = vec![unmeasured; case.lines.len()];
    let began = Instant::now();
    for _ in (0..).take_while(|&repeat| repeat < MIN_REPEATS || began.elapsed() < TIME_PER_CASE) {
        controller.reset();
        for (tick, line) in ticks.iter_mut().zip(&case.lines) {
            let measurement = line.query.measurement();
            let start = Instant::now();
            let command = black_box(controller.tick(black_box(&measurement)));
            let best = tick.best.min(start.elapsed());
            *tick = Tick {
                best,
                status: command.status,
                iterations: command.iterations,
            };
        }
    }
    ticks
}

fn print_row(case: &str, status: Status, ticks: &[Tick]) {
    let ticks: Vec<_> = ticks.iter().filter(|tick| tick.status == status).collect();
    let Some(worst) = ticks.iter().map(|tick| tick.best).max() else {
        return;
    };
    let count = ticks.len() as f64;
    let total: Duration = ticks.iter().map(|tick| tick.best).sum();
    let iterations: f64 = ticks.iter().map(|tick| f64::from(tick.iterations)).sum();
    println!(
        "{case:<18} {:<10} {count:>6} {:>10.2} {:>10.2} {:>10.1}",
        status.name(),
        1e6 * total.as_secs_f64() / count,
        1e6 * worst.as_secs_f64(),
        iterations / count,
    );
}

fn report(path: &Path) -> Result<(), Box<dyn Error>> {
    let case = Case::load(path)?;
    let ticks = measure(&mut Controller::new(&Config::load(path)?)?, &case);
    let name = path.file_stem().unwrap_or_default().to_string_lossy();
    for status in [
        Status::Optimal,
        Status::Infeasible,
        Status::Deadline,
        Status::Inaccurate,
        Status::Invalid,
    ] {
        print_row(&name, status, &ticks);
    }
    Ok(())
}

fn main() -> ExitCode {
    let arguments = std::env::args_os()
        .skip(1)
        .filter(|argument| argument != "--bench");
    let mut paths: Vec<PathBuf> = arguments.map(PathBuf::from).collect();
    if paths.is_empty() {
        paths = CASES
            .map(|name| Case::directory().join(name).with_extension("toml"))
            .into();
    }
    println!(
        "{:<18} {:<10} {:>6} {:>10} {:>10} {:>10}",
        "case", "status", "ticks", "mean µs", "worst µs", "iterations"
    );
    for path in &paths {
        if let Err(error) = report(path) {
            eprintln!("{error}");
            return ExitCode::FAILURE;
        }
    }
    ExitCode::SUCCESS
}
