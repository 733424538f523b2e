//! `recede check`: builds a config's controller and explains it.

mod estimation;
mod json;
mod limits;
mod prediction;
mod solver;
mod stability;

use std::{fmt, path::PathBuf};

use miette::Result;
use recede_design::ClosedLoop;
use recede_mpc::{Config, Controller};

use crate::terminal::{self, rounded};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The config to validate
    config: PathBuf,
    /// Also show the solver's figures: rows, memory, condition and step size
    #[arg(long)]
    solver: bool,
    #[command(flatten)]
    format: terminal::Format,
}

pub(crate) fn run(args: Args) -> Result<()> {
    let config = Config::load(&args.config)?;
    let analysis = Controller::new(&config)?.analysis();
    let closed_loop =
        ClosedLoop::new(config.problem(), config.true_plant()).map_err(|it| config.place(it))?;
    let sample_time = config.sample_time();
    let estimator = (config.estimator()).map(|it| estimation::rows(it, &analysis, sample_time));
    let sections = [
        Section("Loop", sizes(&config)),
        Section("Prediction", prediction::rows(&config)),
        Section("Limits", limits::rows(&config)),
        Section("Estimator", estimator.unwrap_or_default()),
        Section("When a tick has no optimum", fallbacks(&config)),
        Section(
            "Closed loop",
            stability::rows(&config, &analysis, &closed_loop),
        ),
        Section(
            "Solver",
            match args.solver {
                true => solver::rows(&analysis, config.problem().method()),
                false => solver::warnings(&analysis),
            },
        ),
    ];
    let mut text = format!("{} is valid.", args.config.display());
    for section in sections.iter().filter(|section| !section.1.is_empty()) {
        text += &format!("\n{section}");
    }
    args.format
        .print(text, json::facts(&config, &analysis, &closed_loop))
}

type Row = (String, String);

fn row(label: &str, text: impl Into<String>) -> Row {
    (label.into(), text.into())
}

struct Section(&'static str, Vec<Row>);

impl fmt::Display for Section {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self(title, rows) = self;
        let width = rows
            .iter()
            .map(|(label, _)| label.chars().count())
            .fold(12, usize::max);
        write!(f, "\n{title}")?;
        rows.iter()
            .try_for_each(|(label, text)| write!(f, "\n  {label:<width$}  {text}"))
    }
}

fn sizes(config: &Config) -> Vec<Row> {
    let model = config.model();
    let ticks = |count: f64| format!("{count} ticks, {} s", rounded(count * config.sample_time()));
    let scenario = match config.scenario() {
        Some(scenario) => ticks(scenario.steps() as f64),
        None => "none, so it cannot be simulated".into(),
    };
    vec![
        row("name", config.name()),
        row("states", list(model.states())),
        row("inputs", list(model.inputs())),
        row("outputs", list(model.outputs())),
        row("sample time", format!("{} s", config.sample_time())),
        row("horizon", ticks(config.horizon() as f64)),
        row("scenario", scenario),
    ]
}

fn list(names: &[String]) -> String {
    format!("{}: {}", names.len(), names.join(", "))
}

fn fallbacks(config: &Config) -> Vec<Row> {
    let chain: Vec<_> = config
        .fallbacks()
        .iter()
        .map(|source| source.name())
        .collect();
    vec![
        row(
            "fallbacks",
            format!("the first that applies of {}", chain.join(", ")),
        ),
        row("safe input", format!("{:?}", config.safe_input())),
    ]
}
