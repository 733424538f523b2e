//! `recede set`: changes keys of a running loop's config, all at once or not at all.

use std::path::{Path, PathBuf};

use miette::{Result, miette};
use recede_proto::v1::ChangeLoopRequest;
use serde_json::json;

use super::{
    assignment,
    call::{Common, Which},
};
use crate::{patch, text_file};

/// That of a config.
const MAX_FILE_MEBIBYTES: u64 = 16;

#[derive(clap::Args)]
#[command(group(clap::ArgGroup::new("change").required(true).multiple(true)))]
pub(crate) struct Args {
    /// A dotted key of the config, and its new value in TOML
    #[arg(value_name = "KEY=VALUE", value_parser = assignment::parse, group = "change")]
    assignments: Vec<String>,
    /// A TOML file with keys to change. A KEY=VALUE overrides it
    #[arg(long, group = "change")]
    file: Option<PathBuf>,
    /// Remove a key or a table first, so that its default holds. May be repeated
    #[arg(long, value_name = "KEY", group = "change")]
    unset: Vec<String>,
    /// Check the change and build its controller, but leave the loop as it is
    #[arg(long)]
    dry_run: bool,
    #[command(flatten)]
    which: Which,
    #[command(flatten)]
    common: Common,
}

pub(super) fn run(args: Args) -> Result<()> {
    let file = args.file.as_deref().map(read).transpose()?;
    let mut request = ChangeLoopRequest::default();
    request.loop_name = args.which.name();
    // Each assignment is TOML by itself, so together they can only fail by a clash.
    request.patch = patch::apply(&file.unwrap_or_default(), &[], &args.assignments.concat())
        .map_err(|_| miette!("a key is set twice: give each once"))?;
    request.unset = args.unset;
    request.dry_run = args.dry_run;

    let reply = (args.common).call(async |daemon| daemon.change_loop(request).await)?;
    let outcome = match (reply.changed, args.dry_run) {
        (false, _) => "has these values already",
        (true, true) => "would accept the change",
        (true, false) => "is changed",
    };
    args.common.print(
        format_args!(
            "{} {outcome} (revision {})",
            reply.loop_name, reply.revision
        ),
        json!({
            "loop_name": reply.loop_name,
            "changed": reply.changed,
            "revision": reply.revision,
            "config": reply.config,
        }),
    )
}

fn read(path: &Path) -> Result<String> {
    let refuse = |cause: String| miette!("{}: {cause}", path.display());
    let text = text_file::read(path, MAX_FILE_MEBIBYTES, "a config").map_err(refuse)?;
    if let Some(index) = text.lines().position(|line| line.contains('\u{FFFD}')) {
        let cause = format!("line {} has a broken character", index + 1);
        return Err(refuse(format!("{cause}: save the file as UTF-8 text")));
    }
    let text = recede_config::with_plain_spaces(&text);
    patch::is_empty(&text).map_err(refuse)?;
    Ok(text)
}
