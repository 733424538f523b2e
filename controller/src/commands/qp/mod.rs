//! `recede qp`: one general QP.

mod file;

use std::path::PathBuf;

use miette::{IntoDiagnostic, Result, bail, miette};
use recede_qp::textbook::{self, Options};
use recede_qp::{Problem, Solution};
use serde::Serialize;

use crate::{terminal, trace::Trace};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// JSON with P and q, and optionally G, h, A, b, lb and ub
    #[arg(value_name = "FILE.json")]
    file: PathBuf,
    /// How to solve it [default: exact, or textbook with any of its options]
    #[arg(long, value_enum)]
    method: Option<Method>,
    /// Stop with `deadline` after this many [default: no limit, or a million for textbook]
    #[arg(long, value_name = "COUNT", value_parser = clap::value_parser!(u32).range(1..))]
    max_iterations: Option<u32>,
    #[command(flatten)]
    _format: terminal::AlwaysJson,
    /// Write a CSV row per iteration to this file
    #[arg(long, value_name = "FILE", help_heading = TEXTBOOK)]
    trace: Option<PathBuf>,
    /// Use this step size in place of the formula's
    #[arg(long, value_name = "BETA", help_heading = TEXTBOOK, allow_negative_numbers = true)]
    step_size: Option<f64>,
    /// Over-relax: above 0 and at most 2 [default: 1]
    #[arg(long, value_name = "ALPHA", help_heading = TEXTBOOK, allow_negative_numbers = true)]
    relaxation: Option<f64>,
    /// Adapt the step size by residual balancing
    #[arg(long, help_heading = TEXTBOOK)]
    balancing: bool,
}

const TEXTBOOK: &str = "Options of the textbook method";

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Method {
    /// Active-set steps, to the exact answer
    Exact,
    /// ADMM as the papers print it
    Textbook,
}

#[derive(Serialize)]
struct Reply {
    status: &'static str,
    x: Option<Vec<f64>>,
    objective: Option<f64>,
    iterations: u32,
}

pub(crate) fn run(args: Args) -> Result<()> {
    let options = textbook_options(&args)?;
    let problem =
        file::read(&args.file).map_err(|cause| miette!("{}: {cause}", args.file.display()))?;
    let solution = match options {
        Some(options) => by_textbook(&problem, options, args)?,
        None => problem.solve(args.max_iterations),
    };
    let reply = Reply {
        status: solution.status.name(),
        x: solution.x,
        objective: solution.objective,
        iterations: solution.iterations,
    };
    terminal::print(serde_json::to_string(&reply).into_diagnostic()?)
}

/// `None` for the exact method.
fn textbook_options(args: &Args) -> Result<Option<Options>> {
    let flags = [
        ("--trace", args.trace.is_some()),
        ("--step-size", args.step_size.is_some()),
        ("--relaxation", args.relaxation.is_some()),
        ("--balancing", args.balancing),
    ];
    match (args.method, flags.iter().find(|(_, is_given)| *is_given)) {
        (Some(Method::Exact), Some((flag, _))) => {
            bail!("{flag} is an option of the textbook method: remove it, or `--method exact`")
        }
        (None | Some(Method::Exact), None) => return Ok(None),
        _ => {}
    }
    let mut options = Options::default().with_balancing(args.balancing);
    if let Some(value) = args.step_size {
        options = options
            .with_step_size(value)
            .map_err(|error| miette!("--step-size: {error}"))?;
    }
    if let Some(value) = args.relaxation {
        options = options
            .with_relaxation(value)
            .map_err(|error| miette!("--relaxation: {error}"))?;
    }
    Ok(Some(options))
}

fn by_textbook(problem: &Problem, options: Options, args: Args) -> Result<Solution> {
    let mut trace = args
        .trace
        .map(|path| Trace::create(path, std::slice::from_ref(&args.file)))
        .transpose()?;
    let mut written = Ok(());
    let solution = textbook::solve(problem, options, args.max_iterations, |progress| {
        if let (Some(trace), Ok(())) = (&mut trace, &written) {
            written = trace.write(progress);
        }
    });
    written?;
    trace.map(|mut trace| trace.write_tick(&[])).transpose()?;
    solution.map_err(|error| miette!("{}: {error}", args.file.display()))
}
