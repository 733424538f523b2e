//! A daemon, a board, and bridges between them.

use std::{
    fs::{self, File},
    path::PathBuf,
    process::{Child, Command},
    thread,
    time::{Duration, Instant},
};

use nix::{
    sys::signal::{Signal, kill},
    unistd::Pid,
};

use super::board::Board;
use crate::support::*;

/// The cart's pin while it pushes at its limit of 1, and at its safe input of 0.
pub(super) const PUSHING: Option<f32> = Some(0.75);
pub(super) const SAFE: Option<f32> = Some(0.5);

/// A cart that stays at -2 however hard it is pushed.
pub(super) fn wired_cart() -> String {
    format!(
        "{CART}[board]\nplant = 'pins'\nplan_ticks = 2\nstate_at_zero = [-4]\nstate_at_full = [4]\n\
         input_at_zero = [-2]\ninput_at_full = [2]\n"
    )
}

pub(super) struct Rig {
    pub(super) board: Option<Board>,
    pub(super) daemon: Daemon,
    pub(super) scratch: Scratch,
}

impl Rig {
    pub(super) fn new(config: &str) -> Self {
        let scratch = Scratch::new();
        Self {
            board: Some(Board::plug(&scratch.path("port"))),
            daemon: Daemon::serve(&[&scratch.file("loop.toml", config)]),
            scratch,
        }
    }

    pub(super) fn board(&self) -> &Board {
        self.board.as_ref().unwrap()
    }

    pub(super) fn bridge(&self, flags: &[&str]) -> Command {
        let mut command = recede("bridge");
        command.arg("--port").arg(self.scratch.path("port"));
        command.arg("--csv").arg(self.scratch.path("run.csv"));
        command
            .args(["--connect", &self.daemon.address])
            .args(flags);
        command
    }

    /// Starts a bridge for [`wired_cart`], and waits until it is in control.
    pub(super) fn start(&self) -> Bridge {
        self.start_as(self.bridge(&[]))
    }

    pub(super) fn start_as(&self, mut command: Command) -> Bridge {
        let log = self.scratch.path("bridge.log");
        let file = File::create(&log).unwrap();
        command.stdout(file.try_clone().unwrap()).stderr(file);
        let process = command.spawn().unwrap();
        let bridge = Bridge { process, log };
        self.await_level(PUSHING);
        bridge
    }

    #[track_caller]
    pub(super) fn await_level(&self, level: Option<f32>) {
        eventually(|| self.board().bench().level == level);
    }

    pub(super) fn kill_daemon(&mut self) {
        self.daemon.process.kill().unwrap();
        self.daemon.process.wait().unwrap();
    }

    pub(super) fn revive_daemon(&mut self, config: &str) {
        let config = self.scratch.file("loop.toml", config);
        self.daemon = Daemon::serve_at(&[&config], &self.daemon.address);
    }

    pub(super) fn table(&self) -> Table {
        Table::read(&self.scratch.path("run.csv"))
    }
}

pub(super) struct Bridge {
    pub(super) process: Child,
    log: PathBuf,
}

impl Bridge {
    #[track_caller]
    pub(super) fn await_log(&self, phrase: &str) {
        eventually(|| fs::read_to_string(&self.log).unwrap().contains(phrase));
    }

    /// Presses Ctrl-C, and returns all that the bridge wrote.
    pub(super) fn interrupt(self) -> String {
        self.end_with(Signal::SIGINT)
    }

    pub(super) fn end_with(mut self, ending: Signal) -> String {
        signal(&self.process, ending);
        let status = self.process.wait().unwrap();
        let log = fs::read_to_string(&self.log).unwrap();
        assert!(status.success(), "{log}");
        log
    }
}

impl Drop for Bridge {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
        if thread::panicking() {
            eprintln!("{}", fs::read_to_string(&self.log).unwrap_or_default());
        }
    }
}

pub(super) fn signal(process: &Child, signal: Signal) {
    kill(Pid::from_raw(process.id() as i32), signal).unwrap();
}

#[track_caller]
fn eventually(mut holds: impl FnMut() -> bool) {
    let start = Instant::now();
    while !holds() {
        assert!(start.elapsed() < Duration::from_secs(30), "waited in vain");
        thread::sleep(Duration::from_millis(2));
    }
}
