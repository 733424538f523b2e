//! The program behind `scripts/on-chip.sh`.

#[cfg(unix)]
mod run;

#[cfg(unix)]
fn main() -> std::process::ExitCode {
    recede_hil::exit_code(run::run(&clap::Parser::parse()))
}

#[cfg(not(unix))]
fn main() -> miette::Result<()> {
    miette::bail!("this needs a Unix: use Linux, macOS or WSL")
}
