//! The `aiabmc` command.

fn main() -> std::process::ExitCode {
    aiabmc::run_command_line().into()
}
