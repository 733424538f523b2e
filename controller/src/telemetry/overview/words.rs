//! Limits and changes, as the page says them.

use recede_mpc::{Config, Signal};
use recede_proto::v1;

use super::norms;
use crate::responder::mismatch;

/// The most things that one sentence names.
pub(super) const MOST_NAMED: usize = 8;

/// To eight digits, as the page's readouts are.
pub(super) fn number(value: f64) -> String {
    let rounded: f64 = format!("{value:.7e}").parse().unwrap_or(value);
    match rounded.abs() {
        0.0 => "0".into(),
        1e-4..1e9 => rounded.to_string(),
        _ => format!("{rounded:e}"),
    }
}

pub(super) fn limit(signal: v1::Signal, name: &str, side: v1::Side, limit: f64) -> String {
    let rate = match signal {
        v1::Signal::InputRate => "the change of ",
        _ => "",
    };
    let side = if side == v1::Side::Min { '≥' } else { '≤' };
    format!("{rate}{name} {side} {}", number(limit))
}

/// "a, b and c".
pub(super) fn list(items: impl IntoIterator<Item = String>) -> String {
    let mut items: Vec<_> = items.into_iter().take(MOST_NAMED + 1).collect();
    if let Some(last) = items.get_mut(MOST_NAMED) {
        *last = "others".into();
    }
    match &items[..] {
        [rest @ .., last] if !rest.is_empty() => format!("{} and {last}", rest.join(", ")),
        _ => items.concat(),
    }
}

/// Those that changed or came, then those that went.
fn changed_norms(old: &Config, new: &Config) -> Vec<String> {
    let [was, is] = [old, new].map(norms::limits);
    let find = |among: &[(String, String)], name: &str| {
        let found = among.iter().find(|it| it.0 == name);
        found.map(|it| it.1.clone())
    };
    let gone = was.iter().filter(|it| find(&is, &it.0).is_none());
    let changes = is.iter().chain(gone).filter_map(|(name, _)| {
        let [from, to] = [&was, &is].map(|it| find(it, name).unwrap_or("none".into()));
        (from != to).then(|| format!("the limit of {name} from {from} to {to}"))
    });
    changes.collect()
}

/// Names the changes that show on the charts. Others, such as those of weights, may have come too.
pub(super) fn change(revision: u64, old: &Config, new: &Config) -> String {
    let mut changes = Vec::new();
    let mut compare = |what: &str, was: f64, is: f64| {
        let [from, to] = [was, is].map(|it| match it.is_finite() {
            true => number(it),
            false => "none".into(),
        });
        changes.extend((was != is).then(|| format!("{what} from {from} to {to}")));
    };
    compare("the sample time", old.sample_time(), new.sample_time());
    compare("the horizon", old.horizon() as f64, new.horizon() as f64);
    let [was, is] = [old, new].map(|it| it.time_budget().unwrap_or(f64::INFINITY));
    compare("the time budget", was, is);
    let mut renamed = Vec::new();
    for (kind, plural) in [
        (Signal::Output, "outputs"),
        (Signal::State, "states"),
        (Signal::Input, "inputs"),
        (Signal::InputRate, ""),
    ] {
        let (names, was, is) = (new.model().names(kind), old.limits(kind), new.limits(kind));
        let (before, is_rate) = (old.model().names(kind), kind == Signal::InputRate);
        renamed.extend((before != names && !is_rate).then_some(plural));
        let rate = if is_rate { " change" } else { "" };
        for (now, name) in names.iter().enumerate() {
            if let Some(then) = before.iter().position(|it| it == name) {
                let (min, max) = (was.min()[then], was.max()[then]);
                compare(&format!("the min{rate} of {name}"), min, is.min()[now]);
                compare(&format!("the max{rate} of {name}"), max, is.max()[now]);
            }
        }
    }
    changes.extend(changed_norms(old, new));
    let other = mismatch(old, new).filter(|what| *what != "sample time" && !renamed.contains(what));
    let others = renamed.into_iter().chain(other);
    changes.splice(..0, others.map(|what| format!("the {what}")));
    match changes.is_empty() {
        true => format!("Revision {revision} of the config took over."),
        false => format!("Revision {revision} changed {}.", list(changes)),
    }
}
