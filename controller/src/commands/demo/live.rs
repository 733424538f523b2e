//! `recede demo --live`: the slew in real time, again and again, for the dashboard to show.

use std::{convert::Infallible, thread};

use miette::{IntoDiagnostic, Result};
use recede_client::{Client, Error};
use recede_mpc::Config;
use recede_sim::Simulation;
use tokio::sync::oneshot;

use crate::{commands::serve, daemon::Daemon, signal::stop_signal, terminal::Format};

/// Runs until a signal, and then stops the daemon.
pub(super) fn run(config: &Config, daemon: Daemon, format: Format) -> Result<()> {
    let signal = {
        let _context = daemon.runtime().enter();
        stop_signal().into_diagnostic()?
    };
    let (config, address) = (config.clone(), daemon.addresses()[0].to_string());
    let url = daemon.dashboard().unwrap_or_default();
    let text = format!(
        "dashboard at {url}\n\
         The satellite slews in real time, and starts over each minute. Ctrl-C stops it."
    );
    format.print(text, serve::addresses_json(&daemon))?;

    let (failed, failure) = oneshot::channel();
    thread::spawn(move || {
        let Err(error) = fly(&config, &address);
        let _ = failed.send(error);
    });
    let outcome = daemon.runtime().block_on(async {
        tokio::select! {
            () = signal => Ok(()),
            Ok(error) = failure => Err(error),
        }
    });
    daemon.stop();
    outcome.into_diagnostic()
}

fn fly(config: &Config, address: &str) -> Result<Infallible, Error> {
    let simulation = Simulation::new(config)?.real_time(true);
    loop {
        let mut client = Client::connect(address, config.name())?;
        simulation.run(&mut client, |_| ())?;
        client.close()?;
    }
}
