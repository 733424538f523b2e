//! What to say about a word that is not among the known ones.

use super::keys::{TABLES, known};

/// What textbooks and other tools call some keys.
const TEXTBOOK_NAMES: [(&str, &str); 8] = [
    ("Q", "cost.output"),
    ("R", "cost.input"),
    ("Ts", "sample_time"),
    ("dt", "sample_time"),
    ("N", "horizon"),
    ("umin", "limits.input_min"),
    ("umax", "limits.input_max"),
    ("x0", "scenario.initial_state"),
];

/// The way out for a `key` that the table at `path` does not have.
pub(super) fn for_key(path: &str, key: &str) -> String {
    let mut textbook = TEXTBOOK_NAMES.iter();
    if let Some((_, ours)) = textbook.find(|(name, _)| name.eq_ignore_ascii_case(key)) {
        return format!("did you mean `{ours}`?");
    }
    let home = TABLES.iter().find(|(_, keys)| keys.contains(&key));
    let one_slip_away = |known: &&str| strsim::osa_distance(key, known) == 1;
    match home {
        // `input` under [model] more likely means `inputs` than `cost.input`.
        Some(_) if key.len() > 1 && known(path).iter().any(one_slip_away) => {
            suggest(key, known(path))
        }
        Some(("", _)) if !known(key).is_empty() => {
            format!("it is a table of its own: put its keys under the header `[{key}]`")
        }
        Some(("", _)) => "move it to the top of the file, above the first [table]".to_owned(),
        Some((table, _)) => format!("it belongs in `{table}`"),
        None => suggest(key, known(path)),
    }
}

/// Names the nearest of `choices`, or all of them if none is near.
pub(super) fn suggest(word: &str, choices: &[&str]) -> String {
    let word = word.to_lowercase();
    let nearest = choices
        .iter()
        .map(|choice| {
            (
                strsim::normalized_damerau_levenshtein(&word, choice),
                choice,
            )
        })
        .max_by(|left, right| left.0.total_cmp(&right.0));
    match nearest {
        Some((likeness, choice)) if likeness >= 0.6 => format!("did you mean `{choice}`?"),
        _ => format!("use one of `{}`", choices.join("`, `")),
    }
}
