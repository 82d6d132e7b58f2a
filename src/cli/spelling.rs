//! Turns the settings that a library's message names into flags.

use clap::{Command, Subcommand};
use qreadout_experiment::{Experiments, Mention, Setting, respell};

use super::designs::DesignCommand;

/// The flags that every experiment takes beside its settings.
pub(super) const TARGET_FLAGS: [&str; 8] = [
    "design",
    "set",
    "device",
    "trace",
    "testbench",
    "out",
    "json",
    "help",
];

/// The flag of a setting, without its dashes.
pub(super) fn long(name: &str) -> String {
    name.replace('_', "-")
}

/// Respells a message about an experiment that has these `settings`.
pub(super) fn flags_of(settings: &[Setting], message: &str) -> String {
    respell(message, |mention| {
        let setting = settings.iter().find(|setting| setting.name == mention.name);
        match setting {
            _ if mention.is_parameter || TARGET_FLAGS.contains(&mention.name) => {
                Some(flag(mention))
            }
            Some(setting) if setting.positional => setting.value_name(),
            _ => setting.map(|_| flag(mention)),
        }
    })
}

/// Respells a message from any command.
pub(super) fn flags(message: &str) -> String {
    respell(message, |mention| {
        let general = DesignCommand::augment_subcommands(Command::new(""));
        let mut arguments = general.get_subcommands().flat_map(Command::get_arguments);
        let is_general = arguments.any(|argument| argument.get_long() == Some(&long(mention.name)));
        let registry = crate::registry();
        let entries = registry.0.iter().flat_map(Experiments::entries);
        let mut settings = entries.flat_map(|entry| entry.settings());
        let is_setting = settings.any(|setting| setting.name == mention.name);
        (mention.is_parameter || is_general || is_setting).then(|| flag(mention))
    })
}

fn flag(mention: Mention) -> String {
    let name = mention.name;
    match (mention.is_parameter, mention.value) {
        (true, Some(value)) => format!("--set {name}={value}"),
        (true, None) => format!("--set {name}"),
        (false, Some(value)) => format!("--{} {value}", long(name)),
        (false, None) => format!("--{}", long(name)),
    }
}
