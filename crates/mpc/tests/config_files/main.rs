//! Matrices and references from other tools, and files as people save them.

mod forms;
mod memory;
mod references;
mod text;
mod tools;

use std::fs;
use std::path::{Path, PathBuf};

use recede_mpc::Config;

/// The files that `write.py` and `write.m` made there.
fn models() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/models")
}

/// A config whose `[model]` table starts on line 3, and goes on with `keys` from line 5.
fn config_text(keys: &str) -> String {
    format!("sample_time = 0.1\nhorizon = 2\n[model]\ntime = 'discrete'\n{keys}\n")
}

/// Loads a config from a folder that also holds the file `name`.
fn load(keys: &str, name: &str, bytes: impl AsRef<[u8]>) -> Result<Config, String> {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join(name), bytes).unwrap();
    let path = folder.path().join("f.toml");
    fs::write(&path, config_text(keys)).unwrap();
    Config::load(path).map_err(|error| error.to_string())
}

fn parse(keys: &str) -> Result<Config, String> {
    Config::parse(&config_text(keys), "f.toml").map_err(|error| error.to_string())
}

/// `Debug` prints every number so that it reads back to the same bits.
#[track_caller]
fn assert_same_model(config: Result<Config, String>, keys: &str) {
    let (config, expected) = (config.unwrap(), parse(keys).unwrap());
    let sent = Config::parse(config.text(), "f.toml").unwrap();
    for found in [config, sent] {
        let [found, expected] = [&found, &expected].map(|it| format!("{:?}", it.model()));
        assert_eq!(found, expected);
    }
}

#[track_caller]
fn assert_refused(config: Result<Config, String>, phrase: &str) {
    let message = config.expect_err(phrase);
    assert!(message.contains(phrase), "{phrase:?} is not in {message:?}");
}
