//! The bridge's flags, and what they come to beside the loop's config.

use std::{path::PathBuf, time::Duration};

use clap::value_parser;
use miette::{IntoDiagnostic, Result, bail};
use recede_cli::{Content, Outputs};
use recede_link::Plant;
use recede_mpc::{Config, Measurement};
use recede_proto::v1;
use recede_sim::telling;

use crate::terminal::Format;

#[derive(clap::Args)]
pub(crate) struct Options {
    /// The board's serial port, such as /dev/ttyACM0 or COM3
    #[arg(long)]
    pub(super) port: String,
    /// The rate that the firmware was built for
    #[arg(long, default_value_t = 115_200, value_parser = value_parser!(u32).range(1..))]
    pub(super) baud: u32,
    #[command(flatten)]
    pub(super) remote: recede_client::Remote,
    /// The daemon's loop to drive, if it has several
    #[arg(
        long = "loop",
        value_name = "NAME",
        default_value = "",
        hide_default_value = true
    )]
    pub(super) loop_name: String,
    /// What the board controls [default: the config's board.plant]
    #[arg(long)]
    plant: Option<PlantName>,
    /// Have the emulated plant tick on each command, instead of on the board's timer
    #[arg(long)]
    pub(super) lockstep: bool,
    /// A constant reference, one value per output [default: the scenario's, or else the operating point]
    #[arg(long, value_name = "A,B", value_delimiter = ',', allow_hyphen_values = true, value_parser = measurable)]
    pub(super) reference: Option<Vec<f64>>,
    /// Stop after this many ticks [default: an emulated scenario's steps, or else never]
    #[arg(long, value_name = "COUNT", value_parser = value_parser!(u64).range(1..))]
    ticks: Option<u64>,
    /// Write a row per tick to this file
    #[arg(long, value_name = "FILE")]
    pub(super) csv: Option<PathBuf>,
    /// How long to wait for the daemon, and for the board, at the start
    #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = seconds)]
    pub(super) wait: Duration,
    #[command(flatten)]
    pub(super) format: Format,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum PlantName {
    /// The config's model, run on the chip
    Emulated,
    /// Real sensors and actuators
    Pins,
}

impl Options {
    pub(super) fn check(&self, config: &Config) -> Result<()> {
        // The CSV opens with its first row, when the plant is already moving.
        Outputs::sparing(self.remote.files())
            .claim("--csv", self.csv.as_ref(), Content::Table)
            .into_diagnostic()?;
        let outputs = config.model().outputs();
        match &self.reference {
            Some(values) if values.len() != outputs.len() => bail!(
                "--reference has {} values: give one for each of the outputs {outputs:?}",
                values.len()
            ),
            _ => Ok(()),
        }
    }

    pub(super) fn plant(&self, config: &Config) -> Plant {
        match self.plant {
            Some(PlantName::Pins) => Plant::Pins,
            None if config.board().drives_pins() => Plant::Pins,
            _ => Plant::Emulated,
        }
    }

    /// The tick at which the run ends by itself.
    pub(super) fn end(&self, config: &Config) -> Option<u64> {
        let plays_scenario = self.plant(config) == Plant::Emulated && self.reference.is_none();
        let scenario = config.scenario().filter(|_| plays_scenario);
        self.ticks
            .or(scenario.map(|scenario| scenario.steps() as u64))
    }

    pub(super) fn reference_into(&self, message: &mut v1::Measurement, config: &Config) {
        match (&self.reference, config.scenario()) {
            (Some(reference), _) => message.reference.clone_from(reference),
            (None, Some(scenario)) => telling::references_into(message, config, scenario),
            (None, None) => message
                .reference
                .clone_from(&config.model().operating_point().output),
        }
    }
}

fn measurable(text: &str) -> Result<f64, String> {
    let value = text.trim().parse().ok();
    (value.filter(|value: &f64| value.abs() <= Measurement::MAX_MAGNITUDE))
        .ok_or_else(|| format!("give a number within ±{:e}", Measurement::MAX_MAGNITUDE))
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let value = text.parse().ok();
    (value.and_then(|value| Duration::try_from_secs_f64(value).ok()))
        .ok_or("give a number of seconds, zero or more")
}
