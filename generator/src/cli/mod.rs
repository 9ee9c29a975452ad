//! The command line.

mod args;
mod export;
mod generate;
mod output;
mod product;
mod run;

use args::{Cli, Command, Source};
use clap::error::ErrorKind;
use clap::{CommandFactory, Parser};
use run::Run;
use std::process::ExitCode;

/// Runs the command.
pub fn main() -> ExitCode {
    let cli = Cli::parse();
    let mut run = Run::new(&cli);
    let done = dispatch(&mut run, cli.command);
    match run.flush().and(done) {
        Some(()) => ExitCode::SUCCESS,
        None => ExitCode::FAILURE,
    }
}

fn dispatch(run: &mut Run, command: Command) -> Option<()> {
    match command {
        Command::Generate(args) => generate::run(run, &args),
        Command::Export(args) => match export::format(&args) {
            Ok(format) => export::run(run, &args, format),
            Err(message) => clap::Error::raw(ErrorKind::InvalidValue, message + "\n").exit(),
        },
        Command::Check(sources) => {
            run.each_device(&sources, |_, _, _| {});
            run.sound()
        }
        Command::Import { .. } | Command::Show { .. } | Command::Diff(_) | Command::Schema => {
            run.fail("command", "this command is not built yet")
        }
        Command::Sim { source, node } => product::sim(run, &source, &node),
        Command::Firmware {
            source,
            board,
            output,
        } => product::firmware(run, &source, &board, &output),
        Command::New {
            dir,
            spec,
            variant,
            board,
        } => product::new(
            run,
            &Source {
                file: spec,
                variant,
            },
            &board,
            &dir,
        ),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "odgen", &mut script);
            run.deliver(None, script)
        }
    }
}
