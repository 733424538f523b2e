//! The configs in `configs/`.

use std::fs;
use std::path::Path;

use recede_mpc::Config;

#[test]
fn every_shipped_config_has_a_scenario_and_is_in_the_manual() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    let manual = fs::read_to_string(root.join("docs/reference/config.md")).unwrap();
    let paths: Vec<_> = fs::read_dir(root.join("configs"))
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .collect();
    assert!(!paths.is_empty());
    for path in paths {
        let config = Config::load(&path).unwrap();
        assert_eq!(path.file_stem().unwrap(), config.name());
        assert!(config.scenario().is_some(), "{path:?}");
        let (states, inputs) = (config.model().states().len(), config.model().inputs().len());
        let row = format!("| `{}` | {states}, {inputs} |", config.name());
        assert!(manual.contains(&row), "the manual lacks {row}");
    }
}
