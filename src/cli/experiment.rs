//! An experiment as a command: its flags follow from its settings.

use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::Arc;

use anyhow::{Result, anyhow};
use clap::builder::PossibleValue;
use clap::{Arg, ArgAction, ArgMatches, Args, Command, FromArgMatches, value_parser};
use qreadout_device::Cancel;
use qreadout_experiment::{
    Entry, Error, Experiments, Folder, Kind, Setting, Station, Value, Values,
};

use super::spelling::{flags_of, long};
use super::target::{self, Target};
use super::{Signals, WrongCall, progress, results};

/// A command line for the help of each experiment.
const EXAMPLES: &str = include_str!("examples.txt");

/// An experiment that a command line asks for.
pub(super) struct Invocation<'a> {
    pub experiments: &'a Experiments,
    pub entry: Entry,
    pub values: Values,
    pub target: Target,
}

impl<'a> Invocation<'a> {
    /// `matches` are those of the instrument's command.
    pub fn parse(experiments: &'a Experiments, matches: &ArgMatches) -> Result<Self> {
        let (name, matches) = matches
            .subcommand()
            .ok_or(WrongCall("name an experiment".into()))?;
        let entry = experiments.entry(name)?;
        let values = given_values(&entry, matches);
        let checked = entry.check(&values);
        checked.map_err(|error| spelled(&entry, error))?;
        Ok(Self {
            values,
            target: Target::from_arg_matches(matches)?,
            experiments,
            entry,
        })
    }

    /// Opens the station. Its warnings will name flags.
    pub fn station(&self, cancel: Cancel) -> Result<Station, Error> {
        let mut station = self.target.open(self.experiments.clone())?;
        let settings = self.entry.settings();
        station.spelling = Some(Arc::new(move |message| flags_of(&settings, message)));
        station.cancel = cancel;
        Ok(station)
    }

    /// Runs it with a progress bar, and lets a signal interrupt it.
    pub fn measure(&self) -> (Folder, Result<()>) {
        let mut folder = Folder::new(&self.target.out);
        let result = self.station(Cancel::default()).and_then(|mut station| {
            station.cancel = Signals::interrupt_run(station.progress.clone());
            let progress = station.progress.clone();
            progress::show(&progress, || {
                self.entry.run(&self.values, &mut station, &mut folder)
            })
        });
        let result = result.map_err(|error| match error {
            Error::Incomplete { message, .. } => {
                let report = self.target.out.join("report.html");
                anyhow!(
                    "{message}. What was measured is saved beside {}",
                    report.display()
                )
            }
            other => spelled(&self.entry, other),
        });
        (folder, result)
    }

    pub fn run_at_terminal(&self) -> Result<()> {
        let (folder, result) = self.measure();
        let printed = results::print(&folder, self.target.json);
        result.and(printed)
    }
}

pub(super) fn spelled(entry: &Entry, error: Error) -> anyhow::Error {
    let message = flags_of(&entry.settings(), &error.to_string());
    match error {
        Error::Setting(_) => WrongCall(message).into(),
        _ => anyhow!(message),
    }
}

/// The settings in the arguments of an experiment's command. A flag that is given twice has its
/// last value. They are not checked, since the server adds settings of its own first.
pub(super) fn parse_arguments(entry: &Entry, arguments: &[OsString]) -> Result<Values> {
    let command = command(entry).no_binary_name(true).args_override_self(true);
    let matches = command.try_get_matches_from(arguments);
    Ok(given_values(entry, &matches.map_err(without_usage)?))
}

/// clap's message, without the usage that follows it.
pub(super) fn without_usage(error: clap::Error) -> WrongCall {
    let text = error.to_string();
    let paragraphs = text.trim_start_matches("error: ").split("\n\n");
    let useful =
        paragraphs.filter(|part| !part.starts_with("Usage") && !part.starts_with("For more"));
    WrongCall(Vec::from_iter(useful.flat_map(str::split_whitespace)).join(" "))
}

/// The command of an instrument, with a subcommand for each of its experiments.
pub(super) fn instrument_command(experiments: &Experiments) -> Command {
    let instrument = experiments.instrument();
    let with_example = |entry: &Entry| {
        let start = format!("{} {} ", instrument.name(), entry.name);
        let examples = EXAMPLES.lines().filter(|line| line.starts_with(&start));
        examples.fold(command(entry), |command, example| {
            command.after_help(format!("Example:\n  qreadout {example}"))
        })
    };
    super::menu(Command::new(instrument.name()))
        .about(instrument.about())
        .subcommands(experiments.entries().iter().map(with_example))
}

fn command(entry: &Entry) -> Command {
    let settings = entry.settings();
    let arguments = settings.iter().map(|setting| argument(setting, &settings));
    Target::augment_args(Command::new(entry.name).args(arguments))
        .about(flags_of(&settings, entry.about))
        .long_about(None)
        .visible_aliases(entry.aliases)
}

/// A positional may have the name of one of the target's flags.
fn id(setting: &Setting) -> String {
    let suffix = if setting.positional { "_argument" } else { "" };
    format!("{}{suffix}", setting.name)
}

fn argument(setting: &Setting, all: &[Setting]) -> Arg {
    let mut help = flags_of(all, setting.help);
    if let Some(default) = &setting.default
        && setting.kind != Kind::Switch
    {
        help += &format!(" [default: {}]", setting.show(default));
    }
    let heading = match setting.name {
        "seed" => Some(target::HEADING),
        _ => Some(setting.heading).filter(|heading| !heading.is_empty()),
    };
    let mut argument = Arg::new(id(setting))
        .help(help)
        .help_heading(heading)
        .required(setting.required);
    if !setting.positional {
        let alias = Some(long(setting.alias)).filter(|alias| !alias.is_empty());
        argument = argument.long(long(setting.name)).aliases(alias);
    }
    let Some(value_name) = setting.value_name() else {
        return argument.action(ArgAction::SetTrue);
    };
    let argument = argument.value_name(value_name);
    match setting.kind {
        Kind::Data => argument.value_parser(value_parser!(PathBuf)),
        Kind::Texts if setting.positional => argument.num_args(1..).action(ArgAction::Append),
        Kind::Texts => argument.action(ArgAction::Append),
        Kind::Choice => {
            argument.value_parser(Vec::from_iter(setting.choices.iter().map(|choice| {
                let alias = Some(choice.alias).filter(|alias| !alias.is_empty());
                let help = Some(choice.help).filter(|help| !help.is_empty());
                help.into_iter().fold(
                    PossibleValue::new(choice.name).aliases(alias),
                    PossibleValue::help,
                )
            })))
        }
        Kind::Numbers if setting.placeholder.ends_with("...") => argument.action(ArgAction::Append),
        Kind::Count => argument.allow_negative_numbers(true),
        kind => argument.allow_hyphen_values(
            matches!(kind, Kind::Number | Kind::Numbers) || !setting.unit.is_empty(),
        ),
    }
}

fn given_values(entry: &Entry, matches: &ArgMatches) -> Values {
    let given = |setting: Setting| {
        let (id, text) = (id(&setting), |text: &String| Value::from(text.as_str()));
        let value = match setting.kind {
            Kind::Switch => matches.get_flag(&id).then_some(Value::Switch(true))?,
            Kind::Data => Value::Input(matches.get_one::<PathBuf>(&id)?.into()),
            Kind::Texts | Kind::Numbers => Value::List(matches.get_many(&id)?.map(text).collect()),
            _ => text(matches.get_one(&id)?),
        };
        Some((setting.name.to_owned(), value))
    };
    entry.settings().into_iter().filter_map(given).collect()
}
