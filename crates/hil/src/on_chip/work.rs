//! What each tick cost on the board.

use std::{fmt, path::Path};

use recede_link::on_chip::{Answer, Counter};
use recede_proto::v1::{Command, Source, Status};

/// The work of a run. Its `Display` form is a line of the summary.
pub struct Work {
    /// What the board counts, if anything.
    unit: Option<&'static str>,
    ticks: Vec<Tick>,
}

struct Tick {
    tick: u32,
    status: Status,
    source: Source,
    iterations: u32,
    conflicts: u32,
    count: u32,
}

impl Work {
    pub(super) fn new(counter: Counter) -> Self {
        let unit = match counter {
            Counter::Cycles => Some("cycles"),
            Counter::Instructions => Some("instructions"),
            _ => None,
        };
        let ticks = Vec::new();
        Self { unit, ticks }
    }

    pub(super) fn record(&mut self, command: &Command, answer: &Answer) {
        self.ticks.push(Tick {
            tick: answer.tick,
            status: command.status(),
            source: command.source(),
            iterations: answer.iterations,
            conflicts: answer.conflicts,
            count: answer.count,
        });
    }

    /// Writes a row for each tick that reached the board.
    pub fn write_csv(&self, path: &Path) -> csv::Result<()> {
        let mut writer = csv::Writer::from_path(path)?;
        let header = ["tick", "status", "source", "iterations", "conflicts"];
        writer.write_record(header.into_iter().chain(self.unit))?;
        for tick in &self.ticks {
            let cells: [&dyn fmt::Display; 6] = [
                &tick.tick,
                &tick.status,
                &tick.source,
                &tick.iterations,
                &tick.conflicts,
                &tick.count,
            ];
            let cells = cells.iter().take(header.len() + self.unit.iter().len());
            writer.write_record(cells.map(ToString::to_string))?;
        }
        Ok(writer.flush()?)
    }
}

impl fmt::Display for Work {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let worst = self.ticks.iter().max_by_key(|tick| tick.count);
        let Some((unit, worst)) = self.unit.zip(worst) else {
            return write!(f, "  cycles       not counted");
        };
        let sum: u64 = self.ticks.iter().map(|tick| u64::from(tick.count)).sum();
        let mean = sum as f64 / self.ticks.len() as f64;
        write!(
            f,
            "  {unit:<12} mean {mean:.0}, max {} at tick {}",
            worst.count, worst.tick
        )
    }
}
