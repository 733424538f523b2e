//! Recording, and `recede replay`.

mod convergence;
mod damage;
#[cfg(target_os = "linux")]
mod disk;
mod explain;
mod files;
mod format;
#[cfg(target_os = "linux")]
mod live;
#[cfg(unix)]
mod outputs;

use std::{fs, path::PathBuf, process::Command};

use serde_json::Value;

use crate::support::*;

/// A folder in which commands run.
struct Desk(Scratch);

impl Desk {
    /// With `cart.toml` and `satellite.toml`.
    fn new() -> Self {
        let scratch = Scratch::new();
        scratch.file("cart.toml", CART);
        scratch.file("satellite.toml", fs::read(satellite()).unwrap());
        Self(scratch)
    }

    /// And with `run.mcap`, a simulation of the satellite.
    fn with_slew() -> Self {
        let desk = Self::new();
        desk.run("simulate satellite.toml --record run.mcap");
        desk
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path(name)
    }

    fn command(&self, line: &str) -> Command {
        let (subcommand, arguments) = line.split_once(' ').unwrap();
        let mut command = recede(subcommand);
        command
            .current_dir(self.path(""))
            .args(arguments.split(' '));
        command
    }

    #[track_caller]
    fn run(&self, line: &str) -> String {
        succeeds(&mut self.command(line))
    }

    #[track_caller]
    fn refuses(&self, line: &str, phrases: &[&str]) {
        refused(&mut self.command(line), phrases);
    }

    #[track_caller]
    fn replay(&self, arguments: &str) -> Value {
        serde_json::from_str(&self.run(&format!("replay {arguments} --json"))).unwrap()
    }

    /// The number of ticks, all of which must come out bit for bit.
    #[track_caller]
    fn exact_ticks(&self, files: &str) -> u64 {
        let result = self.replay(files);
        assert!(
            result["mismatches"] == 0 && result["exact"] == result["ticks"],
            "{result}"
        );
        result["ticks"].as_u64().unwrap()
    }
}

#[track_caller]
fn assert_starts_with(values: &[f64], start: &[f64]) {
    let mut pairs = values[..start.len()].iter().zip(start);
    assert!(
        pairs.all(|(is, due)| (is - due).abs() < 1e-12),
        "{values:?}"
    );
}

#[test]
fn a_simulation_and_the_demo_replay_bit_for_bit() {
    let desk = Desk::with_slew();
    assert_eq!(desk.exact_ticks("run.mcap"), 240);
    desk.run("demo --record demo.mcap");
    assert_eq!(desk.exact_ticks("demo.mcap"), 240);
}

#[test]
fn deadline_ticks_replay_from_their_recorded_work() {
    let desk = Desk::new();
    let config = fs::read_to_string(satellite()).unwrap();
    // The clock ends these solves after any number of iterations.
    let solver = "[solver]\nmethod = \"textbook\"\ntime_budget = 2e-4\n";
    desk.0.file(
        "hurried.toml",
        config.replace("[scenario]", &format!("{solver}[scenario]")),
    );
    // The slew may well miss its pass conditions.
    desk.command("simulate hurried.toml --record run.mcap")
        .output()
        .unwrap();
    assert_eq!(desk.exact_ticks("run.mcap --csv run.csv"), 240);
    assert!(
        Table::read(&desk.path("run.csv"))
            .text("status")
            .contains(&"deadline")
    );
    assert_eq!(desk.replay("run.mcap --tolerance 2e-6")["mismatches"], 0);
}
