//! The tree of commands. Examples use the config that `recede init` writes, since an installed
//! program has no other at hand.

use clap::Parser;
use miette::Result;

use crate::{
    bridge,
    commands::{admin, check, completions, demo, init, qp, replay, report, serve, simulate, solve},
    export,
};

/// Real-time linear model predictive control.
#[derive(Parser)]
#[command(
    version,
    color = recede_cli::colour_choice(),
    propagate_version = true,
    after_help = "Examples:\n  recede demo\n  recede init plant.toml\n  \
                  recede simulate plant.toml --csv run.csv\n  recede help simulate"
)]
pub(crate) enum Cli {
    /// Slew a simulated satellite over gRPC, tell what happened and plot it
    #[command(after_help = "Example:\n  recede demo --plot slew.svg")]
    Demo(demo::Args),
    /// Write a commented starter config
    #[command(after_help = "Example:\n  recede init motor.toml")]
    Init(init::Args),
    /// Print the JSON Schema of a config, with which editors complete its keys
    #[command(after_help = "Example:\n  recede schema > recede.schema.json")]
    Schema(init::SchemaArgs),
    /// Validate a config and explain it
    #[command(after_help = "Example:\n  recede check plant.toml")]
    Check(check::Args),
    /// Run a config's scenario in closed loop
    #[command(
        after_help = "Examples:\n  recede simulate plant.toml --csv run.csv\n  \
                            recede simulate noisy.toml --runs 1000"
    )]
    Simulate(simulate::Args),
    /// Answer measurements on standard input with commands, as JSON lines
    #[command(
        after_help = "Example:\n  echo '{\"state\": [0, 0], \"reference\": [1]}' \
                            | recede solve plant.toml"
    )]
    Solve(solve::Args),
    /// Run the daemon, which closes loops over gRPC
    #[command(after_help = "Example:\n  recede serve plant.toml --http 127.0.0.1:8080")]
    Serve(serve::Args),
    #[command(flatten)]
    Admin(admin::Command),
    /// Connect a board on a serial port to the daemon
    #[command(after_help = "Example:\n  recede bridge --port /dev/ttyACM0 --csv run.csv")]
    Bridge(bridge::Options),
    /// Write a config's controller as a Rust module for a microcontroller
    #[command(after_help = "Example:\n  recede export plant.toml --output plant.rs")]
    Export(export::Args),
    /// Compute a recording again, explain a tick, or try another tuning
    #[command(
        after_help = "Examples:\n  recede replay run.mcap\n  recede replay run.mcap --tick 2"
    )]
    Replay(replay::Args),
    /// Turn a recording into a page of charts, or compare two
    #[command(after_help = "Examples:\n  recede report run.mcap\n  \
                            recede report run.mcap --compare other.mcap --output both.html")]
    Report(report::Args),
    /// Solve one quadratic or linear program from a JSON file
    #[command(after_help = "Example:\n  \
                            echo '{\"P\": [[2]], \"q\": [-4], \"ub\": [1]}' > problem.json\n  \
                            recede qp problem.json")]
    Qp(qp::Args),
    /// Print a script with which a shell completes commands and options
    #[command(after_help = "Examples:\n  \
                            mkdir -p ~/.local/share/bash-completion/completions\n  \
                            recede completions bash > ~/.local/share/bash-completion/completions/recede\n  \
                            recede completions fish > ~/.config/fish/completions/recede.fish")]
    Completions(completions::Args),
}

impl Cli {
    pub(crate) fn from_arguments() -> Self {
        Self::parse_from(admin::arguments())
    }

    pub(crate) fn run(self) -> Result<()> {
        match self {
            Self::Demo(args) => demo::run(args),
            Self::Init(args) => init::run(args),
            Self::Schema(_) => init::print_schema(),
            Self::Check(args) => check::run(args),
            Self::Simulate(args) => simulate::run(args),
            Self::Solve(args) => solve::run(args),
            Self::Serve(args) => serve::run(args),
            Self::Admin(command) => admin::run(command),
            Self::Bridge(options) => bridge::run(options),
            Self::Export(args) => export::run(args),
            Self::Replay(args) => replay::run(args),
            Self::Report(args) => report::run(args),
            Self::Qp(args) => qp::run(args),
            Self::Completions(args) => completions::run::<Self>(args),
        }
    }
}

#[cfg(test)]
mod tests {
    use clap::{CommandFactory, error::ErrorKind};

    use super::*;

    /// The arguments of each call of `recede` among a command's examples.
    fn examples(command: &clap::Command) -> Vec<Vec<String>> {
        let text = command.get_after_help().map(ToString::to_string);
        let call = |line: &str| {
            let words = shlex::split(line).expect(line).into_iter();
            let words = words.skip_while(|word| word != "recede");
            Vec::from_iter(words.take_while(|word| word != ">"))
        };
        let mut calls = Vec::from_iter(text.unwrap_or_default().lines().map(call));
        calls.retain(|call| !call.is_empty());
        calls
    }

    #[test]
    fn every_command_has_an_example_of_itself_and_all_examples_parse() {
        let root = Cli::command();
        for command in root.get_subcommands() {
            let name = command.get_name();
            let is_shown = examples(command).iter().any(|call| call[1] == name);
            assert!(is_shown, "`recede {name}` has no example");
        }
        for call in root.get_subcommands().chain([&root]).flat_map(examples) {
            if let Err(error) = Cli::try_parse_from(&call) {
                assert_eq!(error.kind(), ErrorKind::DisplayHelp, "{call:?}: {error}");
            }
        }
    }

    #[test]
    fn every_command_and_option_is_explained() {
        Cli::command().debug_assert();
        for command in Cli::command().get_subcommands() {
            assert!(command.get_about().is_some(), "{command}");
            for option in command.get_arguments() {
                assert!(option.get_help().is_some(), "{command} {}", option.get_id());
            }
        }
    }
}
