//! No option writes over what a command reads, or over a file of another kind, by any name.

use std::{fs::File, os::unix::fs::symlink};

use super::*;

const QP: &str = r#"{"P": [[1]], "q": [1]}"#;

/// With a config whose matrix and references are files, and the recording of its run.
fn furnished() -> Desk {
    let desk = Desk::new();
    let config = CART.replace("b = [[1.0]]", "b = 'b.csv'");
    let config = config.replace("[{ tick = 0, value = [10.0] }]", "'references.csv'");
    desk.0.file("own.toml", config);
    desk.0.file("b.csv", "1\n");
    desk.0.file("references.csv", "tick,position\n0,10\n");
    desk.0.file("problem.json", QP);
    desk.0.file("config-without-extension", CART);
    desk.run("simulate own.toml --record run.mcap");
    desk
}

#[test]
fn no_name_of_an_input_or_of_another_kind_of_file_is_written() {
    let desk = furnished();
    let always = [
        "own.toml",
        "cart.toml",
        "config-without-extension",
        "run.mcap",
    ];
    let own = &["b.csv", "references.csv"][..];
    for (command, inputs) in [
        ("simulate own.toml --csv", own),
        ("simulate own.toml --record-overwrite --record", own),
        ("solve own.toml --trace", own),
        ("export own.toml --output", own),
        ("replay run.mcap --config own.toml --csv", own),
        ("replay run.mcap --tick 1 --qp", &[]),
        ("report run.mcap --output", own),
        ("qp problem.json --trace", &["problem.json"]),
    ] {
        for victim in always.iter().chain(inputs) {
            if command.ends_with("--record") && *victim == "run.mcap" {
                continue;
            }
            let before = fs::read(desk.path(victim)).unwrap();
            symlink(victim, desk.path("soft.out")).unwrap();
            fs::hard_link(desk.path(victim), desk.path("hard.out")).unwrap();
            for name in [&format!("./{victim}"), "soft.out", "hard.out"] {
                desk.refuses(
                    &format!("{command} {name}"),
                    &["cannot write", "another name"],
                );
            }
            assert!(
                fs::read(desk.path(victim)).unwrap() == before,
                "{command} {victim}"
            );
            fs::remove_file(desk.path("soft.out")).unwrap();
            fs::remove_file(desk.path("hard.out")).unwrap();
        }
    }
}

#[test]
fn two_options_cannot_share_a_file_that_is_yet_to_be_made() {
    let desk = furnished();
    symlink("new.out", desk.path("link.out")).unwrap();
    for line in [
        "simulate own.toml --csv new.out --record ./new.out",
        "simulate own.toml --csv link.out --record new.out",
        "replay run.mcap --tick 1 --csv new.out --qp link.out",
    ] {
        desk.refuses(line, &["the same file as that of --csv"]);
        assert!(!desk.path("new.out").exists());
    }
}

#[test]
fn the_file_on_standard_input_is_an_input() {
    let desk = Desk::new();
    let queries = File::open(desk.0.file("queries", "\n")).unwrap();
    let mut solve = desk.command("solve cart.toml --trace queries");
    refused(solve.stdin(queries), &["standard input"]);
}

#[test]
fn an_earlier_output_of_the_same_kind_is_replaced() {
    let desk = furnished();
    for line in [
        "simulate own.toml --csv out.csv",
        "simulate own.toml --csv /dev/null",
        "replay run.mcap --tick 1 --qp out.json --csv out.csv",
        "report run.mcap",
        "export own.toml",
        "demo --json",
    ] {
        assert!(!desk.run(line).is_empty() && !desk.run(line).is_empty());
    }
}
