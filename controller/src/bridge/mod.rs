//! `recede bridge`: a board on a serial port as a plant of the daemon.

mod baud;
mod handshake;
mod health;
mod layout;
mod limits;
mod norms;
mod options;
mod plant;
mod port;
mod relay;
mod rounding;
mod row;
mod scenario;
mod settings;
mod upstream;
mod wire;

use std::{panic, sync::mpsc, thread};

use miette::{IntoDiagnostic, Result, miette};
use recede_sim::Recorder;

pub(crate) use self::options::Options;
use self::{relay::Relay, row::Row, wire::Wire};
use crate::{signal, terminal};

pub(crate) fn run(options: Options) -> Result<()> {
    let log = terminal::start_log(terminal::LogFormat::Text);
    let wire = Wire::open(&options.port, options.baud)?;
    let config = upstream::fetch_config(&options)?;
    options.check(&config)?;
    let mut recorder = Recorder::new(&config, options.csv.as_deref()).into_diagnostic()?;
    scenario::prepare(&mut recorder, &config, &options);
    let interrupted =
        signal::stop_flag().map_err(|error| miette!("cannot catch signals: {error}"))?;

    let (health, recorded) = thread::scope(|scope| {
        // A thread of its own writes the CSV, so that no command waits for the disk.
        let (rows, written) = mpsc::channel::<Row>();
        let writer = scope.spawn(|| {
            written
                .into_iter()
                .try_for_each(|row| row.record(&mut recorder, config.model().states().len()))
        });
        let health = Relay::new(&options, &config, wire, &interrupted, rows).and_then(Relay::run);
        (
            health,
            writer
                .join()
                .unwrap_or_else(|cause| panic::resume_unwind(cause)),
        )
    });
    drop(log);
    recorded.into_diagnostic()?;
    let (health, reached) = health?;
    let summary = recorder.finish(reached);
    let mut json = serde_json::json!(summary);
    json["link"] = health.json();
    (options.format).print(format_args!("{summary}\n{health}"), json)?;
    summary.require_pass().into_diagnostic()
}
