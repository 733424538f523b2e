//! The keys' declarations as a JSON Schema for editors, and as tables for the manual.

use recede_design::keys::{Form, Key};
use serde_json::{Value, json};

use crate::keys;

/// The JSON Schema of a config, with which editors complete and explain its keys.
pub fn schema() -> String {
    let mut schema = of_table(keys::top());
    schema["$schema"] = "http://json-schema.org/draft-07/schema#".into();
    schema["title"] = "A recede config: one control loop".into();
    let options = json!({
        "file": {"description": "A path from the config's folder, and optionally a colon and a variable.", "type": "string"},
        "decimal": {"description": "The decimal mark of a text file.", "enum": [".", ","]},
        "header": {"description": "Whether the first row of numbers in a text file is a header.", "type": "boolean"}
    });
    // An editor turns TOML's infinities into nulls.
    let entry = json!({"type": ["number", "null"]});
    schema["definitions"] = json!({
        "file": {"anyOf": [
            {"type": "string", "pattern": r"\.[A-Za-z][A-Za-z0-9]*\s*(:.*)?$"},
            {"type": "object", "properties": options, "additionalProperties": false, "required": ["file"]}
        ]},
        "imported": {"anyOf": [{"type": "string", "pattern": r"^\s*(\[|diag\()"}, defined("file")]},
        "number": {"anyOf": [{"type": "number"}, defined("imported")]},
        "count": {"anyOf": [{"type": "integer", "minimum": 0}, defined("imported")]},
        "matrix": {"anyOf": [list(list(json!({"type": "number"}))), defined("number")]},
        "vector": {"anyOf": [list(entry.clone()), list(list(entry.clone())), entry, defined("imported")]}
    });
    format!("{schema:#}\n")
}

/// The keys of the table at a dotted `path`, in Markdown. Tables within it are left to their own.
pub fn key_table(path: &str) -> String {
    let keys = keys::form(path).map_or(&[][..], Form::keys).iter();
    let rows = keys.filter(|key| !matches!(key.form, Form::Table(_)));
    let rows = rows.map(|key| format!("| `{}` | {} |\n", key.name, key.about.trim()));
    format!("| Key | Meaning |\n|---|---|\n{}", String::from_iter(rows))
}

fn of_table(keys: &[Key]) -> Value {
    let described = |key: &Key| {
        (
            key.name,
            json!({"description": key.about.trim(), "allOf": [of(key.form)]}),
        )
    };
    // A matrix may be named in capitals, so no one spelling of it is required.
    let required =
        (keys.iter()).filter(|key| key.about.ends_with("Required.") && key.name.len() > 1);
    let mut table = json!({
        "type": "object",
        "properties": Value::from_iter(keys.iter().map(described)),
        "required": Value::from_iter(required.map(|key| key.name)),
        "additionalProperties": false
    });
    if keys.iter().any(|key| key.name == "a") {
        table["patternProperties"] = json!({"^[A-F]$": defined("matrix")});
    }
    table
}

fn of(form: Form) -> Value {
    match form {
        Form::Number => defined("number"),
        Form::Count => defined("count"),
        Form::Vector => defined("vector"),
        Form::Matrix => defined("matrix"),
        Form::Boolean => json!({"type": "boolean"}),
        Form::Text => json!({"type": "string"}),
        Form::Word(words) => json!({ "enum": words }),
        Form::List(Form::Count) => json!({"anyOf": [list(of(Form::Count)), defined("imported")]}),
        Form::List(&entry) => list(of(entry)),
        Form::Table(keys) => of_table(keys),
        Form::Series(keys) => {
            json!({"anyOf": [list(of_table(keys)), defined("file"), list(json!({"type": "array"}))]})
        }
        Form::Either(forms) => json!({"anyOf": Value::from_iter(forms.iter().copied().map(of))}),
    }
}

fn defined(name: &str) -> Value {
    json!({"$ref": format!("#/definitions/{name}")})
}

fn list(entry: Value) -> Value {
    json!({"type": "array", "items": entry})
}
