//! The instruments' commands as calls, for programs that already have a command line.

use std::ffi::OsString;

use qreadout_device::Cancel;
use qreadout_experiment::{Ending, Folder, Sink};
use serde::Serialize;
use serde_json::Value;

use super::experiment::{Invocation, instrument_command, without_usage};
use super::spelling::{TARGET_FLAGS, flags_of};
use crate::Error;

/// Why a command did not succeed.
#[derive(Debug, thiserror::Error)]
#[error("{message}")]
#[non_exhaustive]
pub struct Failure {
    /// What is at fault.
    pub fault: Fault,
    /// The cause, and what to do.
    pub message: String,
}

/// The kinds of [`Failure`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fault {
    /// An option, or the data that was given.
    Input,
    /// The device cannot be reached, has gone, or is another client's.
    Connection,
    /// Nothing arrived in time.
    Timeout,
    /// The device did not do what it should.
    Device,
    /// The results were written, and something is missing from them.
    Incomplete,
}

/// An option of a command.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Setting {
    /// Its name, without the leading dashes.
    pub name: String,
    /// What it does.
    pub help: String,
    /// What kind of value it takes, such as `TIME`. A switch has none.
    pub value_name: Option<String>,
    /// The values that it takes, if they are few.
    pub choices: Vec<String>,
}

/// Runs an instrument's command, such as `["ion", "run", "--out", "run"]`, and gives its summary.
///
/// It prints nothing and leaves Ctrl-C alone. `cancel` interrupts it, and keeps what it has measured.
/// [`Station::run`](crate::experiment::Station::run) does the same with typed settings.
pub fn call(arguments: Vec<OsString>, cancel: &Cancel) -> Result<Value, Failure> {
    let registry = crate::registry();
    let name = arguments.first().cloned().unwrap_or_default();
    let experiments = registry.get(&name.to_string_lossy()).map_err(wrong_call)?;
    let command = instrument_command(experiments).args_override_self(true);
    let matches = command
        .try_get_matches_from(arguments)
        .map_err(without_usage)
        .map_err(wrong_call)?;
    let call = Invocation::parse(experiments, &matches).map_err(wrong_call)?;

    let mut folder = Folder::new(&call.target.out);
    let station = call.station(cancel.clone());
    let result =
        station.and_then(|mut station| call.entry.run(&call.values, &mut station, &mut folder));
    result
        .map(|()| folder.summary().unwrap_or_default())
        .map_err(|error| Failure {
            message: flags_of(&call.entry.settings(), &error.to_string()),
            fault: match error {
                Error::Incomplete { .. } => Fault::Incomplete,
                _ if error.is_connection() => Fault::Connection,
                _ if error.ending() == Ending::Timeout => Fault::Timeout,
                Error::Device(_) if !error.is_input() => Fault::Device,
                _ => Fault::Input,
            },
        })
}

/// The options of an instrument's command. An unknown command has none.
pub fn settings(instrument: &str, verb: &str) -> Vec<Setting> {
    let Ok(mut menu) = crate::registry().get(instrument).map(instrument_command) else {
        return Vec::new();
    };
    menu.build();
    let Some(command) = menu.find_subcommand(verb) else {
        return Vec::new();
    };
    let describe = |argument: &clap::Arg| {
        let name = argument
            .get_long()
            .filter(|name| !TARGET_FLAGS.contains(name))?;
        let value_name = argument.get_value_names().and_then(<[_]>::first);
        let choices = argument.get_possible_values();
        Some(Setting {
            name: name.to_owned(),
            help: argument
                .get_help()
                .map(ToString::to_string)
                .unwrap_or_default(),
            value_name: value_name
                .filter(|_| argument.get_action().takes_values())
                .map(ToString::to_string),
            choices: choices
                .iter()
                .map(|choice| choice.get_name().to_owned())
                .collect(),
        })
    };
    command.get_arguments().filter_map(describe).collect()
}

fn wrong_call(message: impl ToString) -> Failure {
    Failure {
        fault: Fault::Input,
        message: message.to_string(),
    }
}
