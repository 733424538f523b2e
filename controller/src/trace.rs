//! The textbook method's iterations as CSV.

use std::{
    fs::File,
    io::{self, BufWriter, Write},
    path::{Path, PathBuf},
};

use miette::{IntoDiagnostic, Report, Result, miette};
use recede_cli::{Content, Outputs};
use recede_qp::textbook::Progress;

const HEADER: &str =
    "tick,iteration,delta_y,delta_w,delta_lambda,lambda,gap,cos_theta,step_size,suggestion";

pub(crate) struct Trace {
    path: PathBuf,
    file: BufWriter<File>,
    tick: u64,
    iteration: u32,
}

impl Trace {
    /// Replaces the file at `path`, unless that would lose something, such as one of `inputs`.
    pub(crate) fn create(path: PathBuf, inputs: &[PathBuf]) -> Result<Self> {
        Outputs::sparing(inputs)
            .claim("--trace", Some(&path), Content::Table)
            .into_diagnostic()?;
        let mut file = BufWriter::new(File::create(&path).map_err(|error| failure(&path, error))?);
        writeln!(file, "{HEADER}").map_err(|error| failure(&path, error))?;
        Ok(Self {
            path,
            file,
            tick: 0,
            iteration: 0,
        })
    }

    pub(crate) fn write(&mut self, progress: &Progress) -> Result<()> {
        self.iteration += 1;
        let Progress {
            delta_y,
            delta_w,
            delta_lambda,
            lambda,
            gap,
            cos_theta,
            step_size,
            ..
        } = progress;
        let (tick, iteration) = (self.tick, self.iteration);
        let suggestion = progress.suggestion.map_or("", |status| status.name());
        writeln!(
            self.file,
            "{tick},{iteration},{delta_y:?},{delta_w:?},{delta_lambda:?},{lambda:?},{gap:?},\
             {cos_theta:?},{step_size:?},{suggestion}"
        )
        .map_err(|error| failure(&self.path, error))
    }

    /// Writes the rest of a tick's iterations, and flushes them.
    pub(crate) fn write_tick(&mut self, iterations: &[Progress]) -> Result<()> {
        iterations
            .iter()
            .try_for_each(|progress| self.write(progress))?;
        (self.tick, self.iteration) = (self.tick + 1, 0);
        self.file
            .flush()
            .map_err(|error| failure(&self.path, error))
    }
}

fn failure(path: &Path, error: io::Error) -> Report {
    miette!("cannot write the trace {}: {error}", path.display())
}
