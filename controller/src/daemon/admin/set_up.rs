//! A controller's set-up, which can take minutes, with signs of life in the log.

use std::{
    sync::mpsc::{self, RecvTimeoutError},
    thread,
    time::{Duration, Instant},
};

use recede_mpc::{Config, ConfigError};

use crate::responder::Responder;

const FIRST_NEWS: Duration = Duration::from_secs(1);
const LATER_NEWS: Duration = Duration::from_secs(10);

pub(super) fn set_up(config: Config) -> Result<Responder, ConfigError> {
    let (name, start) = (config.name().to_owned(), Instant::now());
    let (_working, done) = mpsc::channel::<()>();
    let tell = move || {
        let mut wait = FIRST_NEWS;
        while done.recv_timeout(wait) == Err(RecvTimeoutError::Timeout) {
            let seconds = start.elapsed().as_secs();
            tracing::info!(loop_name = name, seconds, "still setting up");
            wait = LATER_NEWS;
        }
    };
    // Without a thread to spare, the set-up is merely silent.
    let _ = thread::Builder::new().spawn(tell);
    Responder::new(config)
}
