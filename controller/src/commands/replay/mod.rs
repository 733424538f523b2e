//! `recede replay`: a recording, computed again.

mod convergence;
mod explain;
mod export;
mod limits;
mod tally;

use std::{
    collections::{HashMap, hash_map::Entry},
    path::PathBuf,
    sync::Arc,
};

use miette::{IntoDiagnostic, Result, bail};
use recede_cli::{Content, Outputs};
use recede_mpc::Config;

use self::{explain::Explanation, export::Csv, tally::Tally};
use crate::{
    recording::Reader,
    replay::{DEFAULT_TOLERANCE, Replay, Rules},
    telemetry::{Event, Tick},
    terminal,
};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The recording, or several parts of one
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    #[command(flatten)]
    format: terminal::Format,
    /// Replay only this loop
    #[arg(long = "loop", value_name = "NAME")]
    loop_name: Option<String>,
    /// Show what this config would have commanded, given the same measurements
    #[arg(long, value_name = "OTHER")]
    config: Option<PathBuf>,
    /// Explain the tick with this number, as the plant counted
    #[arg(long, value_name = "N")]
    tick: Option<u64>,
    /// Which tick of that number, if the plant's count started again [default: 1]
    #[arg(long, value_name = "K", requires = "tick", value_parser = clap::value_parser!(u64).range(1..))]
    occurrence: Option<u64>,
    /// Write that tick's QP to this file, for `recede qp`
    #[arg(long, value_name = "FILE", requires = "tick")]
    qp: Option<PathBuf>,
    /// Write a row per tick to this file
    #[arg(long, value_name = "FILE")]
    csv: Option<PathBuf>,
    /// Let inputs differ by this share of their range, even on the machine that recorded them
    #[arg(long, value_name = "SHARE", value_parser = share)]
    tolerance: Option<f64>,
}

pub(crate) fn run(args: Args) -> Result<()> {
    let mut reader = Reader::open(&args.files)?;
    let other = args.config.as_ref().map(Config::load).transpose()?;
    check_outputs(&args, other.as_ref()).into_diagnostic()?;
    let foreign = reader.foreign_platform();
    let wants_bits = other.is_none() && args.tolerance.is_none();
    let rules = Rules {
        is_exact: wants_bits && foreign.is_none(),
        may_be_exact: wants_bits && foreign.is_some_and(crate::recording::rounds_alike),
        tolerance: args.tolerance.unwrap_or(DEFAULT_TOLERANCE),
        other: other.map(Arc::new),
    };
    let mut tally = Tally::new(&rules, foreign);
    replay(&args, &mut reader, &rules, &mut tally)?;
    reader.warnings().iter().for_each(terminal::warn);
    tally.is_damaged = reader.is_damaged();
    if let Some(number) = args.tick {
        tally.require_explanation(number)?;
        tally.is_chosen = args.occurrence.is_some();
    }
    if let Some((path, explanation)) = args.qp.as_ref().zip(tally.explanation.as_ref()) {
        explanation.write_qp(path)?;
    }

    args.format.print(&tally, &tally)?;
    if tally.mismatches > 0 && rules.other.is_none() {
        bail!("the replay differs from the recording");
    }
    if tally.is_damaged {
        bail!("the recording is damaged, so this result holds only for its sound part");
    }
    Ok(())
}

fn check_outputs(args: &Args, other: Option<&Config>) -> Result<(), recede_cli::Unwritable> {
    let configs = other.into_iter().flat_map(Config::files);
    let mut outputs = Outputs::sparing(args.files.iter().chain(configs));
    outputs.claim("--csv", args.csv.as_ref(), Content::Table)?;
    outputs.claim("--qp", args.qp.as_ref(), Content::Json)
}

fn replay(args: &Args, reader: &mut Reader, rules: &Rules, tally: &mut Tally) -> Result<()> {
    let needs_one_loop = args.config.is_some() || args.tick.is_some() || args.csv.is_some();
    let mut csv = args.csv.as_deref().map(Csv::new);
    let mut loops: HashMap<Arc<str>, Replay> = HashMap::new();
    let mut names = std::collections::BTreeSet::new();
    while let Some(record) = reader.next_record()? {
        let name = record.loop_name;
        names.insert(name.clone());
        if args
            .loop_name
            .as_ref()
            .is_some_and(|wanted| **wanted != *name)
        {
            continue;
        }
        let tick: Box<Tick> = match record.event {
            Event::Tick(tick) => tick,
            Event::Lost(ticks) => {
                tally.lost = tally.lost.saturating_add(ticks);
                continue;
            }
            _ => continue,
        };
        let is_first = loops.is_empty();
        let replay = match loops.entry(name.clone()) {
            Entry::Occupied(entry) => entry.into_mut(),
            Entry::Vacant(_) if needs_one_loop && !is_first => {
                bail!("the recording has several loops: choose one of {names:?} with --loop")
            }
            Entry::Vacant(entry) => entry.insert(Replay::new(&tick, rules.clone())?),
        };
        let outcome = replay.step(&tick)?;
        tally.count(&name, &tick, &outcome);
        if let Some(csv) = &mut csv {
            csv.write(&tick, &outcome)?;
        }
        if args.tick == Some(tick.measurement.tick) {
            tally.occurrences += 1;
            if tally.occurrences == args.occurrence.unwrap_or(1) {
                tally.explanation =
                    Some(Explanation::new(&name, *tick, outcome, replay.responder()));
            }
        }
    }
    if let Some(wanted) = args
        .loop_name
        .as_deref()
        .filter(|wanted| !names.contains(*wanted))
    {
        bail!("the recording has no loop named {wanted:?}: it has {names:?}");
    }
    csv.map_or(Ok(()), Csv::finish)
}

fn share(text: &str) -> Result<f64, &'static str> {
    let share = text.parse().ok().filter(|share| (0.0..1.0).contains(share));
    share.ok_or("give a number from 0 to below 1, such as 1e-6")
}
