//! Results go to standard output; errors and logs to standard error.

use std::{
    fmt::Display,
    io::{self, IsTerminal, Write},
    process::ExitCode,
};

use miette::{GraphicalReportHandler, GraphicalTheme, IntoDiagnostic, Result, miette};
use serde::Serialize;
use tracing_appender::non_blocking::{NonBlockingBuilder, WorkerGuard};

/// Log lines that may wait for a stalled standard error. Further ones are dropped.
const LOG_BACKLOG: usize = 4096;

/// The `--json` flag of a command that prints a result.
#[derive(Clone, Copy, clap::Args)]
pub(crate) struct Format {
    /// Print the result as one line of JSON
    #[arg(long)]
    json: bool,
}

impl Format {
    pub(crate) fn print(self, text: impl Display, json: impl Serialize) -> Result<()> {
        if self.json {
            print(serde_json::to_string(&json).into_diagnostic()?)
        } else {
            print(text)
        }
    }
}

/// Lets a script give `--json` to a command that prints nothing else.
#[derive(clap::Args)]
pub(crate) struct AlwaysJson {
    /// Changes nothing: the result is always JSON
    #[arg(long)]
    json: bool,
}

/// Prints a line and flushes it. A reader that has gone is no error, so the command still ends
/// as it would have.
pub(crate) fn print(text: impl Display) -> Result<()> {
    print_to_reader(text).map(drop)
}

/// As [`print()`], and tells whether there still is a reader.
pub(crate) fn print_to_reader(text: impl Display) -> Result<bool> {
    let mut stdout = io::stdout().lock();
    match writeln!(stdout, "{text}").and_then(|()| stdout.flush()) {
        Ok(()) => Ok(true),
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(false),
        Err(error) => Err(miette!("cannot write to standard output: {error}")),
    }
}

/// Tells of something that is allowed, but is likely a mistake.
pub(crate) fn warn(text: impl Display) {
    let _ = writeln!(io::stderr(), "warning: {text}");
}

/// Reports a command's error, if any, and gives the exit code.
pub(crate) fn conclude(result: Result<()>) -> ExitCode {
    let Err(error) = result else {
        return ExitCode::SUCCESS;
    };
    let mut theme = if colour() {
        GraphicalTheme::unicode()
    } else {
        GraphicalTheme::none()
    };
    // The word that clap and `recede-sim` use, and that people search logs for.
    theme.characters.error = "error:".into();
    // Wrapping would split `file:line` and keys, which people search for and editors follow.
    let handler = GraphicalReportHandler::new_themed(theme).with_wrap_lines(false);
    let mut report = String::new();
    if handler.render_report(&mut report, error.as_ref()).is_err() {
        report = error.to_string();
    }
    let _ = writeln!(io::stderr(), "{}", report.trim());
    ExitCode::FAILURE
}

#[derive(Clone, Copy, clap::ValueEnum)]
pub(crate) enum LogFormat {
    /// For people
    Text,
    /// One JSON object per line
    Json,
}

/// Starts logging. A thread of its own does the writing, so that no loop waits for standard
/// error. Dropping the guard flushes the log.
pub(crate) fn start_log(format: LogFormat) -> WorkerGuard {
    let (writer, guard) = NonBlockingBuilder::default()
        .buffered_lines_limit(LOG_BACKLOG)
        .finish(io::stderr());
    let log = tracing_subscriber::fmt()
        .with_writer(writer)
        .with_target(false);
    match format {
        LogFormat::Text => log.with_ansi(colour()).init(),
        LogFormat::Json => log.json().flatten_event(true).init(),
    }
    guard
}

fn colour() -> bool {
    io::stderr().is_terminal() && recede_cli::colour_choice() != clap::ColorChoice::Never
}

/// Four significant digits, without trailing zeros.
pub(crate) fn rounded(value: f64) -> String {
    let value = format!("{value:.3e}").parse().unwrap_or(value);
    let plain = value == 0.0 || (1e-3..1e6).contains(&value.abs());
    if plain {
        format!("{value}")
    } else {
        format!("{value:e}")
    }
}
