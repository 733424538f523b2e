//! Why the ticks of a span had no optimum, and what answered instead.

use recede_proto::v1::{Command, Conflict, Signal, Status};

use super::{
    spans::Span,
    words::{self, MOST_NAMED},
};

/// Takes in the command of the span's latest tick.
pub(super) fn explain(span: &mut Span, command: &Command) {
    let known = (span.sources.len(), span.causes.len());
    note(&mut span.sources, command.source().to_string());
    if span.ticks == 1 && !command.error.is_empty() {
        span.causes.push((command.error.clone(), 0.0));
    }
    // A proof names a limit once for each stage. Norms go first, or their members' limits could
    // leave them no room.
    let key = |it: &Conflict| (it.signal() != Signal::Norm, it.signal, it.index, it.side);
    let limits = command.conflicts.iter();
    let mut limits: Vec<_> = limits.map(|c| (key(c), c)).collect();
    limits.sort_by_key(|&(key, _)| key);
    limits.dedup_by_key(|&mut (key, _)| key);
    for (_, it) in limits {
        let limit = words::limit(it.signal(), &it.name, it.side(), it.limit);
        note(&mut span.causes, (limit, 0.0));
    }
    if known == (span.sources.len(), span.causes.len()) {
        return;
    }
    let causes = words::list(span.causes.iter().map(|(cause, _)| cause.clone()));
    let why = match (command.status(), span.causes.len()) {
        (Status::Infeasible, 0) => "No inputs could keep all limits".into(),
        (Status::Infeasible, 1) => format!("No input could keep {causes}"),
        (Status::Infeasible, _) => format!("These limits conflicted: {causes}"),
        (Status::Deadline, _) => "The budget ran out".into(),
        (Status::Invalid, _) => format!("The measurement was unusable: {causes}"),
        _ => "Rounding prevented a proof".into(),
    };
    span.text = format!("{why}. Fallback: {}.", span.sources.join(", then "));
}

/// Keeps one more than is shown, as the sign that there were others.
fn note<T: PartialEq>(list: &mut Vec<T>, item: T) {
    if list.len() <= MOST_NAMED && !list.contains(&item) {
        list.push(item);
    }
}
