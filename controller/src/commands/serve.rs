//! `recede serve`: the daemon, until a signal stops it.

use std::path::PathBuf;

use miette::{Result, miette};
use recede_cli::Outputs;
use serde_json::{Value, json};

use super::listening::Listening;
use crate::{
    daemon::{Daemon, RealTime, admin},
    recording, signal, terminal,
};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// One config per loop. A loop takes its config's name
    #[arg(required = true, value_name = "CONFIG")]
    configs: Vec<PathBuf>,
    #[command(flatten)]
    listening: Listening,
    #[command(flatten)]
    format: terminal::Format,
    /// How to write the log on standard error
    #[arg(long, value_name = "FORMAT", default_value = "text")]
    log_format: terminal::LogFormat,
    #[command(flatten)]
    real_time: RealTime,
    #[command(flatten)]
    recording: recording::Options,
}

pub(crate) fn run(args: Args) -> Result<()> {
    let uncaught = |error| miette!("cannot catch signals: {error}");
    // A file may change after it was read, so a SIGHUP during the set-up is obeyed after it.
    let hangups = signal::hangups().map_err(uncaught)?;
    let _log = terminal::start_log(args.log_format);
    let settings = args.listening.settings()?;
    let (loops, files) = admin::load(&args.configs)?;
    loops.set_real_time(args.real_time);
    let serve = |settings| Daemon::serve(loops, &files, settings);
    // A recording that stops is in the log, and is no failure of the daemon.
    let (daemon, _) =
        (args.recording).serve(&mut Outputs::sparing(&args.configs), settings, serve)?;
    daemon.reload_on(hangups);
    // Catch signals before announcing the address, after which one may come at any time.
    let signal = {
        let _context = daemon.runtime().enter();
        signal::stop_signal().map_err(uncaught)?
    };
    signal::announce_ready();
    // The loops matter more than a standard output that fails.
    let _ = args
        .format
        .print(addresses_text(&daemon), addresses_json(&daemon));

    daemon.runtime().block_on(signal);
    tracing::info!("stopping");
    daemon.stop();
    Ok(())
}

fn addresses_text(daemon: &Daemon) -> String {
    let listening = (daemon.addresses().iter()).map(|address| format!("listening on {address}"));
    let dashboard = daemon.dashboard().map(|url| format!("dashboard at {url}"));
    Vec::from_iter(listening.chain(dashboard)).join("\n")
}

pub(super) fn addresses_json(daemon: &Daemon) -> Value {
    let listening = Vec::from_iter(daemon.addresses().iter().map(ToString::to_string));
    json!({ "listening": listening, "dashboard": daemon.dashboard() })
}
