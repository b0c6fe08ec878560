//! The `arithzeta` command: arguments, files, threads, progress and output around `arithzeta-core`.

#![forbid(unsafe_code)]

mod args;
mod calibration;
mod checkpoint;
mod compute;
mod failure;
mod input;
mod machine;
mod merge;
mod one_prime;
mod output;
mod plan;
mod plot;
mod progress;
mod quantity;
mod record;
mod remedies;
mod shard;
mod verify;
mod watch;

use args::Command;
use clap::CommandFactory;
use failure::Result;
use std::io::Write;
use std::process::ExitCode;

fn main() -> ExitCode {
    match run(args::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => failure.report(),
    }
}

fn run(command: Command) -> Result<()> {
    match command {
        Command::Ask(question) => compute::answer(&question),
        Command::Plan { question } => plan::plan(&question),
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
