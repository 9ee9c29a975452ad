//! The command line.

mod args;
mod bus;
mod bus_args;
mod diff;
mod export;
mod generate;
mod output;
mod product;
mod release;
mod run;
mod show;
mod update;
mod watch;

use crate::import;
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
        Command::Bus(args) => match bus::wrong_call(&args) {
            None => bus::run(run, &args),
            Some(message) => {
                clap::Error::raw(ErrorKind::MissingRequiredArgument, format!("{message}\n")).exit()
            }
        },
        Command::Check(sources) => generate::check(run, &sources),
        Command::Import { source, output } => {
            let (input, device) = run.open(&source)?;
            let text = import::spec(device, input.updates(), &mut run.report)?;
            run.deliver(output.as_deref(), text)
        }
        Command::Show { source, query } => show::run(run, &source, query.as_deref()),
        Command::Diff(args) => diff::run(run, &args),
        Command::Schema => run.deliver(None, crate::spec::schema()),
        Command::Sim {
            source,
            settings,
            node,
        } => match node.wrong_call() {
            None => product::sim(run, &source, settings.as_deref(), &node),
            Some(message) => clap::Error::raw(ErrorKind::ArgumentConflict, message + "\n").exit(),
        },
        Command::Firmware {
            source,
            board,
            output,
            sign,
        } => product::firmware(run, &source, &board, &output, sign.as_deref()),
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
        Command::Release(args) => release::run(run, &args),
        Command::Keygen { file } => update::keygen(run, &file),
        Command::Sign { image, key, output } => update::sign(run, &image, &key, output.as_deref()),
        Command::Upgrade { dir, source } => product::upgrade(run, &dir, &source),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "odgen", &mut script);
            run.deliver(None, script)
        }
    }
}
