//! `recede export`: a config's controller as a Rust module for a chip.

mod comparison;
mod file;
mod report;
mod shadow;

use std::{fs, path::PathBuf};

use miette::{IntoDiagnostic, Result, miette};
use recede_cli::{Content, Outputs};
use recede_design::Export;
use recede_mpc::Config;

use crate::terminal;
use report::Report;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The config. Its scenario is used to compare f32 with f64
    config: PathBuf,
    /// The module to write. It replaces only an earlier export [default: the loop's name, with .rs]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    format: terminal::Format,
}

pub(crate) fn run(args: Args) -> Result<()> {
    let config = Config::load(&args.config)?;
    let export = Export::new(config.problem()).map_err(|it| config.place(it))?;
    let path = (args.output).unwrap_or_else(|| file::default_path(config.name()));
    Outputs::sparing(config.files())
        .claim("--output", Some(&path), Content::Export)
        .into_diagnostic()?;
    let comparison = config.scenario().map(|_| shadow::compare(&config, &export));
    let report = Report::new(&config, &path, export.footprint(), comparison.transpose()?);
    fs::write(&path, export.source())
        .map_err(|error| miette!("cannot write {}: {error}", path.display()))?;
    report.warnings.iter().for_each(terminal::warn);
    args.format.print(&report, &report)
}
