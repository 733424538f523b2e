//! `recede demo --live`: the slew in real time, again and again, for the dashboard to show.

use std::{convert::Infallible, thread};

use miette::{IntoDiagnostic, Result};
use recede_client::{Client, Error};
use recede_mpc::Config;
use recede_sim::Simulation;
use tokio::sync::oneshot;

use super::Method;
use crate::{commands::serve, daemon::Daemon, signal::stop_signal, terminal::Format};

/// Runs until a signal, and then stops the daemon.
pub(super) fn run(config: &Config, method: Method, daemon: Daemon, format: Format) -> Result<()> {
    let signal = {
        let _context = daemon.runtime().enter();
        stop_signal().into_diagnostic()?
    };
    let (config, address) = (config.clone(), daemon.addresses()[0].to_string());
    let (url, method) = (daemon.dashboard().unwrap_or_default(), method.name());
    let text = format!(
        "dashboard at {url}\n\
         The satellite slews in real time by the {method} method, and starts over each minute. \
         Ctrl-C stops it."
    );
    let mut json = serve::addresses_json(&daemon);
    json["method"] = method.into();
    format.print(text, json)?;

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
