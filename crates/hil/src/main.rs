//! The program behind `scripts/hil.sh`.

#[cfg(unix)]
mod run;

#[cfg(unix)]
fn main() -> std::process::ExitCode {
    run::main()
}

#[cfg(not(unix))]
fn main() -> miette::Result<()> {
    miette::bail!("the emulated board needs pseudo-terminals: use Linux, macOS or WSL")
}
