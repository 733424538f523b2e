//! `recede demo`: the daemon and the simulated satellite, over gRPC on loopback.

mod live;
mod method;
mod plot;
mod story;

use std::{
    fs,
    ops::Range,
    path::PathBuf,
    sync::{Arc, Mutex},
};

use miette::{IntoDiagnostic, Result, miette};
use recede_cli::{Content, Outputs};
use recede_client::Client;
use recede_mpc::{Config, Signal};
use recede_proto::v1::Status;
use recede_sim::{Simulation, Tick};
use serde_json::json;

use self::{method::Method, story::Story};
use super::simulate::simulate;
use crate::{
    daemon::{Daemon, Loops, Settings},
    dashboard::report::{self, Run},
    recording,
    responder::Responder,
    telemetry::{Overview, Window, lock},
    terminal,
};

/// A copy of the repository's `configs/satellite.toml`, which a packaged crate would lack.
const SATELLITE: &str = include_str!("../../../configs/satellite.toml");

#[derive(clap::Args)]
pub(crate) struct Args {
    /// How to solve each tick
    #[arg(long, value_enum, default_value_t)]
    method: Method,
    /// Where to write the plot, as SVG
    #[arg(long, value_name = "FILE", default_value = "recede-demo.svg", value_parser = svg_path)]
    plot: PathBuf,
    /// Where to write the page with the dashboard's charts
    #[arg(long, value_name = "PAGE", default_value = "recede-demo.html")]
    report: PathBuf,
    /// Repeat the slew in real time until Ctrl-C, and serve the dashboard
    #[arg(long, conflicts_with_all = ["plot", "report"])]
    live: bool,
    #[command(flatten)]
    format: terminal::Format,
    #[command(flatten)]
    recording: recording::Options,
}

pub(crate) fn run(args: Args) -> Result<()> {
    let config = Config::parse(&args.method.set_in(SATELLITE), "satellite.toml")?;
    let loops = Loops::new([Responder::new(config.clone())?]);
    let satellite = loops.find(config.name()).into_diagnostic()?;
    let mut settings = Settings::loopback(args.live);
    let overview = Arc::new(Mutex::new(Overview::new(Window::Whole)));
    if !args.live {
        settings.observers.push(Box::new(overview.clone()));
    }
    let mut outputs = Outputs::sparing(config.files());
    let serve = |settings| Daemon::serve(loops, &[], settings);
    let (daemon, recording) = args.recording.serve(&mut outputs, settings, serve)?;
    if args.live {
        return live::run(&config, args.method, daemon, args.format);
    }
    let address = daemon.addresses()[0].to_string();

    let mut ticks = Vec::new();
    let mut client = Client::connect(&address, config.name()).into_diagnostic()?;
    let simulation = Simulation::new(&config).into_diagnostic()?;
    let tell = |event| satellite.tell(event);
    let keep = |tick: &Tick| ticks.push(tick.clone());
    let summary = simulate(&simulation, None, &mut client, tell, keep).into_diagnostic()?;
    client.close().into_diagnostic()?;
    daemon.stop();

    let slew = Slew::new(&config, &ticks);
    let (plot, page) = (args.plot.display(), args.report.display());
    let mut claim = |flag, path, content| outputs.claim(flag, Some(path), content);
    let plotted = (claim("--plot", &args.plot, Content::Plot).into_diagnostic()).and_then(|()| {
        fs::write(&args.plot, plot::svg(&slew)?)
            .map_err(|error| miette!("cannot write {plot}: {error}"))
    });
    let run = Run::new("recede demo".into(), &lock(&overview));
    let reported = (claim("--report", &args.report, Content::Report).into_diagnostic())
        .and_then(|()| report::write(&args.report, &[run]));

    // The story is told even in a folder that cannot be written to.
    let story = Story {
        slew: &slew,
        address: &address,
    };
    let solved = lock(&overview).methods(config.name());
    let method = args.method.account(&solved);
    let mut text = format!("{story}\n  method       {method}\n{}", summary.timing());
    let mut json = json!(summary);
    json["method"] = args.method.name().into();
    json["solved_by"] = (solved.iter().map(|(by, ticks)| (by.to_string(), *ticks))).collect();
    json["infeasible"] = story.episodes_json();
    json["peaks"] = story.peaks_json();
    for (key, file, outcome) in [("plot", plot, &plotted), ("report", page, &reported)] {
        json[key] = json!(outcome.is_ok().then(|| file.to_string()));
        if outcome.is_ok() {
            text += &format!("\n  {key:<13}{file}");
        }
    }
    args.format.print(text, json)?;
    plotted.and(reported).and(recording.require_whole())
}

fn svg_path(text: &str) -> Result<PathBuf, &'static str> {
    let path = PathBuf::from(text);
    let fits = path
        .extension()
        .is_none_or(|extension| extension.eq_ignore_ascii_case("svg"));
    if fits {
        Ok(path)
    } else {
        Err("the plot is SVG, so end its name with .svg")
    }
}

/// The run, as the story and the plot see it.
struct Slew<'a> {
    ticks: &'a [Tick],
    sample_time: f64,
    angle: Trace,
    deflection: Trace,
    torque: Trace,
    reference: Vec<f64>,
    /// The unbroken runs of infeasible ticks.
    infeasible: Vec<Range<usize>>,
}

/// A signal's value at each tick, and its limits.
struct Trace {
    values: Vec<f64>,
    limits: [f64; 2],
}

impl<'a> Slew<'a> {
    fn new(config: &Config, ticks: &'a [Tick]) -> Self {
        let trace = |signal, name: &str, vector: fn(&Tick) -> &[f64]| {
            let index = config
                .model()
                .names(signal)
                .iter()
                .position(|other| other == name);
            let index = index.expect("the built-in satellite has this signal");
            let limits = config.limits(signal);
            Trace {
                values: ticks.iter().map(|tick| vector(tick)[index]).collect(),
                limits: [limits.min()[index], limits.max()[index]],
            }
        };
        let mut infeasible: Vec<Range<usize>> = Vec::new();
        for index in (0..ticks.len()).filter(|&i| ticks[i].command.status() == Status::Infeasible) {
            match infeasible.last_mut() {
                Some(span) if span.end == index => span.end += 1,
                _ => infeasible.push(index..index + 1),
            }
        }
        Self {
            ticks,
            sample_time: config.sample_time(),
            angle: trace(Signal::State, "angle", |tick| &tick.measurement.state),
            deflection: trace(Signal::State, "deflection", |tick| &tick.measurement.state),
            torque: trace(Signal::Input, "torque", |tick| &tick.command.input),
            reference: ticks
                .iter()
                .map(|tick| tick.measurement.reference[0])
                .collect(),
            infeasible,
        }
    }
}
