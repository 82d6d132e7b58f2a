//! The command line.

mod boards;
mod call;
mod demo;
mod designs;
mod experiment;
mod program;
mod progress;
mod register;
mod report;
mod results;
mod serve;
mod signals;
mod spelling;
mod status;
mod target;

use std::ffi::OsString;
use std::fmt::Display;
use std::io::{self, ErrorKind, Write};

use anyhow::{Context, Result};
use clap::{ArgMatches, Command, FromArgMatches, Subcommand};
use qreadout_experiment::Registry;

pub use call::{Failure, Fault, Setting, call, settings};
use designs::DesignCommand;
use experiment::Invocation;
pub use program::Program;
use signals::Signals;
use spelling::flags;

/// A mistake in the call itself, which gives exit status 2.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
struct WrongCall(String);

impl WrongCall {
    fn from_error(error: impl ToString) -> Self {
        Self(error.to_string())
    }
}

/// Runs the program, whose name comes first in `arguments`, and gives its exit status: 0 for done,
/// 1 for failed, 2 for a wrong call, and 128 plus the number of a signal that interrupted it.
pub fn main(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    main_of("qreadout", &crate::registry(), arguments)
}

/// Checks a command line as far as that needs no file and no device, without running it.
#[doc(hidden)]
pub fn check(arguments: impl IntoIterator<Item = OsString>) -> Result<(), String> {
    let registry = crate::registry();
    let matches = command("qreadout", &registry).try_get_matches_from(arguments);
    let matches = matches.map_err(|error| error.to_string())?;
    let invocation = invocation(&registry, &matches).transpose();
    invocation.map(drop).map_err(|error| error.to_string())
}

fn main_of(name: &str, registry: &Registry, arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let matches = match command(name, registry).try_get_matches_from(arguments) {
        Ok(matches) => matches,
        Err(error) => {
            let is_printed = written(error.print()).is_ok();
            return if error.use_stderr() {
                2
            } else {
                u8::from(!is_printed)
            };
        }
    };
    Signals::install();

    let result = match invocation(registry, &matches) {
        Some(invocation) => invocation.and_then(|invocation| invocation.run_at_terminal()),
        None => DesignCommand::from_arg_matches(&matches)
            .map_err(Into::into)
            .and_then(|design| design.run(name, registry)),
    };
    let Err(error) = result else {
        return Signals::exit_status().unwrap_or(0);
    };
    tell(format_args!("error: {}", flags(&format!("{error:#}"))));
    let is_wrong_call =
        error.is::<WrongCall>() || matches!(error.downcast_ref(), Some(crate::Error::Setting(_)));
    Signals::exit_status().unwrap_or(if is_wrong_call { 2 } else { 1 })
}

/// The experiment that `matches` names, unless it names another kind of command.
fn invocation<'a>(registry: &'a Registry, matches: &ArgMatches) -> Option<Result<Invocation<'a>>> {
    let (name, own) = matches.subcommand()?;
    Some(Invocation::parse(registry.get(name).ok()?, own))
}

fn menu(command: Command) -> Command {
    command
        .subcommand_required(true)
        .arg_required_else_help(true)
}

fn command(name: &str, registry: &Registry) -> Command {
    menu(DesignCommand::augment_subcommands(Command::new(
        name.to_owned(),
    )))
    .subcommands(registry.0.iter().map(experiment::instrument_command))
    .version(env!("CARGO_PKG_VERSION"))
    .about(env!("CARGO_PKG_DESCRIPTION"))
}

/// Prints to standard output.
fn print(text: impl Display) -> Result<()> {
    written(writeln!(io::stdout(), "{}", text.to_string().trim_end()))
}

/// A reader that has closed its pipe, as `head` does, has had all that it wants.
fn written(result: io::Result<()>) -> Result<()> {
    match result.and_then(|()| io::stdout().flush()) {
        Err(cause) if cause.kind() == ErrorKind::BrokenPipe => Ok(()),
        result => result.context("cannot write to standard output"),
    }
}

/// Prints to standard error. If that fails, there is nowhere left to say so.
fn tell(text: impl Display) {
    writeln!(io::stderr(), "{text}").ok();
}

fn warn(text: impl Display) {
    tell(format_args!("warning: {text}"));
}
