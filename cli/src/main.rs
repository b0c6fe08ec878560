//! The `arithzeta` command.

fn main() -> std::process::ExitCode {
    arithzeta::run_command_line()
}
