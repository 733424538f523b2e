//! The `recede` command.

fn main() -> std::process::ExitCode {
    recede::run()
}
