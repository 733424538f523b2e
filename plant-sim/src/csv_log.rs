//! A run as CSV, a row per tick.

use std::{
    fs::File,
    path::{Path, PathBuf},
};

use recede_cli::{Content, Outputs, push_unique};
use recede_mpc::Config;

use crate::{Error, Tick, columns::Columns, error::Cause};

const FIXED_COLUMNS: [&str; 4] = ["tick", "time", "status", "source"];

/// Creates its file with the first row, so that a refused run leaves an earlier result alone.
pub(crate) struct CsvLog<'a> {
    path: &'a Path,
    columns: Columns<'a>,
    writer: Option<csv::Writer<File>>,
}

impl<'a> CsvLog<'a> {
    pub(crate) fn new(path: &'a Path, config: &'a Config, is_noisy: bool) -> Result<Self, Error> {
        check_path(path, config.files())?;
        Ok(Self {
            path,
            columns: Columns { config, is_noisy },
            writer: None,
        })
    }

    pub(crate) fn write(&mut self, tick: &Tick) -> Result<(), Cause> {
        self.write_row(tick)
            .map_err(|error| Cause::Csv(self.path.into(), error))
    }

    pub(crate) fn flush(&mut self) -> Result<(), Cause> {
        let flushed = self.writer.as_mut().map_or(Ok(()), csv::Writer::flush);
        flushed.map_err(|error| Cause::Csv(self.path.into(), error.into()))
    }

    fn write_row(&mut self, tick: &Tick) -> csv::Result<()> {
        let writer = match &mut self.writer {
            Some(writer) => writer,
            none => {
                let mut writer = csv::Writer::from_path(self.path)?;
                let mut header = FIXED_COLUMNS.map(String::from).to_vec();
                for name in self.columns.names(tick) {
                    push_unique(&mut header, &name);
                }
                writer.write_record(header)?;
                none.insert(writer)
            }
        };
        let (measurement, command) = (&tick.measurement, &tick.command);
        let (status, source) = match tick.missed {
            Some(missed) => (missed.status.into(), missed.source.into()),
            None => (command.status().to_string(), command.source().to_string()),
        };
        // `Debug` gives the shortest digits that read back to the same float.
        let digits = |value: &f64| format!("{value:?}");
        let fixed = [
            measurement.tick.to_string(),
            digits(&tick.time),
            status,
            source,
        ];
        let values = self.columns.values(tick).map(|value| digits(&value));
        writer.write_record(fixed.into_iter().chain(values))
    }
}

pub(crate) fn check_path(path: &Path, inputs: &[PathBuf]) -> Result<(), Error> {
    Outputs::sparing(inputs)
        .claim("the CSV", Some(path), Content::Table)
        .map_err(Error::link)
}
