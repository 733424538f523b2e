//! The files that a replay writes: its ticks as CSV, and one tick's QP.

use std::{
    fmt::Display,
    fs::{self, File},
    path::Path,
    sync::Arc,
};

use miette::{Report, Result, bail, miette};
use recede_design::TickProblem;
use recede_mpc::Config;
use serde_json::json;

use crate::{
    replay::Outcome,
    responder::{measured, mismatch},
    telemetry::Tick,
};

/// An infinite bound becomes `null`, as `recede qp` wants it.
pub(super) fn write_qp(path: &Path, problem: &TickProblem) -> Result<()> {
    let file = json!({
        "P": problem.p, "q": vec![0.0; problem.p.len()], "A": problem.a, "b": problem.b,
        "lb": problem.lower, "ub": problem.upper,
        "input": Vec::from_iter(problem.first_input.clone()),
    });
    fs::write(path, format!("{file}\n")).map_err(|error| failure(path, error))
}

/// Creates its file with the first row.
pub(super) struct Csv<'a> {
    path: &'a Path,
    open: Option<(csv::Writer<File>, Arc<Config>)>,
}

impl<'a> Csv<'a> {
    pub(super) fn new(path: &'a Path) -> Self {
        Self { path, open: None }
    }

    pub(super) fn write(&mut self, tick: &Tick, outcome: &Outcome) -> Result<()> {
        let failed = |error| failure(self.path, error);
        let (writer, first) = match &mut self.open {
            Some(open) => open,
            none => {
                let mut writer = csv::Writer::from_path(self.path).map_err(failed)?;
                writer.write_record(header(&tick.config)).map_err(failed)?;
                none.insert((writer, tick.config.clone()))
            }
        };
        if let Some(what) = mismatch(first, &tick.config).filter(|what| *what != "sample time") {
            bail!(
                "the loop's {what} change within the recording, so {} ends there",
                self.path.display()
            );
        }
        writer.write_record(row(tick, outcome)).map_err(failed)
    }

    pub(super) fn finish(self) -> Result<()> {
        match self.open {
            Some((mut writer, _)) => writer.flush().map_err(|error| failure(self.path, error)),
            None => bail!(
                "the recording has no ticks to write to {}",
                self.path.display()
            ),
        }
    }
}

fn header(config: &Config) -> Vec<String> {
    let model = config.model();
    let own = |names: &[&str]| Vec::from_iter(names.iter().map(|name| name.to_string()));
    let prefixed = |prefix, names: &[String]| {
        names
            .iter()
            .map(|name| format!("{prefix}_{name}"))
            .collect()
    };
    let groups = [
        own(&["tick", "time", "status", "source"]),
        model.states().into(),
        model.inputs().into(),
        prefixed("reference", model.outputs()),
        own(&[
            "revision",
            "iterations",
            "total_ns",
            "verdict",
            "replayed_status",
            "replayed_source",
        ]),
        prefixed("replayed", model.inputs()),
        model.disturbances().into(),
        prefixed("measured", measured(config)),
    ];
    let mut header = Vec::new();
    for name in groups.concat() {
        recede_cli::push_unique(&mut header, &name);
    }
    header
}

fn row(tick: &Tick, outcome: &Outcome) -> Vec<String> {
    let (model, recorded, replayed) = (tick.config.model(), &tick.command, &outcome.command);
    // A vector of the wrong length, as an invalid measurement has, leaves its cells empty.
    let cells = |values: &[f64], names: &[String]| match names.len() {
        count if count == values.len() => values.iter().map(|value| format!("{value:?}")).collect(),
        count => vec![String::new(); count],
    };
    let texts = |values: &[&dyn Display]| values.iter().map(ToString::to_string).collect();
    let time = format!("{:?}", recorded.tick as f64 * tick.config.sample_time());
    let groups: [Vec<String>; 9] = [
        texts(&[
            &recorded.tick,
            &time,
            &recorded.status(),
            &recorded.source(),
        ]),
        cells(tick.state(), model.states()),
        cells(&recorded.input, model.inputs()),
        cells(tick.reference(), model.outputs()),
        texts(&[
            &recorded.revision,
            &recorded.iterations,
            &tick.timing.total_ns,
        ]),
        texts(&[
            &outcome.verdict.name(),
            &replayed.status(),
            &replayed.source(),
        ]),
        cells(&replayed.input, model.inputs()),
        cells(&tick.measurement.disturbance, model.disturbances()),
        cells(&tick.measurement.measured, measured(&tick.config)),
    ];
    groups.into_iter().flatten().collect()
}

fn failure(path: &Path, error: impl Display) -> Report {
    miette!("cannot write {}: {error}", path.display())
}
