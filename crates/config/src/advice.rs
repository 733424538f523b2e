//! What to say about a key that its table does not have.

use recede_design::keys::suggest;

use crate::keys::{known, tables};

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
    let tables = tables();
    let home = (tables.iter()).find(|(_, keys)| keys.iter().any(|it| it.name == key));
    let home = home.map(|(table, _)| table.as_str());
    let one_slip_away = |known: &&str| strsim::osa_distance(key, known) == 1;
    match home {
        // `input` under [model] more likely means `inputs` than `cost.input`.
        Some(_) if key.len() > 1 && known(path).iter().any(one_slip_away) => {
            suggest(key, &known(path))
        }
        Some("") if !known(key).is_empty() => {
            format!("it is a table of its own: put its keys under the header `[{key}]`")
        }
        Some("") => "move it to the top of the file, above the first [table]".to_owned(),
        Some(table) => format!("it belongs in `{table}`"),
        None => suggest(key, &known(path)),
    }
}
