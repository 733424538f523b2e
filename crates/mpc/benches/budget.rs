//! How well a tick keeps its time budget, on problems that need many times that budget.
//!
//! `cargo bench -p recede-mpc --bench budget`

use std::error::Error;
use std::process::ExitCode;
use std::time::{Duration, Instant};

use recede_mpc::{Config, Controller, Measurement, Source};

const CART: &str = include_str!("overrun.toml");
const VARIANTS: [(&str, &str, &str); 7] = [
    ("hard limits", "", ""),
    (
        "soft limits",
        "[solver]",
        "soft = { state_linear = [1e4, 1e4] }\n[solver]",
    ),
    (
        "min = max",
        "state_min = [-1, -0.5]",
        "state_min = [1, 0.5]",
    ),
    (
        "min = max, at rest",
        "state_min = [-1, -0.5]\nstate_max = [1, 0.5]",
        "state_min = [0, 0]\nstate_max = [0, 0]",
    ),
    ("ADMM first", "[solver]", "[solver]\nadmm = 'always'"),
    ("ADMM alone", "[solver]", "[solver]\nfinish = false"),
    ("method = admm", "[solver]", "[solver]\nmethod = 'admm'"),
];
const BUDGETS: [Duration; 2] = [Duration::from_millis(50), Duration::from_millis(10)];
/// The operating system's pauses only add time, so the run with the best worst tick counts.
const RUNS: usize = 3;
const TICKS: usize = 50;
const ALLOWED: f64 = 1.1;

struct Run {
    worst: Duration,
    last: Duration,
    /// The ticks that a new plan answered.
    solved: usize,
    furthest: f64,
}

fn close_loop(config: &Config, controller: &mut Controller, budget: Duration) -> Run {
    controller.reset();
    let (mut state, mut times) = ([0.0; 2], Vec::new());
    let (mut solved, mut furthest) = (0, 0.0_f64);
    for _ in 0..TICKS {
        let (measured, start) = (state, Instant::now());
        let measurement = Measurement::new(&measured, &[2.0, 0.0]);
        let command = controller.tick_within(&measurement, &mut || start.elapsed() < budget);
        times.push(start.elapsed());
        solved += usize::from(matches!(
            command.source,
            Source::Solver | Source::LeastViolation
        ));
        config.model().advance(&measured, command.input, &mut state);
        furthest = furthest.max(state[0]);
    }
    Run {
        worst: times.iter().copied().max().unwrap_or_default(),
        last: times[TICKS - 1],
        solved,
        furthest,
    }
}

fn main() -> Result<ExitCode, Box<dyn Error>> {
    println!("case                budget ms  worst/budget  last tick ms  solved  furthest");
    let mut is_kept = true;
    for (name, old, new) in VARIANTS {
        let config = Config::parse(&CART.replacen(old, new, 1), name)?;
        let mut controller = Controller::new(&config)?;
        for budget in BUDGETS {
            let runs = (0..RUNS).map(|_| close_loop(&config, &mut controller, budget));
            let run = runs.min_by_key(|run| run.worst).ok_or("no run")?;
            let ratio = run.worst.div_duration_f64(budget);
            is_kept &= ratio <= ALLOWED;
            println!(
                "{name:<19} {:>9} {ratio:>13.3} {:>13.2} {:>7} {:>9.4}",
                budget.as_millis(),
                1e3 * run.last.as_secs_f64(),
                run.solved,
                run.furthest
            );
        }
    }
    Ok(ExitCode::from(u8::from(!is_kept)))
}
