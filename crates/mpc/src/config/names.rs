//! The names of a loop and of its signals.

use super::ConfigError;
use super::error::abridged;
use super::numbers::Extent;
use super::tree::{Table, Value};

/// The CSV of a simulation has these columns, then one per state and input.
const FIXED_COLUMNS: [&str; 4] = ["tick", "time", "status", "source"];

pub(super) fn read_one<'a>(value: &Value<'a>) -> Result<&'a str, ConfigError> {
    let name = value.text()?;
    if name.trim().is_empty() {
        Err(value.error("is empty: give a name"))
    } else if name.contains(char::is_control) {
        Err(value.error("holds a control character: remove it, or write a backslash as \\\\"))
    } else {
        Ok(name)
    }
}

/// The names of the states, inputs and outputs in the `[model]` table, or their defaults.
pub(super) fn read_all(
    model: &Table,
    states: Extent,
    inputs: Extent,
    outputs: Extent,
) -> Result<[Vec<String>; 3], ConfigError> {
    let states = read_list(model, "states", states)?.unwrap_or_else(|| numbered('x', states));
    let inputs = read_list(model, "inputs", inputs)?.unwrap_or_else(|| numbered('u', inputs));
    let outputs = match read_list(model, "outputs", outputs)? {
        Some(names) => names,
        None if model.get("c").is_none() => states.clone(),
        None => numbered('y', outputs),
    };
    for (key, names) in [("states", &states), ("inputs", &inputs)] {
        if let Some(name) = names
            .iter()
            .find(|name| FIXED_COLUMNS.contains(&name.as_str()))
        {
            let cause = format!("`{name}` is a fixed column of a simulation's CSV");
            return Err(model.error(key, format!("{cause}: choose another name")));
        }
    }
    if let Some(name) = inputs.iter().find(|name| states.contains(name)) {
        let key = if model.get("inputs").is_some() {
            "inputs"
        } else {
            "states"
        };
        let cause = format!("`{}` names both a state and an input", abridged(name));
        return Err(model.error(key, format!("{cause}: rename one of them")));
    }
    Ok([states, inputs, outputs])
}

/// The names of the measured disturbances, which may be none of the `taken` ones.
pub(super) fn read_disturbances(
    model: &Table,
    extent: Extent,
    taken: [&[String]; 2],
) -> Result<Vec<String>, ConfigError> {
    let names = read_list(model, "disturbances", extent)?.unwrap_or_else(|| numbered('w', extent));
    let is_taken = |name: &&String| {
        FIXED_COLUMNS.contains(&name.as_str()) || taken.iter().any(|names| names.contains(name))
    };
    if let Some(name) = names.iter().find(is_taken) {
        let cause = format!(
            "`{}` names a state, an input or a fixed column",
            abridged(name)
        );
        return Err(model.error("disturbances", format!("{cause}: choose another name")));
    }
    Ok(names)
}

fn read_list(model: &Table, key: &str, extent: Extent) -> Result<Option<Vec<String>>, ConfigError> {
    let Some(value) = model.get(key) else {
        return Ok(None);
    };
    let entries = value.list(&format!("a list with one name per {}", extent.noun))?;
    extent.check(&value, entries.len(), "name")?;
    let mut names = Vec::with_capacity(extent.count);
    for entry in entries {
        let name = read_one(&entry)?.to_owned();
        if names.contains(&name) {
            let cause = format!("`{}` appears twice", abridged(&name));
            return Err(entry.error(format!("{cause}: give each {} its own name", extent.noun)));
        }
        names.push(name);
    }
    Ok(Some(names))
}

fn numbered(letter: char, extent: Extent) -> Vec<String> {
    (0..extent.count)
        .map(|index| format!("{letter}{index}"))
        .collect()
}
