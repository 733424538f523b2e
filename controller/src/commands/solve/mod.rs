//! `recede solve`: one warm controller behind JSON lines.

mod keys;
mod query;
mod reply;

use std::{
    io::{self, BufRead},
    path::PathBuf,
};

use miette::{IntoDiagnostic, Result, miette};
use recede_mpc::Config;
use recede_proto::v1::Command;

pub(super) use self::reply::Limit;
use self::{query::Query, reply::Reply};
use crate::{responder::Responder, terminal, trace::Trace};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The config of the controller
    config: PathBuf,
    /// Use the textbook method, and write a CSV row per ADMM iteration to this file
    #[arg(long, value_name = "FILE")]
    trace: Option<PathBuf>,
    #[command(flatten)]
    _format: terminal::AlwaysJson,
}

pub(crate) fn run(args: Args) -> Result<()> {
    let mut responder = Responder::traced_if(args.trace.is_some(), Config::load(&args.config)?)?;
    let mut trace = args
        .trace
        .map(|path| Trace::create(path, responder.config().files()))
        .transpose()?;
    let mut stdin = io::stdin().lock();
    let mut line = Vec::new();
    while read_line(&mut stdin, &mut line)
        .map_err(|error| miette!("cannot read standard input: {error}"))?
    {
        if let Some(command) = answer(&mut responder, &line) {
            if let Some(trace) = &mut trace {
                trace.write_tick(responder.trace())?;
            }
            let reply = serde_json::to_string(&Reply::from(&command)).into_diagnostic()?;
            if !terminal::print_to_reader(reply)? {
                break;
            }
        }
    }
    Ok(())
}

/// Reads a line, keeping no more than shows that it is too long. False at the end of input.
fn read_line(input: &mut impl BufRead, line: &mut Vec<u8>) -> io::Result<bool> {
    line.clear();
    loop {
        let buffer = match input.fill_buf() {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
            other => other?,
        };
        // After a CR, the LF of a CRLF is a blank line.
        let end = buffer.iter().position(|byte| b"\r\n".contains(byte));
        let taken = end.map_or(buffer.len(), |end| end + 1);
        let room = (query::MAX_BYTES + 1).saturating_sub(line.len());
        line.extend(&buffer[..taken.min(room)]);
        input.consume(taken);
        if end.is_some() || taken == 0 {
            return Ok(!line.is_empty());
        }
    }
}

/// Every line but a blank one is a tick, readable or not.
fn answer(responder: &mut Responder, line: &[u8]) -> Option<Command> {
    let query = Query::parse(line, responder.config())?;
    let mut measurement = query.message.for_tick();
    measurement.previous_input = query.previous_input.as_deref();
    // An unreadable line has no reference, so the controller falls back as for any bad measurement.
    let mut command = responder.tick(&measurement);
    if let Some(cause) = query.error {
        command.error = cause;
    }
    Some(command)
}
