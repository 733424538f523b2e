//! The flags of the commands that can record.

use std::{
    cell::RefCell,
    fs,
    path::PathBuf,
    time::{Duration, Instant},
};

use miette::Result;

use super::{
    files::Files,
    recorder::{Pace, Recorder},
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
    pub(crate) record: Option<PathBuf>,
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
    /// Starts a daemon that records, if that was asked for.
    pub(crate) fn serve(
        &self,
        mut settings: Settings,
        serve: impl FnOnce(Settings) -> Result<Daemon>,
    ) -> Result<Daemon> {
        if let Some(recorder) = self.start(Pace::Live)? {
            settings.observers.push(Box::new(recorder));
        }
        serve(settings).inspect_err(|_| {
            // The file was just created, and would only stand in the way of the next try.
            if let Some(path) = self.record.as_ref().filter(|path| path.is_file()) {
                let _ = fs::remove_file(path);
            }
        })
    }

    /// An observer that waits for the disk, if a recording was asked for.
    pub(crate) fn lossless(&self) -> Result<Option<impl Fn(Record) + use<>>> {
        Ok(self.start(Pace::Lossless)?.map(|recorder| {
            let state = RefCell::new((recorder, Instant::now()));
            move |record| {
                let (recorder, flushed) = &mut *state.borrow_mut();
                recorder.observe(&record);
                if flushed.elapsed() > HAND_OVER {
                    recorder.flush();
                    *flushed = Instant::now();
                }
            }
        }))
    }

    fn start(&self, pace: Pace) -> Result<Option<Recorder>> {
        let start = |first: &PathBuf| {
            let files = Files {
                first: first.clone(),
                max_bytes: self.record_max_size.unwrap_or(u64::MAX),
                keep: self.record_keep.unwrap_or(u64::MAX),
            };
            files.make_way(self.record_overwrite)?;
            Recorder::start(files, pace)
        };
        self.record.as_ref().map(start).transpose()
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
