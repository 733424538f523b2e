//! `recede report`: a recording as a page with the dashboard's views.

use std::path::PathBuf;

use miette::{IntoDiagnostic, Result, bail};
use recede_cli::{Content, Outputs};
use serde_json::json;

use crate::{
    dashboard::report::{self, Run},
    recording::Reader,
    telemetry::{Overview, Window},
    terminal,
};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The recording, or the parts of a rotated one
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// A second recording, to draw over the first
    #[arg(long, value_name = "OTHER", num_args = 1..)]
    compare: Vec<PathBuf>,
    /// Where to write the page [default: FILE, ending in .html]
    #[arg(long, short, value_name = "PAGE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    format: terminal::Format,
}

pub(crate) fn run(args: Args) -> Result<()> {
    let page = args
        .output
        .unwrap_or_else(|| args.files[0].with_extension("html"));
    Outputs::sparing(args.files.iter().chain(&args.compare))
        .claim("--output", Some(&page), Content::Report)
        .into_diagnostic()?;
    let mut runs = vec![read(&args.files)?];
    if !args.compare.is_empty() {
        let mut other = read(&args.compare)?;
        runs[0].pair_with(&mut other)?;
        runs.push(other);
    }
    report::write(&page, &runs)?;
    let page = page.display().to_string();
    (args.format).print(format_args!("wrote {page}"), json!({ "report": page }))
}

fn read(files: &[PathBuf]) -> Result<Run> {
    let mut reader = Reader::open(files)?;
    let mut overview = Overview::new(Window::Whole);
    while let Some(record) = reader.next_record()? {
        overview.observe(&record);
    }
    let mut title = files[0].display().to_string();
    if let [_, .., last] = files {
        title += &format!(" to {}", last.display());
    }
    let mut run = Run::new(title, &overview);
    run.warnings.extend(reader.warnings().iter().cloned());
    run.warnings.iter().for_each(terminal::warn);
    if run.is_empty() {
        bail!("{} holds no loop, so there is nothing to show", run.title);
    }
    Ok(run)
}
