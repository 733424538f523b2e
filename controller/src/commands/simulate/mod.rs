//! `recede simulate`: a config's scenario with no daemon, once or under many seeds.

mod truth;
mod watched;

use std::path::PathBuf;

use indicatif::{ProgressBar, ProgressStyle};
use miette::{IntoDiagnostic, Result};
use recede_cli::{Content, Outputs};
use recede_mpc::Config;
use recede_sim::{Campaign, Shard, Simulation};

pub(super) use self::truth::simulate;
use self::watched::Watched;
use crate::{recording, responder::Responder, terminal};

/// Every run's result is kept until the end.
const MAX_RUNS: i64 = 1_000_000;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The config, which needs a scenario
    config: PathBuf,
    /// Write a row per tick to this file, or with --runs a row per run
    #[arg(long, value_name = "FILE")]
    csv: Option<PathBuf>,
    /// The seed of the scenario's faults, or with --runs the first one [default: scenario.seed]
    #[arg(long)]
    seed: Option<u64>,
    /// Run under this many seeds, on all cores, and name the worst
    #[arg(long, value_name = "N", conflicts_with = "record", value_parser = clap::value_parser!(u32).range(1..=MAX_RUNS))]
    runs: Option<u32>,
    /// Do only part I of N of the runs, with I from 1 to N
    #[arg(long, value_name = "I/N", requires = "runs")]
    shard: Option<Shard>,
    #[command(flatten)]
    format: terminal::Format,
    #[command(flatten)]
    recording: recording::Options,
}

pub(crate) fn run(args: Args) -> Result<()> {
    let config = Config::load(&args.config)?;
    let mut responder = Responder::new(config.clone())?;
    let mut outputs = Outputs::sparing(config.files());
    (outputs.claim("--csv", args.csv.as_ref(), Content::Table)).into_diagnostic()?;
    if let Some(runs) = args.runs {
        return campaign(&config, runs, &args);
    }
    let simulation = Simulation::new(&config).into_diagnostic()?;
    let simulation = simulation.seed(args.seed).csv(args.csv);
    simulation
        .unused_seed()
        .into_iter()
        .for_each(terminal::warn);
    let (record, recording) = args.recording.lossless(&mut outputs)?;
    let summary = match record {
        Some(record) => {
            let mut watched = Watched::new(responder, &record);
            let random = config.scenario().filter(|it| it.faults().are_random());
            let seed = random.map(|scenario| args.seed.unwrap_or(scenario.seed()));
            let tell = watched.teller();
            simulate(&simulation, seed, &mut watched, tell, |_| ())
        }
        None => simulation.run(&mut responder, |_| ()),
    };
    let summary = summary.into_diagnostic()?;
    args.format.print(&summary, &summary)?;
    recording.require_whole()?;
    summary.require_pass().into_diagnostic()
}

fn campaign(config: &Config, runs: u32, args: &Args) -> Result<()> {
    let shard = args.shard.unwrap_or_default();
    let campaign = Campaign::new(config, args.seed, runs, shard).into_diagnostic()?;
    // It draws on standard error, and only if that is a terminal.
    let style = ProgressStyle::with_template("{wide_bar} {pos}/{len} runs, {eta} left");
    let bar = ProgressBar::new(campaign.runs()).with_style(style.into_diagnostic()?);
    let build = || Responder::new(config.clone()).expect("the same config was set up before");
    let report = campaign.run(build, Responder::reset, || bar.inc(1));
    bar.finish_and_clear();
    let report = report.into_diagnostic()?;
    let written = args.csv.as_deref().map(|path| report.write_csv(path));
    args.format.print(&report, &report)?;
    let verdict = written.unwrap_or(Ok(())).and(report.require_pass());
    verdict.into_diagnostic()
}
