//! A daemon and a bridge on a tapped line, and what is asked of their runs.

use std::{
    env,
    path::{Path, PathBuf},
};

use recede_hil::{Emulator, Process, Recede, Trajectory, Verdict, Wire, wait_until};
use recede_link::{Measurement, Message};
use recede_mpc::Config;
use tempfile::TempDir;

pub(crate) const RUNNER: &str = env!("CARGO_BIN_EXE_recede-hil");

pub(crate) fn in_project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("../..")
        .join(path)
}

pub(crate) fn image() -> PathBuf {
    let path = env::var_os("RECEDE_FIRMWARE");
    path.expect("set RECEDE_FIRMWARE to the path that scripts/firmware.sh prints")
        .into()
}

pub(crate) struct Rig {
    pub(crate) bridge: Process,
    pub(crate) daemon: Option<Process>,
    pub(crate) wire: Wire,
    config: PathBuf,
    recede: Recede,
    address: String,
    scratch: TempDir,
}

impl Rig {
    pub(crate) fn new(config: &Path, wire: Wire, flags: &[&str]) -> Self {
        let recede = Recede::beside(Path::new(RUNNER), config);
        let scratch = tempfile::tempdir().unwrap();
        let (daemon, address) = recede.serve(None).unwrap();
        let csv = scratch.path().join("board.csv");
        Self {
            bridge: recede.bridge(&wire.port(), &address, &csv, flags).unwrap(),
            daemon: Some(daemon),
            wire,
            config: config.into(),
            recede,
            address,
            scratch,
        }
    }

    /// The firmware under QEMU, on a line that spoils a `share` of the frames.
    pub(crate) fn emulated(config: &Path, share: f64, flags: &[&str]) -> (Emulator, Self) {
        let board = Emulator::boot(&image()).unwrap();
        let wire = Wire::open(board.port(), 1, share).unwrap();
        (board, Self::new(config, wire, flags))
    }

    pub(crate) fn restart_daemon(&mut self) {
        self.daemon = Some(self.recede.serve(Some(&self.address)).unwrap().0);
    }

    /// All that the board has measured so far.
    pub(crate) fn measurements(&self) -> Vec<Measurement> {
        let pick = |message| match message {
            Message::Measurement(measurement) => Some(measurement),
            _ => None,
        };
        self.wire
            .to_bridge()
            .sent
            .into_iter()
            .filter_map(pick)
            .collect()
    }

    /// Waits for a new measurement that is `wanted`.
    pub(crate) fn next(&self, what: &str, wanted: impl Fn(&Measurement) -> bool) -> Measurement {
        let seen = self.measurements().len();
        wait_until(what, || {
            Ok(self.measurements().into_iter().skip(seen).find(&wanted))
        })
        .unwrap()
    }

    /// Waits for the end of the scenario, which must match the simulation.
    pub(crate) fn finish(&mut self) -> Trajectory {
        let progress = || Ok(self.wire.to_board().faults.frames);
        self.bridge.finish(Default::default(), progress).unwrap();
        let run = Trajectory::read(&self.scratch.path().join("board.csv")).unwrap();
        let simulated = self
            .recede
            .simulate(&self.scratch.path().join("simulation.csv"));
        let config = Config::load(&self.config).unwrap();
        let verdict = Verdict::new(&run, &simulated.unwrap(), config.model().states(), 1e-3);
        assert!(verdict.passed(), "{verdict}");
        run
    }
}

pub(crate) fn assert_satellite_story(run: &Trajectory) {
    let statuses: Vec<_> = run.rows.iter().map(|row| row.status.as_str()).collect();
    assert_eq!(statuses.len(), 240);
    assert_eq!(statuses[..3], ["optimal", "optimal", "infeasible"]);
    assert_eq!(statuses[239], "optimal");
    assert!(run.column(1).all(|deflection| deflection.abs() <= 0.595));
    assert!((run.column(0).last().unwrap() - 1.0).abs() <= 0.005);
    // The nearest f32 to 0.1 is above it.
    assert!(run.column(4).all(|torque| torque.abs() <= 0.1));
}
