//! The command line: parses the arguments, and runs the command that they name.

use crate::args::{self, Command};
use crate::failure::Result;
use crate::{compute, merge, plan, plot, verify};
use clap::CommandFactory;
use std::io::Write;
use std::process::ExitCode;

/// Does all that the `arithzeta` command does, with the arguments of this process.
pub fn run_command_line() -> ExitCode {
    match run(args::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => failure.report(),
    }
}

fn run(command: Command) -> Result<()> {
    match command {
        Command::Ask(question) => compute::answer(&question),
        Command::Plan { question } => plan::plan(&question),
        Command::Dirichlet(arguments) => crate::dirichlet::dirichlet(&arguments),
        Command::Verify(arguments) => verify::verify(&arguments),
        Command::Merge(arguments) => merge::merge(&arguments),
        Command::Plot { file, output } => plot::plot(&file, &output),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut args::Arguments::command(), "arithzeta", &mut script);
            Ok(std::io::stdout().write_all(&script)?)
        }
        Command::Man => Ok(args::manual(&mut std::io::stdout().lock())?),
    }
}
