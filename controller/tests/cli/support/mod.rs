//! The binaries, and files to give them.

mod daemon;
mod table;

use std::{
    fs,
    path::{Path, PathBuf},
    process::{Command, Output},
};

use tempfile::TempDir;

pub(crate) use self::{daemon::Daemon, table::Table};

/// `x[k+1] = x[k] + u[k]`, with limits that make its answers easy to work out.
pub(crate) const CART: &str = r#"name = "cart"
sample_time = 0.02
horizon = 4

[model]
time = "discrete"
a = [[1.0]]
b = [[1.0]]
states = ["position"]
inputs = ["push"]

[cost]
output = [1.0]
input = [0.01]

[limits]
input_min = [-1.0]
input_max = [1.0]
input_rate_min = [-0.25]
input_rate_max = [0.25]

[scenario]
steps = 26
initial_state = [0.0]
references = [{ tick = 0, value = [10.0] }]
"#;

pub(crate) fn recede(subcommand: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_recede"));
    command.arg(subcommand);
    command
}

/// Cargo names only this package's binaries, but puts those of the whole workspace side by side.
pub(crate) fn recede_sim() -> Command {
    let name = format!("recede-sim{}", std::env::consts::EXE_SUFFIX);
    let path = Path::new(env!("CARGO_BIN_EXE_recede")).with_file_name(name);
    assert!(
        path.exists(),
        "recede-sim is not built: run `cargo test` in the workspace's root"
    );
    Command::new(path)
}

pub(crate) fn configs() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../configs")
}

pub(crate) fn satellite() -> PathBuf {
    configs().join("satellite.toml")
}

/// Standard output of a command that must succeed.
#[track_caller]
pub(crate) fn succeeds(command: &mut Command) -> String {
    let Output {
        status,
        stdout,
        stderr,
    } = command.output().unwrap();
    assert!(
        status.success(),
        "{command:?}: {status}\n{}",
        String::from_utf8_lossy(&stderr)
    );
    String::from_utf8(stdout).unwrap()
}

/// The one line that a command prints under `--json`.
#[track_caller]
pub(crate) fn json_of(command: &mut Command) -> serde_json::Value {
    let text = succeeds(command.arg("--json"));
    assert_eq!(text.lines().count(), 1, "{command:?}: {text}");
    serde_json::from_str(&text).expect(&text)
}

/// Runs a command that must be refused, with all of `phrases` in a plain message.
#[track_caller]
pub(crate) fn refused(command: &mut Command, phrases: &[&str]) {
    let Output {
        status,
        stdout,
        stderr,
    } = command.output().unwrap();
    let message = String::from_utf8(stderr).unwrap();
    assert!(
        matches!(status.code(), Some(1 | 2)),
        "{command:?}: {status}\n{message}"
    );
    assert!(stdout.is_empty(), "{command:?} printed a result");
    assert!(!message.contains('\x1b'), "colour in a pipe: {message}");
    assert_contains(&message, phrases);
}

#[track_caller]
pub(crate) fn assert_contains(text: &str, phrases: &[&str]) {
    for phrase in phrases {
        assert!(text.contains(phrase), "{phrase:?} is not in:\n{text}");
    }
}

/// A folder that is removed after the test.
pub(crate) struct Scratch(TempDir);

impl Scratch {
    pub(crate) fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub(crate) fn file(&self, name: &str, content: impl AsRef<[u8]>) -> PathBuf {
        fs::write(self.path(name), content).unwrap();
        self.path(name)
    }
}
