//! `recede-sim`: a simulated plant that a recede daemon controls over gRPC.

use std::{
    error::Error,
    fmt::Display,
    io::{self, Write},
    path::PathBuf,
    process::ExitCode,
};

use clap::{CommandFactory, Parser};
use clap_complete::Shell;
use recede_cli::{Content, Outputs};
use recede_mpc::Config;
use recede_sim::{Session, Simulation};

/// Runs a config's scenario as a plant that a recede daemon controls over gRPC.
#[derive(Parser)]
#[command(
    version,
    color = recede_cli::colour_choice(),
    after_help = "Example:\n  recede-sim plant.toml --csv run.csv"
)]
struct Args {
    /// The config with the plant's model and scenario
    #[arg(required_unless_present = "completions")]
    config: Option<PathBuf>,
    #[command(flatten)]
    remote: recede_sim::Remote,
    /// The daemon's loop to drive [default: the config's name]
    #[arg(long = "loop", value_name = "NAME")]
    loop_name: Option<String>,
    /// Tick once per sample time on the wall clock, instead of in lockstep
    #[arg(long)]
    real_time: bool,
    /// The seed of the scenario's faults [default: scenario.seed]
    #[arg(long)]
    seed: Option<u64>,
    /// Write a row per tick to this file
    #[arg(long, value_name = "FILE")]
    csv: Option<PathBuf>,
    /// Print the result as one line of JSON
    #[arg(long)]
    json: bool,
    /// Only print a script with which this shell completes the options
    #[arg(long, value_name = "SHELL", conflicts_with = "config")]
    completions: Option<Shell>,
}

fn main() -> ExitCode {
    match run(Args::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            let _ = writeln!(io::stderr(), "error: {error}");
            ExitCode::FAILURE
        }
    }
}

fn run(args: Args) -> Result<(), Box<dyn Error>> {
    if let Some(shell) = args.completions {
        return print(completions(shell).trim_end());
    }
    let config = Config::load(args.config.expect("clap requires it"))?;
    let inputs = config.files().iter().chain(args.remote.files());
    Outputs::sparing(inputs).claim("--csv", args.csv.as_ref(), Content::Table)?;
    let simulation = Simulation::new(&config)?
        .seed(args.seed)
        .real_time(args.real_time)
        .csv(args.csv);
    if let Some(warning) = simulation.unused_seed() {
        let _ = writeln!(io::stderr(), "warning: {warning}");
    }
    let loop_name = args.loop_name.as_deref().unwrap_or(config.name());
    let mut session = Session::connect(&args.remote, loop_name, |event| {
        let _ = writeln!(io::stderr(), "{event}");
    })?;
    let summary = simulation.run(&mut session, |_| ())?;
    let closed = session.close();
    if args.json {
        print(serde_json::to_string(&summary)?)?;
    } else {
        print(&summary)?;
    }
    Ok(closed.and(summary.require_pass())?)
}

/// The generator panics if it cannot write, so it must not meet a closed pipe.
fn completions(shell: Shell) -> String {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Args::command(), "recede-sim", &mut script);
    String::from_utf8_lossy(&script).into()
}

/// A reader that has gone is no error.
fn print(text: impl Display) -> Result<(), Box<dyn Error>> {
    match writeln!(io::stdout(), "{text}") {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(format!("cannot write to standard output: {error}").into())
        }
        _ => Ok(()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_example_parses() {
        let help = Args::command().get_after_help().unwrap().to_string();
        let example = help.strip_prefix("Example:").unwrap().split_whitespace();
        assert!(Args::try_parse_from(example).unwrap().config.is_some());
    }
}
