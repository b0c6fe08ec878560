//! The command line: parses the arguments, and runs the command that they name.

pub(crate) mod compute;
pub(crate) mod dirichlet;
mod function_field;
pub(crate) mod lfunction;
mod matrix;
pub(crate) mod merge;
pub(crate) mod picard;
pub(crate) mod plan;
pub(crate) mod plot;
mod tally;
pub(crate) mod verify;

use crate::args::{self, Command, Planned};
use crate::host::failure::Result;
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

pub(crate) fn run(command: Command) -> Result<()> {
    match command {
        Command::Ask(question) => compute::answer(&question),
        Command::Plan { job: Planned::Ask(question) } => plan::plan(&question),
        Command::Plan { job: Planned::Dirichlet(arguments) } => plan::plan_series(&arguments),
        Command::Dirichlet(arguments) => dirichlet::dirichlet(&arguments),
        Command::Plan { job: Planned::Lfunction(arguments) } => plan::plan_lfunction(&arguments),
        Command::Lfunction(arguments) => lfunction::lfunction(&arguments),
        Command::Plan { job: Planned::Picard(job) } => plan::plan_picard(&job),
        Command::Picard(job) => picard::picard(&job),
        Command::Plan { job: Planned::Matrix(job) } => plan::plan_matrix(&job),
        Command::Matrix(job) => matrix::matrix(&job),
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
