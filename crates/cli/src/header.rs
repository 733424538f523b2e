//! Users' names as the header of a CSV.

/// Spreadsheets run a cell that starts like a formula, quoted or not. An apostrophe prevents it.
pub fn as_text(name: &str) -> String {
    let formula = name.trim_start().starts_with(['=', '+', '-', '@']);
    if formula {
        format!("'{name}")
    } else {
        name.into()
    }
}

/// Adds a column's name. A signal may be named like a later column, and keeps its name.
pub fn push_unique(header: &mut Vec<String>, name: &str) {
    let mut name = as_text(name);
    while header.contains(&name) {
        name.push('_');
    }
    header.push(name);
}
