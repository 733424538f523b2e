//! The configs that the daemon was started with: the only files that a client can make it read.

use std::{
    path::{Path, PathBuf},
    sync::{Arc, Weak},
};

use miette::bail;
use recede_mpc::{Config, ConfigError};
use recede_proto::v1;
use tonic::Status;

use super::{MAX_LOOPS, set_up::set_up};
use crate::{
    daemon::loops::{Loop, Loops},
    responder::Responder,
};

/// A loop for each config, and each loop's name beside its path.
pub(crate) fn load(paths: &[PathBuf]) -> miette::Result<(Loops, Vec<(String, PathBuf)>)> {
    if paths.len() > MAX_LOOPS {
        bail!(
            "{} configs are given, but the limit is {MAX_LOOPS} loops",
            paths.len()
        );
    }
    let mut files: Vec<(String, PathBuf)> = Vec::new();
    let mut responders = Vec::new();
    for path in paths {
        let config = Config::load(path)?;
        if let Some((name, first)) = files.iter().find(|(name, _)| name == config.name()) {
            bail!(
                "{} and {} both have the name {name:?}: give each loop its own",
                first.display(),
                path.display()
            );
        }
        let name = config.name().to_owned();
        responders.push(set_up(config)?);
        tracing::info!(
            loop_name = name,
            config = path.display().to_string(),
            "loop ready"
        );
        files.push((name, path.clone()));
    }
    Ok((Loops::new(responders), files))
}

/// A file belongs to a loop and not to its name, which a client may give to another.
pub(super) struct Files(Vec<(Weak<Loop>, PathBuf)>);

impl Files {
    pub(super) fn new(loops: &Loops, files: &[(String, PathBuf)]) -> Self {
        let owned = |(name, path): &(String, PathBuf)| {
            Some((Arc::downgrade(&loops.find(name).ok()?), path.clone()))
        };
        Self(files.iter().filter_map(owned).collect())
    }

    /// Reloads the named loop, or all that have a file. One bad file stops all.
    pub(super) fn reload(
        &self,
        loops: &Loops,
        name: &str,
        by: &str,
    ) -> Result<v1::ReloadResponse, Status> {
        let chosen = match name {
            "" => loops.list(),
            name => vec![loops.find(name)?],
        };
        let mut reply = v1::ReloadResponse::default();
        let mut successors = Vec::new();
        for (one, path) in chosen.iter().filter_map(|one| Some((one, self.path(one)?))) {
            match successor(one, path)? {
                Some(responder) => successors.push((one, responder)),
                None => reply.unchanged.push(one.name().into()),
            }
        }
        if successors.is_empty() && reply.unchanged.is_empty() {
            return Err(Status::failed_precondition(
                "nothing to reload: only a loop that the daemon started with has a file",
            ));
        }
        // A plant may have connected while the others were built.
        for (one, responder) in &successors {
            one.check_change(responder.config())?;
        }
        for (one, responder) in successors {
            let revision = one.change(|_| Ok(responder)).map_err(|status| {
                let (reason, done) = (status.message(), reply.changed.len());
                let message = format!("{reason} (loops reloaded before this one: {done})");
                Status::new(status.code(), message)
            })?;
            tracing::info!(loop_name = one.name(), by, revision, "config reloaded");
            reply.changed.push(one.name().into());
        }
        let (changed, unchanged) = (reply.changed.len(), reply.unchanged.len());
        tracing::info!(by, changed, unchanged, "reload done");
        Ok(reply)
    }

    fn path(&self, one: &Arc<Loop>) -> Option<&Path> {
        let found = self
            .0
            .iter()
            .find(|(it, _)| it.as_ptr() == Arc::as_ptr(one));
        found.map(|(_, path)| path.as_path())
    }
}

/// The controller that the file asks for, unless the loop runs it already.
fn successor(one: &Loop, path: &Path) -> Result<Option<Responder>, Status> {
    let unfit = |cause: &str| Status::failed_precondition(format!("{}: {cause}", path.display()));
    let refusal = |error: ConfigError| Status::failed_precondition(error.to_string());
    // Opening a pipe would wait for a writer, and every later change for that.
    if path.metadata().is_ok_and(|file| !file.is_file()) {
        return Err(unfit("is not a regular file, so it cannot be read again"));
    }
    let config = Config::load(path).map_err(refusal)?;
    if config.text() == one.config().text() {
        return Ok(None);
    }
    one.check_change(&config)
        .map_err(|status| unfit(status.message()))?;
    set_up(config).map(Some).map_err(refusal)
}
