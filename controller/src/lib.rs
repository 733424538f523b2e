//! `recede`: the daemon, the bridge, the dashboard and the commands. To control a plant from a
//! program of your own, use `recede-mpc`.

mod bridge;
mod cli;
mod commands;
mod daemon;
mod dashboard;
mod export;
mod json;
mod patch;
mod prediction;
mod recording;
mod replay;
mod responder;
mod signal;
mod telemetry;
mod terminal;
mod text_file;
mod trace;

use std::process::ExitCode;

use crate::cli::Cli;

/// Runs the command that the process's arguments name, and reports any error.
pub fn run() -> ExitCode {
    terminal::conclude(Cli::from_arguments().run())
}
