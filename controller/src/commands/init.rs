//! `recede init` and `recede schema`: a first config, and what lets an editor complete its keys.

use std::{
    fs::File,
    io::{self, ErrorKind, Write},
    path::{Path, PathBuf},
};

use miette::{Result, bail};
use serde_json::json;

use crate::terminal;

const STARTER: &str = include_str!("../../configs/starter.toml");
/// As the starter's first line names it.
const SCHEMA_FILE: &str = "recede.schema.json";

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The config to write, which must not exist
    #[arg(default_value = "plant.toml")]
    config: PathBuf,
    #[command(flatten)]
    format: terminal::Format,
}

#[derive(clap::Args)]
pub(crate) struct SchemaArgs {
    #[command(flatten)]
    _format: terminal::AlwaysJson,
}

pub(crate) fn run(args: Args) -> Result<()> {
    let (name, schema) = (
        args.config.display(),
        args.config.with_file_name(SCHEMA_FILE),
    );
    match create(&args.config, STARTER) {
        Err(error) if error.kind() == ErrorKind::AlreadyExists => {
            bail!("{name} exists already: give another name")
        }
        Err(error) => bail!("cannot write {name}: {error}"),
        Ok(()) => {}
    }
    match create(&schema, &recede_config::schema()) {
        Err(error) if error.kind() != ErrorKind::AlreadyExists => {
            terminal::warn(format_args!("cannot write {}: {error}", schema.display()));
        }
        _ => {}
    }
    let next = "Put your model in it, then run `recede check` and `recede simulate` on it.";
    args.format.print(
        format_args!("Wrote {name}. {next}"),
        json!({ "config": name.to_string() }),
    )
}

pub(crate) fn print_schema() -> Result<()> {
    terminal::print(recede_config::schema().trim_end())
}

fn create(path: &Path, text: &str) -> io::Result<()> {
    File::create_new(path)?.write_all(text.as_bytes())
}
