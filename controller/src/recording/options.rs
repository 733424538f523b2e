//! The flags of the commands that can record.

use std::{
    cell::RefCell,
    path::PathBuf,
    time::{Duration, Instant},
};

use miette::{IntoDiagnostic, Result};
use recede_cli::{Content, Outputs};

use super::{
    files::Files,
    recorder::{Pace, Recorder},
    writer::{Outcome, Pending},
};
use crate::{
    daemon::{Daemon, Settings},
    telemetry::{Observer, Record},
};

const LEAST_SIZE: f64 = 16e3;
/// How often a simulation hands its records to the writer, at the least.
const HAND_OVER: Duration = Duration::from_millis(20);

#[derive(clap::Args)]
#[group(id = "recording")]
pub(crate) struct Options {
    /// Record every tick and change to this MCAP file, for `recede replay` and `recede report`
    #[arg(long, value_name = "FILE")]
    record: Option<PathBuf>,
    /// Replace an earlier recording of that name, with all its parts
    #[arg(long, requires = "record")]
    record_overwrite: bool,
    /// Go on in a new file at about this size, such as 100MB: run.mcap, run.1.mcap, ...
    #[arg(long, value_name = "SIZE", requires = "record", value_parser = bytes)]
    record_max_size: Option<u64>,
    /// Keep only the newest N files of this recording
    #[arg(long, value_name = "N", requires = "record_max_size", value_parser = clap::value_parser!(u64).range(1..))]
    record_keep: Option<u64>,
}

impl Options {
    /// Starts a daemon that records, if that was asked for. One that fails to start leaves every
    /// file as it was.
    pub(crate) fn serve(
        &self,
        outputs: &mut Outputs,
        mut settings: Settings,
        serve: impl FnOnce(Settings) -> Result<Daemon>,
    ) -> Result<(Daemon, Outcome)> {
        let Some((recorder, pending)) = self.prepare(outputs, Pace::Live)? else {
            return Ok((serve(settings)?, Outcome::default()));
        };
        settings.observers.push(Box::new(recorder));
        let daemon = serve(settings)?;
        Ok((daemon, pending.begin()?))
    }

    /// An observer that waits for the disk, if a recording was asked for. This replaces an earlier
    /// recording, so it is the last step before a run.
    pub(crate) fn lossless(
        &self,
        outputs: &mut Outputs,
    ) -> Result<(Option<impl Fn(Record) + use<>>, Outcome)> {
        let Some((recorder, pending)) = self.prepare(outputs, Pace::Lossless)? else {
            return Ok((None, Outcome::default()));
        };
        let state = RefCell::new((recorder, Instant::now()));
        let observe = move |record| {
            let (recorder, flushed) = &mut *state.borrow_mut();
            recorder.observe(&record);
            if flushed.elapsed() > HAND_OVER {
                recorder.flush();
                *flushed = Instant::now();
            }
        };
        Ok((Some(observe), pending.begin()?))
    }

    fn prepare(&self, outputs: &mut Outputs, pace: Pace) -> Result<Option<(Recorder, Pending)>> {
        let Some(first) = self.record.clone() else {
            return Ok(None);
        };
        let files = Files {
            first,
            max_bytes: self.record_max_size.unwrap_or(u64::MAX),
            keep: self.record_keep.unwrap_or(u64::MAX),
        };
        (outputs.claim("--record", Some(&files.first), Content::Recording)).into_diagnostic()?;
        let earlier = files.earlier(self.record_overwrite)?;
        let (queue, pending) = Pending::new(files, earlier);
        Ok(Some((Recorder::new(queue, pace), pending)))
    }
}

fn bytes(text: &str) -> Result<u64, &'static str> {
    const FORM: &str = "give a number and a unit, such as 500kB, 100MB or 2GiB";
    let number = text.trim_end_matches(char::is_alphabetic);
    let unit = match text[number.len()..].to_ascii_lowercase().as_str() {
        "" | "b" => 1,
        "k" | "kb" => 1_000,
        "m" | "mb" => 1_000_000,
        "g" | "gb" => 1_000_000_000,
        "kib" => 1 << 10,
        "mib" => 1 << 20,
        "gib" => 1 << 30,
        _ => return Err(FORM),
    };
    let size = number.trim().parse::<f64>().map_err(|_| FORM)? * f64::from(unit);
    if size >= LEAST_SIZE {
        Ok(size as u64)
    } else {
        Err("give at least 16kB")
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn sizes_have_decimal_and_binary_units() {
        let sizes = [
            "20000", "1.5 MB", "64KiB", "2g", "100", "1,5MB", "-1GB", "MB", "5 miles",
        ];
        assert_eq!(
            sizes.map(|text| super::bytes(text).unwrap_or(0)),
            [20_000, 1_500_000, 65_536, 2_000_000_000, 0, 0, 0, 0, 0]
        );
    }
}
