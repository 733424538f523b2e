//! The changes that a client spells out. Each is checked whole before it touches a loop.

use recede_mpc::{Config, ConfigError};
use recede_proto::v1;
use tonic::Status;

use super::{MAX_LOOPS, set_up::set_up};
use crate::{daemon::loops::Loops, patch};

const MAX_NAME_BYTES: usize = 128;
/// What stands for a path in a config that came as text, and so names it if its text does not.
const ORIGIN: &str = "(no name)";

pub(super) fn set_reference(
    loops: &Loops,
    request: v1::SetReferenceRequest,
    by: &str,
) -> Result<v1::SetReferenceResponse, Status> {
    let found = loops.find(&request.loop_name)?;
    if request.clear != request.reference.is_empty() {
        return Err(Status::invalid_argument("give either reference or clear"));
    }
    let reference = (!request.clear).then_some(request.reference);
    found.set_reference(reference.clone())?;
    let loop_name = found.name();
    match reference {
        Some(reference) => tracing::info!(loop_name, by, ?reference, "operator's reference set"),
        None => tracing::info!(loop_name, by, "operator's reference cleared"),
    }
    let mut reply = v1::SetReferenceResponse::default();
    reply.loop_name = found.name().into();
    Ok(reply)
}

pub(super) fn patch(
    loops: &Loops,
    request: v1::ChangeLoopRequest,
    by: &str,
) -> Result<v1::ChangeLoopResponse, Status> {
    let found = loops.find(&request.loop_name)?;
    let invalid = |reason: String| Status::invalid_argument(reason);
    if request.unset.is_empty() && patch::is_empty(&request.patch).map_err(invalid)? {
        return Err(invalid(
            "the change is empty: give a key to set or unset".into(),
        ));
    }
    if request.unset.iter().any(|key| key == "name") {
        return Err(invalid("cannot unset name: a loop keeps its name".into()));
    }
    let before = found.snapshot();
    // A loop that was named after its file keeps that name.
    let old = patch::named(before.config.text(), found.name()).map_err(invalid)?;
    let new = patch::apply(&old, &request.unset, &request.patch).map_err(invalid)?;

    let mut reply = v1::ChangeLoopResponse::default();
    reply.loop_name = found.name().into();
    reply.revision = before.revision;
    reply.changed = new != patch::apply(&old, &[], "").map_err(invalid)?;
    drop(old);
    if reply.changed {
        let config = Config::parse(&new, ORIGIN).map_err(refusal)?;
        found.check_change(&config)?;
        let responder = set_up(config).map_err(refusal)?;
        if !request.dry_run {
            reply.revision = found.change(|_| Ok(responder))?;
            let (patch, unset) = (format!("{:.1000}", request.patch.trim()), request.unset);
            tracing::info!(
                loop_name = found.name(),
                by,
                revision = reply.revision,
                patch,
                ?unset,
                "config changed"
            );
        }
    }
    reply.config = new;
    Ok(reply)
}

pub(super) fn add(
    loops: &Loops,
    request: v1::AddLoopRequest,
    by: &str,
) -> Result<v1::AddLoopResponse, Status> {
    if loops.list().len() >= MAX_LOOPS {
        return Err(Status::resource_exhausted(format!(
            "the daemon has {MAX_LOOPS} loops, which is the limit: remove one"
        )));
    }
    let text = match request.loop_name.as_str() {
        "" => request.config,
        name => patch::named(&request.config, name).map_err(Status::invalid_argument)?,
    };
    // This checks the problem's size. Its tables are allocated only after the checks below.
    let config = Config::parse(&text, ORIGIN).map_err(refusal)?;
    let name = config.name().to_owned();
    if name == ORIGIN || name.len() > MAX_NAME_BYTES {
        return Err(Status::invalid_argument(format!(
            "give the loop a name, of at most {MAX_NAME_BYTES} bytes"
        )));
    }
    if loops.find(&name).is_ok() {
        return Err(Status::already_exists(format!(
            "a loop is named {name:?} already: choose another name, or remove that loop"
        )));
    }
    loops.add(set_up(config).map_err(refusal)?, MAX_LOOPS)?;
    tracing::info!(loop_name = name, by, "loop added");
    let mut reply = v1::AddLoopResponse::default();
    reply.loop_name = name;
    Ok(reply)
}

pub(super) fn remove(
    loops: &Loops,
    request: v1::RemoveLoopRequest,
    by: &str,
) -> Result<v1::RemoveLoopResponse, Status> {
    let name = request.loop_name;
    if name.is_empty() {
        return Err(Status::invalid_argument("name the loop to remove"));
    }
    if let (Some(plant), false) = (loops.find(&name)?.snapshot().plant, request.force) {
        return Err(Status::failed_precondition(format!(
            "the loop {name:?} is driving the plant at {plant}: stop that first, or use force"
        )));
    }
    loops.remove(&name)?;
    tracing::info!(loop_name = name, by, "loop removed");
    Ok(v1::RemoveLoopResponse::default())
}

/// The key and the cause, without the line: it counts in merged text that the client has not seen.
fn refusal(error: ConfigError) -> Status {
    let message = error.to_string();
    let reason = message.split_once(": ").map_or(&*message, |(_, rest)| rest);
    Status::invalid_argument(reason)
}
