//! Writes the recorded quadrotor as Rust: its problem for tinympc-rs, and its queries for both.

use std::{env, error::Error, fmt::Write, fs, path::Path};

const CASE: &str = "../../crates/mpc/tests/cases/quadrotor";

type Result<T> = std::result::Result<T, Box<dyn Error>>;

fn main() -> Result<()> {
    println!("cargo::rustc-link-arg=-L{}", env!("CARGO_MANIFEST_DIR"));
    println!("cargo::rustc-link-arg=-Tlink.x");
    println!("cargo::rustc-link-arg=--nmagic");
    let [config, queries] = ["toml", "jsonl"].map(|end| format!("{CASE}.{end}"));
    println!("cargo::rerun-if-env-changed=RECEDE_RICCATI");
    let riccati = env::var("RECEDE_RICCATI").map_err(|_| "use scripts/chip-benchmark.sh")?;
    for path in ["memory.x", &config, &queries, &riccati] {
        println!("cargo::rerun-if-changed={path}");
    }
    let source = problem(&fs::read_to_string(config)?.parse()?)?
        + &recorded(&fs::read_to_string(queries)?, &fs::read_to_string(riccati)?)?;
    fs::write(Path::new(&env::var("OUT_DIR")?).join("case.rs"), source)?;
    Ok(())
}

fn problem(config: &toml::Table) -> Result<String> {
    let mut source = String::new();
    for (name, length, table, key) in [
        ("Q", "STATES", "cost", "output"),
        ("R", "INPUTS", "cost", "input"),
        ("STATE_MIN", "STATES", "limits", "state_min"),
        ("STATE_MAX", "STATES", "limits", "state_max"),
        ("INPUT_MIN", "INPUTS", "limits", "input_min"),
        ("INPUT_MAX", "INPUTS", "limits", "input_max"),
    ] {
        let values: Vec<f32> = config[table][key].clone().try_into()?;
        let values = format!("{values:?}").replace("inf", "f32::INFINITY");
        writeln!(source, "pub const {name}: [f32; {length}] = {values};")?;
    }
    let a: Vec<Vec<f32>> = config["model"]["a"].clone().try_into()?;
    let b: Vec<Vec<f32>> = config["model"]["b"].clone().try_into()?;
    writeln!(source, "pub const A: [[f32; STATES]; STATES] = {a:?};")?;
    writeln!(source, "pub const B: [[f32; INPUTS]; STATES] = {b:?};")?;

    // The model without its zeros, which tinympc-rs takes as a function.
    source += "pub fn advance(mut next: SVectorViewMut<f32, STATES>, \
               x: SVectorView<f32, STATES>, u: SVectorView<f32, INPUTS>) {\n";
    for (row, (a, b)) in a.iter().zip(&b).enumerate() {
        let terms: Vec<_> = terms(a, "x").chain(terms(b, "u")).collect();
        writeln!(source, "next[{row}] = {};", terms.join(" + "))?;
    }
    Ok(source + "}\n")
}

fn terms(row: &[f32], vector: &str) -> impl Iterator<Item = String> {
    let used = row.iter().enumerate().filter(|(_, gain)| **gain != 0.0);
    used.map(move |(column, gain)| format!("{gain:?} * {vector}[{column}]"))
}

fn recorded(lines: &str, riccati: &str) -> Result<String> {
    let mut source = String::from("pub static QUERIES: &[Query] = &[\n");
    for (line, riccati) in lines.lines().zip(riccati.lines()) {
        let riccati: serde_json::Value = serde_json::from_str(riccati)?;
        let line: serde_json::Value = serde_json::from_str(line)?;
        source += "Query {";
        for key in ["state", "reference", "previous_input"] {
            let values: Vec<f32> = serde_json::from_value(line["query"][key].clone())?;
            write!(source, " {key}: {values:?},")?;
        }
        let inputs = [&line["expected"]["input"], &riccati["input"]].map(Clone::clone);
        let optima: Option<Vec<Vec<f32>>> = match line["expected"].is_null() {
            true => None,
            false => Some(serde_json::from_value(inputs.into())?),
        };
        writeln!(source, " optima: {optima:?} }},")?;
    }
    Ok(source + "];\n")
}
