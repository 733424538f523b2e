use std::{fs, process::Command};

use super::commands;
use crate::support::*;

#[test]
fn every_command_has_help_with_an_example_and_a_version() {
    let calls = |flag: &'static str| {
        let subcommands = commands().into_iter().map(|name| recede(&name));
        let programs = [Command::new(env!("CARGO_BIN_EXE_recede")), recede_sim()];
        (subcommands.chain(programs)).map(move |mut command| succeeds(command.arg(flag)))
    };
    for help in calls("--help") {
        assert_contains(&help, &["Usage: recede", "\nExample"]);
    }
    for version in calls("--version") {
        assert!(version.ends_with(concat!(" ", env!("CARGO_PKG_VERSION"), "\n")));
    }
}

#[test]
fn the_manual_lists_every_command() {
    let manual = fs::read_to_string(configs().join("../docs/reference/commands.md")).unwrap();
    let (table, _) = manual.split_once("\n## ").unwrap();
    for name in commands() {
        let spellings = [format!("`recede {name}"), format!("`{name}`")];
        assert!(spellings.iter().any(|it| table.contains(it)), "{name}");
    }
}

#[test]
fn each_shell_gets_every_command() {
    let names = commands();
    for shell in ["bash", "elvish", "fish", "powershell", "zsh"] {
        let script = succeeds(recede("completions").arg(shell));
        assert_contains(&script, &Vec::from_iter(names.iter().map(String::as_str)));
        let script = succeeds(recede_sim().args(["--completions", shell]));
        assert_contains(&script, &["recede-sim", "real-time"]);
    }
}

#[cfg(target_os = "linux")]
#[test]
fn bash_completes_commands_and_options() {
    let script = succeeds(recede("completions").arg("bash"))
        + &succeeds(recede_sim().args(["--completions", "bash"]));
    let scratch = Scratch::new();
    let script = scratch.file("script", script);
    let press_tab = r#"source "$0"; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1))
        [[ $(complete -p "$1") =~ -F\ ([^ ]+) ]]
        "${BASH_REMATCH[1]}" "$1" "${@: -1}" "${@: -2:1}"; echo "${COMPREPLY[*]}""#;
    for (typed, offered) in [
        ("recede sim", "simulate"),
        ("recede simulate --cs", "--csv"),
        ("recede-sim --re", "--real-time"),
    ] {
        let mut bash = Command::new("bash");
        bash.args(["-c", press_tab]).arg(&script);
        assert_eq!(succeeds(bash.args(typed.split(' '))).trim(), offered);
    }
}
