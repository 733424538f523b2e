//! Keeps the published JSON Schema in step with the keys that are read.

use std::{fs, path::Path};

use serde_json::{Map, Value};

use super::keys;

/// Those of a table, or of the tables in a list. Shared definitions hold no keys of a table.
fn properties(schema: &Value) -> Option<&Map<String, Value>> {
    let mut forms = schema["anyOf"].as_array().into_iter().flatten();
    (schema["properties"].as_object())
        .or_else(|| properties(schema.get("items")?))
        .or_else(|| forms.find_map(properties))
}

fn compare(path: &str, schema: &Value) {
    let entries = || properties(schema).into_iter().flatten();
    let mut listed: Vec<_> = entries().map(|(key, _)| key.as_str()).collect();
    let mut known = keys::known(path).to_vec();
    listed.sort_unstable();
    known.sort_unstable();
    assert_eq!(listed, known, "the schema's keys of `{path}`");
    for (key, entry) in entries() {
        let path = format!("{path}.{key}");
        assert!(entry["description"].is_string(), "{path} is not described");
        compare(path.trim_start_matches('.'), entry);
    }
}

#[test]
fn the_schema_describes_every_key_and_no_other() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR"));
    let text = fs::read(folder.join("../../controller/configs/recede.schema.json")).unwrap();
    compare("", &serde_json::from_slice(&text).unwrap());
}
