//! One run of a config's scenario on the emulated board.

use std::{
    env, fs,
    io::{self, Write},
    path::{Path, PathBuf},
    process::ExitCode,
    time::Duration,
};

use clap::Parser;
use miette::{IntoDiagnostic, Result, bail};
use recede_cli::{Content, Outputs};
use recede_hil::{Emulator, Recede, Trajectory, Verdict, Wire, catch_signals, exit_code};
use recede_mpc::Config;

/// Runs a config's scenario on the firmware under QEMU, and compares it with the simulation
#[derive(Parser)]
#[command(color = recede_cli::colour_choice())]
#[command(override_usage = "scripts/hil.sh [OPTIONS] <CONFIG>")]
struct Args {
    /// The config, which needs a [scenario]
    config: PathBuf,
    /// Write a row per tick to this file
    #[arg(long, value_name = "FILE")]
    csv: Option<PathBuf>,
    /// Write the run's charts to this page [default: beside the CSV, or recede-hil.html]
    #[arg(long, value_name = "PAGE")]
    report: Option<PathBuf>,
    /// Keep the daemon's recording in this new file
    #[arg(long, value_name = "FILE")]
    record: Option<PathBuf>,
    /// Let the board's timer drive the ticks, in place of lockstep
    #[arg(long)]
    realtime: bool,
    /// Spoil this share of the frames each way, such as 0.05, and split and delay as many
    #[arg(long, value_name = "SHARE", value_parser = parse_share)]
    faults: Option<f64>,
    /// Chooses the faults
    #[arg(long, default_value_t = 1, requires = "faults")]
    seed: u64,
    /// How far a state may be from the simulation's: relative to its peak, if that is above 1
    #[arg(long, default_value_t = 1e-3, value_parser = parse_tolerance)]
    tolerance: f64,
    /// The image that the script has built
    #[arg(long, hide = true)]
    firmware: PathBuf,
}

pub(crate) fn main() -> ExitCode {
    exit_code(run(&Args::parse()))
}

fn run(args: &Args) -> Result<bool> {
    catch_signals()?;
    let config = Config::load(&args.config)?;
    check_faults(&config)?;
    let beside_csv = args.csv.as_ref().map(|csv| csv.with_extension("html"));
    let page = (args.report.clone().or(beside_csv)).unwrap_or("recede-hil.html".into());
    check_paths(args, &config, &page).into_diagnostic()?;
    let recede = Recede::beside(&env::current_exe().into_diagnostic()?, &args.config);
    let scratch = tempfile::tempdir().into_diagnostic()?;
    let simulated = recede.simulate(&scratch.path().join("simulation.csv"))?;

    let csv = args.csv.clone().unwrap_or(scratch.path().join("board.csv"));
    if fs::metadata(&csv).is_ok_and(|file| !file.is_file()) {
        bail!(
            "the verdict reads {} back: give --csv an ordinary file",
            csv.display()
        );
    }
    let recording = args
        .record
        .clone()
        .unwrap_or(scratch.path().join("board.mcap"));
    let recede = recede.recording(&recording);
    let run = run_on_board(args, &config, &recede, &csv)?;
    let states = config.model().states();
    let verdict = Verdict::new(&Trajectory::read(&csv)?, &simulated, states, args.tolerance)
        .excusing(run.lost_ticks)
        .with_conditions(run.meets_conditions);
    // The exit status still tells a reader that has gone.
    let _ = writeln!(io::stdout(), "{}{verdict}", run.report);
    recede.report(&recording, &page)?;
    // On standard error, so that the verdict stays the last line of the output.
    let _ = writeln!(io::stderr(), "wrote {}", page.display());
    Ok(verdict.passed())
}

fn check_paths(args: &Args, config: &Config, page: &Path) -> Result<(), recede_cli::Unwritable> {
    let mut outputs = Outputs::sparing(config.files());
    outputs.claim("--csv", args.csv.as_ref(), Content::Table)?;
    outputs.claim("--record", args.record.as_ref(), Content::Recording)?;
    outputs.claim("--report", Some(page), Content::Report)
}

/// A board that plays no faults cannot be compared with a simulation that does.
fn check_faults(config: &Config) -> Result<()> {
    let faults = config
        .scenario()
        .map(|it| it.faults().keys_in_use(config.model()));
    if let Some(keys) = faults.filter(|keys| !keys.is_empty()) {
        bail!(
            "the emulated board does not play {} of [scenario.faults]: leave them out, or use \
             scripts/on-chip.sh, whose plant runs on the host",
            keys.join(", ")
        );
    }
    Ok(())
}

struct BoardRun {
    /// The bridge's summary, with what the bridge cannot know.
    report: String,
    /// The most ticks that the injected faults can have kept from the bridge.
    lost_ticks: usize,
    meets_conditions: bool,
}

fn run_on_board(args: &Args, config: &Config, recede: &Recede, csv: &Path) -> Result<BoardRun> {
    let mut board = Emulator::boot(&args.firmware)?;
    let (mut daemon, address) = recede.serve(None)?;
    let open_wire = |share| Wire::open(board.port(), args.seed, share);
    let wire = args.faults.map(open_wire).transpose()?;
    let port = wire.as_ref().map_or(board.port().into(), Wire::port);
    let flags: &[_] = if args.realtime { &[] } else { &["--lockstep"] };
    let mut bridge = recede.bridge(&port, &address, csv, flags)?;

    let period = Duration::try_from_secs_f64(config.sample_time()).unwrap_or(Duration::MAX);
    bridge.finish(period, || {
        board.check_running()?;
        daemon.check_running()?;
        Ok(fs::metadata(csv).map_or(0, |file| file.len()))
    })?;
    daemon.stop()?;
    let injected = wire.as_ref().map(describe_faults).unwrap_or_default();
    let on_timer = wire.filter(|_| args.realtime);
    let lost_ticks = on_timer.map_or(0, |wire| wire.to_bridge().faults.spoiled());
    let report = format!(
        "{}{injected}  The times are QEMU's and a pseudo-terminal's, not a chip's or a wire's.\n",
        bridge.output()
    );
    Ok(BoardRun {
        report,
        lost_ticks: lost_ticks as usize,
        meets_conditions: bridge.has_passed(),
    })
}

fn describe_faults(wire: &Wire) -> String {
    let [down, up] = [wire.to_board(), wire.to_bridge()]
        .map(|traffic| format!("{} of {}", traffic.faults.spoiled(), traffic.faults.frames));
    format!("  spoiled      {down} frames to the board, {up} from it\n")
}

fn parse_share(text: &str) -> Result<f64, &'static str> {
    let share = text.parse().ok().filter(|share| (0.0..1.0).contains(share));
    share.ok_or("give a number from 0 to below 1, such as 0.05 for 5%")
}

fn parse_tolerance(text: &str) -> Result<f64, &'static str> {
    let is_usable = |tolerance: &f64| tolerance.is_finite() && *tolerance > 0.0;
    let tolerance = text.parse().ok().filter(is_usable);
    tolerance.ok_or("give a number above zero, such as 1e-3")
}
