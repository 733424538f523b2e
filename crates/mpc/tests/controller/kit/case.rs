//! Recorded cases, and failures kept as such.

use std::{fs, path::Path};

pub(crate) use recede_testkit::case::*;

/// Saves a failure of the running test as input for `recede solve`, and says where.
pub(crate) fn keep(label: &str, toml: &str, queries: &[Query]) -> String {
    let test = std::thread::current()
        .name()
        .unwrap_or_default()
        .replace("::", "-");
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("{test}-{label}.toml"));
    let line = |query| serde_json::to_string(query).expect("plain numbers") + "\n";
    fs::write(&path, toml).expect("a writable directory");
    fs::write(
        path.with_extension("jsonl"),
        queries.iter().map(line).collect::<String>(),
    )
    .expect("a writable directory");
    format!("kept in {}", path.display())
}
