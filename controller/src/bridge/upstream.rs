//! The stream to a daemon that may come and go.

use std::{
    mem, thread,
    time::{Duration, Instant},
};

use miette::{IntoDiagnostic, Result, WrapErr, bail};
use recede_client::{Client, Link};
use recede_mpc::Config;
use recede_proto::v1::{Command, Measurement};

use super::{Options, settings::Settings};
use crate::responder::mismatch;

/// The least time between two attempts to connect.
const RETRY: Duration = Duration::from_millis(50);

/// Waits for the daemon, and gets the loop's config from it.
pub(super) fn fetch_config(options: &Options) -> Result<Config> {
    let start = Instant::now();
    loop {
        match Client::connect(&options.remote, &options.loop_name) {
            Ok(mut client) => {
                let config = config_of(&mut client, &options.loop_name);
                return config.wrap_err("cannot get the config of the loop, which --loop chooses");
            }
            Err(error) if error.is_unreachable() && start.elapsed() < options.wait => {
                thread::sleep(RETRY)
            }
            Err(error) => return Err(error).into_diagnostic(),
        }
    }
}

fn config_of(client: &mut Client, loop_name: &str) -> Result<Config> {
    let description = client.describe(loop_name).into_diagnostic()?;
    // The origin's stem is the name of a config that states none.
    let origin = format!("{}.toml", description.loop_name);
    Ok(Config::parse(&description.config, &origin)?)
}

pub(super) struct Upstream<'a> {
    options: &'a Options,
    config: &'a Config,
    fingerprint: u32,
    client: Option<Client>,
    next_attempt: Instant,
    has_answered: bool,
    is_lost: bool,
    /// Whether the daemon left on purpose, and wants no plan followed.
    pub(super) demands_safe_input: bool,
    /// The revision of the loop that was last compared with the board's settings.
    revision: u64,
    pub(super) losses: u64,
}

impl<'a> Upstream<'a> {
    pub(super) fn new(options: &'a Options, config: &'a Config, settings: &Settings) -> Self {
        Self {
            options,
            config,
            fingerprint: settings.setup.fingerprint,
            client: None,
            next_attempt: Instant::now(),
            has_answered: false,
            is_lost: false,
            demands_safe_input: false,
            revision: 1,
            losses: 0,
        }
    }

    /// Opens a new stream, whose controller has no plan from before.
    pub(super) fn renew(&mut self) -> Result<()> {
        self.close();
        self.connect()
    }

    pub(super) fn close(&mut self) {
        // A stream that fails to close has ended already.
        let _ = self.client.take().map(Client::close);
    }

    /// The daemon's command, or `None` while there is no daemon.
    pub(super) fn ask(&mut self, measurement: &Measurement) -> Result<Option<Command>> {
        if self.client.is_none() && Instant::now() >= self.next_attempt {
            self.connect()?;
        }
        match self
            .client
            .as_mut()
            .map(|client| client.exchange(measurement))
        {
            Some(Ok(command)) => {
                if self.is_lost {
                    tracing::info!(tick = measurement.tick, "daemon is back");
                }
                (self.has_answered, self.is_lost) = (true, false);
                self.demands_safe_input = false;
                Ok(Some(command))
            }
            // Such as a loop that another plant has, which waiting will not mend.
            Some(Err(error)) if !self.has_answered => Err(error).into_diagnostic(),
            Some(Err(error)) => {
                self.demands_safe_input |= error.demands_safe_input();
                self.lose(&error);
                Ok(None)
            }
            None => Ok(None),
        }
    }

    /// Warns of a live change that the board, which is set up once, does not follow.
    pub(super) fn review(&mut self, revision: u64) {
        if mem::replace(&mut self.revision, revision) != revision
            && let Some(client) = &mut self.client
            && let Ok(config) = config_of(client, self.config.name())
            && !self.suits_the_board(&config)
        {
            tracing::warn!(
                "the loop has changed, but the board keeps its old limits, safe input and \
                 settings until the bridge is started again"
            );
        }
    }

    fn connect(&mut self) -> Result<()> {
        // By name, so that another loop at the same address never gets the board.
        let name = self.config.name();
        let found = Client::connect(&self.options.remote, name)
            .into_diagnostic()
            .and_then(|mut client| Ok((config_of(&mut client, name)?, client)));
        match found {
            Ok((config, client)) if self.suits_the_board(&config) => self.client = Some(client),
            Ok(_) => bail!(
                "the daemon came back with other signals, limits or board settings for {name:?}, \
                 or another plant: start the bridge again"
            ),
            Err(error) => self.lose(&error),
        }
        Ok(())
    }

    /// New weights or a new horizon are nothing to the board.
    fn suits_the_board(&self, config: &Config) -> bool {
        mismatch(self.config, config).is_none()
            && Settings::new(config, self.options)
                .is_ok_and(|settings| settings.setup.fingerprint == self.fingerprint)
    }

    fn lose(&mut self, reason: &dyn std::fmt::Display) {
        if !self.is_lost {
            tracing::warn!(reason = ?reason.to_string(), "daemon lost");
            self.losses += 1;
        }
        (self.client, self.is_lost) = (None, true);
        self.next_attempt = Instant::now() + RETRY;
    }
}
