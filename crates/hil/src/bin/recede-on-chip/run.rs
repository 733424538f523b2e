//! One run of a config's scenario with the controller on the board.

use std::{
    env,
    io::{self, Write},
    path::{Path, PathBuf},
    time::Duration,
};

use clap::Parser;
use miette::{IntoDiagnostic, Result, miette};
use recede_cli::{Content, Outputs};
use recede_hil::on_chip::{Board, Module, build_image, check_room};
use recede_hil::{Emulator, Recede, catch_signals};
use recede_mpc::Config;
use recede_sim::Simulation;

/// A billion cycles of the chip.
const PATIENCE: Duration = Duration::from_secs(60);

/// Runs a config's controller on an STM32F405 under QEMU, or on a board, with the plant of its
/// scenario simulated here
#[derive(Parser)]
#[command(color = recede_cli::colour_choice())]
#[command(override_usage = "scripts/on-chip.sh [OPTIONS] <CONFIG>")]
pub(crate) struct Args {
    /// The config, which needs a scenario
    config: PathBuf,
    /// Write a row per tick to this file, as `recede simulate` does
    #[arg(long, value_name = "FILE")]
    csv: Option<PathBuf>,
    /// Write each tick's iterations, and its instructions or cycles, to this CSV file
    #[arg(long, value_name = "FILE")]
    work: Option<PathBuf>,
    /// The seed of the scenario's faults [default: scenario.seed]
    #[arg(long)]
    seed: Option<u64>,
    /// Only write the image for a real board, to this ELF file
    #[arg(long, value_name = "FILE", conflicts_with_all = ["csv", "work", "seed", "port"])]
    image: Option<PathBuf>,
    /// Use the board on this serial port, which has the config's --image, in place of QEMU
    #[arg(long)]
    port: Option<String>,
    /// The rate of a real board, the same for --image and --port
    #[arg(long, default_value_t = 115_200, value_parser = clap::value_parser!(u32).range(1..))]
    baud: u32,
}

/// Returns whether the run met the scenario's pass conditions.
pub(crate) fn run(args: &Args) -> Result<bool> {
    let config = Config::load(&args.config)?;
    check_paths(args, &config).into_diagnostic()?;
    check_room(&config)?;
    let scratch = tempfile::tempdir().into_diagnostic()?;
    if let Some(image) = &args.image {
        build_image(&export(args, scratch.path())?, args.baud, image)?;
        let _ = writeln!(io::stdout(), "wrote {}", image.display());
        return Ok(true);
    }
    let simulation = Simulation::new(&config).into_diagnostic()?;
    let simulation = simulation.seed(args.seed).csv(args.csv.clone());
    if let Some(warning) = simulation.unused_seed() {
        let _ = writeln!(io::stderr(), "warning: {warning}");
    }
    let module = export(args, scratch.path())?;
    let (port, mut emulator) = match &args.port {
        Some(port) => (port.clone(), None),
        None => {
            let image = scratch.path().join("image");
            build_image(&module, args.baud, &image)?;
            catch_signals()?;
            let emulator = Emulator::boot_counting(&image)?;
            (emulator.port().into(), Some(emulator))
        }
    };

    let passed = run_on(&port, &module, &simulation, args);
    // If QEMU has ended, its last words say more than a port that failed.
    emulator.as_mut().map_or(Ok(()), Emulator::check_running)?;
    passed
}

fn run_on(port: &str, module: &Module, simulation: &Simulation, args: &Args) -> Result<bool> {
    let mut board = Board::connect(port, args.baud, module.fingerprint()?, PATIENCE)?;
    let summary = simulation.run(&mut board, |_| ()).into_diagnostic()?;
    let report = describe(&mut board)?;
    // The exit status still tells a reader that has gone.
    let _ = writeln!(io::stdout(), "{summary}\n{report}");
    if let Some(path) = &args.work {
        let written = board.work().write_csv(path);
        written.map_err(|error| miette!("cannot write {}: {error}", path.display()))?;
    }
    Ok(summary.require_pass().is_ok())
}

fn check_paths(args: &Args, config: &Config) -> Result<(), recede_cli::Unwritable> {
    let mut outputs = Outputs::sparing(config.files());
    outputs.claim("--csv", args.csv.as_ref(), Content::Table)?;
    outputs.claim("--work", args.work.as_ref(), Content::Table)?;
    outputs.claim("--image", args.image.as_ref(), Content::Image)
}

/// Shows what `recede export` has to say, such as that f32 is not enough.
fn export(args: &Args, folder: &Path) -> Result<Module> {
    let recede = Recede::beside(&env::current_exe().into_diagnostic()?, &args.config);
    let module = Module(folder.join("controller.rs"));
    let said = recede.export(&module.0)?;
    // The file is gone after this run.
    let scratch = module.0.to_string_lossy();
    for line in said.lines().filter(|line| !line.contains(&*scratch)) {
        let _ = writeln!(io::stderr(), "{line}");
    }
    Ok(module)
}

fn describe(board: &mut Board) -> Result<String> {
    let image = board.image()?;
    Ok(format!(
        "on the board\n{}\n  \
         flash        {} bytes\n  \
         RAM          {} bytes: {} static, and {} of stack at the deepest\n  \
         tick stack   {} bytes of that, for the controller alone\n  \
         link         {} requests sent again",
        board.work(),
        image.flash,
        u64::from(image.statics) + u64::from(image.stack),
        image.statics,
        image.stack,
        image.controller_stack,
        board.repeats()
    ))
}
