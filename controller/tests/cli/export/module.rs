//! Exported modules in a user's crate.

use std::{fs, path::Path, process::Command};

use recede_design::Export;
use recede_mpc::Config;

use super::export;
use crate::support::{CART, Scratch, assert_contains, configs, succeeds};

/// Prints what a controller answers to some measurements. The user's crate has the same text.
macro_rules! shared {
    ($($item:item)*) => {
        const SHARED: &str = stringify!($($item)*);
        $($item)*
    };
}

shared! {
    fn answers<const W: usize, const E: usize>(
        mut controller: recede_solver::Controller<f32, W, E>,
        [states, sensors, outputs, disturbances]: [usize; 4],
    ) -> String {
        let tick = |tick: u8| {
            let values = [f32::from(tick % 7).powi(2) / 50.0 + f32::from(tick / 20) * 23.0; 16];
            let state = &values[..if sensors == 0 { states } else { 0 }];
            let measurement = recede_solver::Measurement::new(state, &[0.3; 16][..outputs])
                .with_measured(&values[..sensors])
                .with_disturbance(&values[..disturbances]);
            format!("{:?}\n", controller.tick(&measurement))
        };
        (0..30).map(tick).collect()
    }
}

/// Names that would end a string or a comment, limits by stage, and weights that need cross-checks.
fn awkward() -> String {
    let cart = (CART.replace(r#""cart""#, r#""\"; */ } é {x} \\""#))
        .replace(r#"["push"]"#, r#"["\"] fn"]"#)
        .replace("horizon = 4", "horizon = 24\nblocks = [1, 23]")
        .replace("a = [[1.0]]", "a = [[1.5]]");
    cart + "[[limits.stages]]\nfrom = 2\nstate_max = [0.1]\n"
}

fn cargo(folder: &Path, subcommand: &str) -> Command {
    let mut command = Command::new(env!("CARGO"));
    command
        .args([subcommand, "--quiet", "--offline"])
        .current_dir(folder);
    command.env("CARGO_TARGET_DIR", folder.join("target"));
    // One build then lints too.
    command.env("RUSTC_WORKSPACE_WRAPPER", "clippy-driver");
    command
}

#[test]
#[ignore = "needs clippy and rustfmt, and builds a crate"]
fn modules_pass_the_linters_give_the_hosts_bits_and_know_their_format() {
    let (scratch, root) = (Scratch::new(), configs().join(".."));
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("exported");
    fs::create_dir_all(folder.join("src")).unwrap();
    let manifest = format!(
        "[package]\nname = 'user'\nedition = '2021'\n[workspace]\n[profile.dev]\ndebug = false\n\
         [dependencies]\nrecede-solver.path = {:?}",
        root.join("crates/solver")
    );
    fs::write(folder.join("Cargo.toml"), manifest).unwrap();
    fs::copy(root.join("Cargo.lock"), folder.join("Cargo.lock")).unwrap();

    let (mut modules, mut calls, mut expected) = (String::new(), String::new(), String::new());
    for (name, path) in [
        ("satellite", configs().join("satellite.toml")),
        ("room", root.join("controller/tests/cli/features/room.toml")),
        ("awkward", scratch.file("awkward.toml", awkward())),
    ] {
        let file = folder.join(format!("src/{name}.rs"));
        succeeds(export(&path, &scratch).arg("--output").arg(&file));
        succeeds(
            Command::new("rustfmt")
                .args(["--check", "--edition=2024"])
                .arg(&file),
        );
        modules += &format!("mod {name};\n");
        calls += &format!(
            r#"{{
                use {name}::*;
                let sizes = [STATES, SENSORS, OUTPUTS, DISTURBANCES];
                let answers = answers(controller(&mut Memory::new()).unwrap(), sizes);
                print!("{{NAME}}\n{{answers}}");
            }}"#
        );
        let config = Config::load(&path).unwrap();
        let (export, model) = (Export::new(config.problem()).unwrap(), config.model());
        let sensors = config.estimator().map_or(&[][..], |it| it.measured());
        let sizes = [
            model.states(),
            sensors,
            model.outputs(),
            model.disturbances(),
        ]
        .map(<[_]>::len);
        let answers = answers(export.controller(&mut export.memory()), sizes);
        expected += &format!("{}\n{answers}", config.name());
    }
    let kinds = ["Optimal", "Infeasible", "Violation {", "LeastViolation"];
    assert_contains(&expected, &kinds);
    let main =
        format!("#![deny(warnings, unreachable_pub)]\n{modules}{SHARED}\nfn main() {{ {calls} }}");
    fs::write(folder.join("src/main.rs"), main).unwrap();
    assert_eq!(succeeds(&mut cargo(&folder, "run")), expected);

    let awkward = fs::read_to_string(folder.join("src/awkward.rs")).unwrap();
    assert_contains(&awkward, &["Controller<'a, f32, 3, 0>"]);
    // Another format has other tables too.
    let newer = (awkward.replace("format = 1", "format = 99")).replace("chain:", "fallbacks:");
    fs::write(folder.join("src/awkward.rs"), newer).unwrap();
    let output = cargo(&folder, "build").output().unwrap();
    assert!(!output.status.success());
    let errors = String::from_utf8(output.stderr).unwrap();
    let first = errors.lines().next().unwrap();
    assert_contains(first, &["format 99", "update recede-solver"]);
}
