//! The settings that SCPI and the page may change, and how each of them spells their names.

use qreadout_experiment::simulation::Description;
use qreadout_experiment::{Entry, Error, Experiments, Kind, Mention, Result, respell};
use qreadout_experiment::{Setting, SettingType, Value, Values};
use qreadout_formats::quoted;

use super::{Front, Spelling};

const LONGEST_VALUE: usize = 100;

pub(crate) struct OfferedSettings {
    /// The experiment that they are for.
    pub entry: Entry,
    /// Those that clients may change.
    pub offered: Vec<Setting>,
    /// What runs get until a client changes something: the arguments, and the server's own values.
    pub initial: Values,
    /// What the server was started with.
    arguments: Values,
    /// The spelling of whoever started the server.
    pub spelling: Spelling,
}

impl OfferedSettings {
    pub fn new(
        experiments: &Experiments,
        arguments: Values,
        simulation: Option<&Description>,
        spelling: Spelling,
    ) -> Result<Self> {
        let served = experiments.served();
        let entry = experiments.entry(served.experiment)?;
        let all = entry.settings();
        let named = |name: &str| all.iter().find(|setting| setting.name == name);
        let mut offered: Vec<Setting> = match served.settings {
            Some(names) => Vec::from_iter(names.iter().filter_map(|name| named(name)).cloned()),
            None => all.clone(),
        };
        offered.retain(|setting| setting.kind != Kind::Data && setting.name != "seed");

        // The server's own values are left out where they do not go with its arguments.
        let mut initial = arguments.clone();
        for switch in served.switches.iter().filter_map(|name| named(name)) {
            let mut given = arguments.keys().filter_map(|name| named(name));
            if !given.any(|other| switch.conflicts_with(other)) {
                initial.insert(switch.name.into(), Value::Switch(true));
            }
        }
        entry.check(&initial)?;
        for (name, number) in (served.initial)(simulation, &arguments) {
            let mut both = initial.clone();
            both.entry(name.into()).or_insert(Value::Number(number));
            if entry.check(&both).is_ok() {
                initial = both;
            }
        }
        Ok(Self {
            entry,
            offered,
            initial,
            arguments,
            spelling,
        })
    }

    pub fn find(&self, name: &str) -> Option<&Setting> {
        self.offered.iter().find(|setting| setting.name == name)
    }

    /// A setting as clients read it. A switch that is on is `true`, and one that is off has none.
    pub fn text(&self, values: &Values, name: &str) -> Option<String> {
        let setting = self.find(name)?;
        let value = values.get(name);
        match setting.kind {
            Kind::Switch => is_on(value.or(setting.default.as_ref())).then(|| "true".into()),
            _ => value.map(Value::to_string),
        }
    }

    /// `values` with all of `changes`. An empty text gives a setting its first value back.
    pub fn changed(&self, mut values: Values, changes: &[(&str, &str)]) -> Result<Values> {
        for &(name, text) in changes {
            let unknown = || Error::Setting(format!("there is no setting {}", quoted(name)));
            let setting = self.find(name).ok_or_else(unknown)?;
            let value = match text.trim() {
                "" => self.initial.get(name).cloned(),
                text => self.parse(setting, text)?,
            };
            values.remove(name);
            values.extend(value.map(|value| (name.to_owned(), value)));
        }
        self.entry.check(&values)?;
        Ok(values)
    }

    /// The names of those of `values` that the server chose, and nobody asked for.
    pub fn unasked(&self, values: &Values) -> Vec<String> {
        let own = self.initial.iter().filter(|(name, first)| {
            !self.arguments.contains_key(*name) && values.get(*name) == Some(first)
        });
        own.map(|(name, _)| name.clone()).collect()
    }

    /// Rewrites the settings that `message` names as a client of `front` writes them.
    pub fn spell(&self, front: Front, message: &str) -> String {
        let spell = |mention: Mention| {
            let setting = self.find(mention.name).filter(|_| !mention.is_parameter)?;
            let name = match front {
                Front::Scpi => format!("CONF:{}", setting.name.to_uppercase()),
                _ => format!("`{}`", page_name(setting)),
            };
            Some(match mention.value {
                Some(value) => format!("{name} {value}"),
                None => name,
            })
        };
        (self.spelling)(&respell(message, spell))
    }

    /// The value that `text` stands for, or `None` for a switch that is as usual.
    fn parse(&self, setting: &Setting, text: &str) -> Result<Option<Value>> {
        let (name, value) = (setting.name, Value::from(text));
        let invalid = |reason: String| {
            let text = quoted(text);
            Error::Setting(format!("invalid value {text} for '{name}': {reason}"))
        };
        if text.len() > LONGEST_VALUE {
            return Err(invalid(format!("it is longer than {LONGEST_VALUE} bytes")));
        }
        if has_only_choices(setting) {
            return Ok(Some(setting.choose(&value).map_err(invalid)?.into()));
        }
        if setting.kind != Kind::Switch {
            return Ok(Some(value));
        }
        let on = bool::parse(&value, setting).map_err(invalid)?;
        if !on && is_on(self.arguments.get(name)) {
            let message = format!("the server was started with '{name}', so it stays on");
            return Err(Error::Setting(message));
        }
        Ok((on != is_on(setting.default.as_ref())).then_some(Value::Switch(on)))
    }
}

/// Whether a client must give one of the setting's words. That keeps it from naming a file.
pub(crate) fn has_only_choices(setting: &Setting) -> bool {
    matches!(setting.kind, Kind::Choice | Kind::ChoiceOrData)
}

/// A setting's name in the page and its requests.
pub(crate) fn page_name(setting: &Setting) -> String {
    setting.name.replace('_', "-")
}

fn is_on(switch: Option<&Value>) -> bool {
    switch == Some(&Value::Switch(true))
}
