//! The names of a loop and of its signals.

use super::ModelSpec;
use crate::keys::{Extent, Given, Names};
use crate::{Result, abridged};

/// The CSV of a simulation has these columns, then one per state and input.
const FIXED_COLUMNS: [&str; 4] = ["tick", "time", "status", "source"];

pub(crate) fn check_name(name: &str) -> Result<(), &'static str> {
    if name.trim().is_empty() {
        Err("is empty: give a name")
    } else if name.contains(char::is_control) {
        Err("holds a control character: remove it, or write a backslash as \\\\")
    } else {
        Ok(())
    }
}

/// The names of the states, inputs, outputs and measured disturbances, or their defaults.
pub(super) fn check_all(spec: &ModelSpec, extents: [Extent; 4]) -> Result<[Vec<String>; 4]> {
    let states = list(&spec.states, extents[0], 'x')?;
    let inputs = list(&spec.inputs, extents[1], 'u')?;
    let outputs = match spec.outputs.is_given() || spec.c.is_given() {
        true => list(&spec.outputs, extents[2], 'y')?,
        false => states.clone(),
    };
    let is_fixed = |name: &&String| FIXED_COLUMNS.contains(&name.as_str());
    for (given, names) in [(&spec.states, &states), (&spec.inputs, &inputs)] {
        if let Some(name) = names.iter().find(is_fixed) {
            let cause = format!("`{name}` is a fixed column of a simulation's CSV");
            return Err(given.error(format!("{cause}: choose another name")));
        }
    }
    if let Some(name) = inputs.iter().find(|name| states.contains(name)) {
        let given = [&spec.states, &spec.inputs][usize::from(spec.inputs.is_given())];
        let cause = format!("`{}` names both a state and an input", abridged(name));
        return Err(given.error(format!("{cause}: rename one of them")));
    }
    if extents[3].count == 0 {
        let way_out = "give `e` for the states, or `f` for the outputs";
        (spec.disturbances).forbid(format!("nothing says how they act: {way_out}"))?;
    }
    let disturbances = list(&spec.disturbances, extents[3], 'w')?;
    let is_taken =
        |name: &&String| is_fixed(name) || states.contains(name) || inputs.contains(name);
    if let Some(name) = disturbances.iter().find(is_taken) {
        let cause = format!(
            "`{}` names a state, an input or a fixed column",
            abridged(name)
        );
        return Err((spec.disturbances).error(format!("{cause}: choose another name")));
    }
    Ok([states, inputs, outputs, disturbances])
}

/// Those that are given, or else `letter` with a number.
fn list(given: &Given<Names>, extent: Extent, letter: char) -> Result<Vec<String>> {
    let Some(Names(names)) = &given.value else {
        return Ok(Vec::from_iter(
            (0..extent.count).map(|it| format!("{letter}{it}")),
        ));
    };
    extent.check(given, names.len(), "name")?;
    for (index, name) in names.iter().enumerate() {
        check_name(name).map_err(|cause| given.error_at(index, cause))?;
        if names[..index].contains(name) {
            let way_out = format!("give each {} its own name", extent.noun);
            let cause = format!("`{}` appears twice", abridged(name));
            return Err(given.error_at(index, format!("{cause}: {way_out}")));
        }
    }
    Ok(names.clone())
}
