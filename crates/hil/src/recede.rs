//! The `recede` binary's commands, as a user runs them.

use std::{
    path::{Path, PathBuf},
    process::Command,
    time::Duration,
};

use miette::Result;

use crate::{Process, Trajectory};

/// The `recede` binary, and a config to run it on.
pub struct Recede {
    binary: PathBuf,
    config: PathBuf,
    recording: Option<PathBuf>,
}

impl Recede {
    /// Uses the `recede` in the same directory as `sibling`, where Cargo puts it.
    pub fn beside(sibling: &Path, config: &Path) -> Self {
        Self {
            binary: sibling.with_file_name("recede"),
            config: config.into(),
            recording: None,
        }
    }

    /// Makes the daemon record to `file`.
    pub fn recording(self, file: &Path) -> Self {
        Self {
            recording: Some(file.into()),
            ..self
        }
    }

    /// Writes the report of a recording to the file `page`.
    pub fn report(&self, recording: &Path, page: &Path) -> Result<()> {
        let mut command = self.command("report");
        command.arg("--output").arg(page).arg("--").arg(recording);
        Process::start("the report", &mut command)?.finish(Duration::MAX, || Ok(0))
    }

    /// Writes the controller to the file `module`, and returns all that was printed.
    pub fn export(&self, module: &Path) -> Result<String> {
        let mut command = self.command("export");
        command
            .arg("--output")
            .arg(module)
            .arg("--")
            .arg(&self.config);
        let mut export = Process::start("the export", &mut command)?;
        export.finish(Duration::MAX, || Ok(0))?;
        Ok(export.output() + &export.log())
    }

    /// Runs the pure simulation into the file `csv`, whether or not it passes its conditions.
    pub fn simulate(&self, csv: &Path) -> Result<Trajectory> {
        let mut command = self.command("simulate");
        command.arg("--csv").arg(csv).arg("--").arg(&self.config);
        let mut simulation = Process::start("the simulation", &mut command)?.judging();
        simulation.finish(Duration::MAX, || Ok(0))?;
        Trajectory::read(csv)
    }

    /// Starts the daemon at `address`, or else on a free loopback port. Returns its address too.
    pub fn serve(&self, address: Option<&str>) -> Result<(Process, String)> {
        let mut command = self.command("serve");
        if let Some(file) = &self.recording {
            command.arg("--record").arg(file);
        }
        command.args(["--listen", address.unwrap_or("127.0.0.1:0"), "--"]);
        let mut daemon = Process::start("the daemon", command.arg(&self.config))?;
        let address = daemon.wait_for("listening on ")?;
        Ok((daemon, address))
    }

    /// Starts a bridge between a daemon and a board that emulates the plant.
    pub fn bridge(&self, port: &str, daemon: &str, csv: &Path, flags: &[&str]) -> Result<Process> {
        let mut command = self.command("bridge");
        command
            .args(["--port", port, "--connect", daemon])
            .args(["--plant", "emulated", "--wait", "30", "--csv"])
            .arg(csv)
            .args(flags);
        Process::start("the bridge", &mut command).map(Process::judging)
    }

    fn command(&self, subcommand: &str) -> Command {
        let mut command = Command::new(&self.binary);
        command.arg(subcommand);
        command
    }
}
