//! Settings that are declared once, and the checks that hold for every front end.

mod types;
mod value;

use qreadout_formats::units;
use serde::Serialize;

use crate::{Error, Result};
pub use types::SettingType;
pub use value::{Value, Values};

/// The settings of an experiment. Derive it for a struct, together with `Clone`.
///
/// A field's doc comment is its help. `#[setting(...)]` takes:
///
/// | Option | Meaning |
/// |---|---|
/// | `default = 401` | The value when none is given. Without it, the type's own default. |
/// | `unit = "Hz"` | Its unit. Text for `Hz`, `s`, `dB` and `dBm` may have a prefix or the unit. |
/// | `min = 1`, `max = 63`, `above = 0` | Its range |
/// | `required` | It must be given |
/// | `conflicts = ["a"]` | It cannot be given together with these |
/// | `requires = ["a\|b"]` | It needs each of these; `a\|b` is either |
/// | `name = "if"`, `alias = "old"` | Another name than the field's; a second name |
/// | `positional`, `placeholder = "I,Q"`, `heading = "Window"` | How a command line shows it |
/// | `flatten` | The field is a struct of further settings. Other options apply to each. |
pub trait Settings: Clone + Default {
    /// What the experiment does, in one line.
    #[doc(hidden)]
    const ABOUT: &'static str;

    #[doc(hidden)]
    fn fields(&mut self) -> Vec<Field<'_>>;
}

/// The description of one setting.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Setting {
    /// Its name, with underscores.
    pub name: &'static str,
    /// What it does. It may name other settings, as messages do.
    pub help: &'static str,
    /// What it takes.
    pub kind: Kind,
    /// Its SI unit, `dB` or `dBm`. It is empty for a plain number.
    pub unit: &'static str,
    /// Its value when none is given, unless the experiment works that out.
    pub default: Option<Value>,
    /// The least value.
    pub min: Option<f64>,
    /// The greatest value.
    pub max: Option<f64>,
    /// A value that it must exceed.
    pub above: Option<f64>,
    /// The words that it takes, if they are few.
    pub choices: &'static [ChoiceName],
    /// Whether it must be given.
    pub required: bool,
    /// The settings that it cannot be given with.
    pub conflicts: Vec<&'static str>,
    /// The settings that it needs. `a|b` is either.
    pub requires: Vec<&'static str>,
    /// Whether it is given by position, where a front end has positions.
    pub positional: bool,
    /// A second name, or an empty one.
    pub alias: &'static str,
    /// The group that help shows it in, or an empty one.
    pub heading: &'static str,
    #[doc(hidden)]
    #[serde(skip)]
    pub placeholder: &'static str,
}

/// What a setting takes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Kind {
    /// On or off.
    Switch,
    /// A whole number.
    Count,
    /// A number, in the setting's unit.
    Number,
    /// Several numbers, such as I and Q.
    Numbers,
    /// A text.
    #[default]
    Text,
    /// Several texts.
    Texts,
    /// One of a few words.
    Choice,
    /// A file, or its content in memory.
    Data,
    /// One of a few words, or else data.
    ChoiceOrData,
}

/// One of the words that a setting takes.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct ChoiceName {
    /// The word.
    pub name: &'static str,
    /// Another word for the same, or an empty one.
    pub alias: &'static str,
    /// What it means.
    pub help: &'static str,
}

impl ChoiceName {
    /// The word `name`. Its `alias` and its `help` may be empty.
    pub const fn new(name: &'static str, alias: &'static str, help: &'static str) -> Self {
        Self { name, alias, help }
    }
}

/// A setting, and the field that holds its value.
#[doc(hidden)]
pub struct Field<'a> {
    pub setting: Setting,
    slot: &'a mut dyn Slot,
}

trait Slot {
    fn set(&mut self, value: &Value, setting: &Setting) -> Result<(), String>;
    fn get(&self) -> Option<Value>;
}

impl<T: SettingType> Slot for T {
    fn set(&mut self, value: &Value, setting: &Setting) -> Result<(), String> {
        *self = T::parse(value, setting)?;
        self.value()
            .map_or(Ok(()), |value| setting.check_range(&value))
    }

    fn get(&self) -> Option<Value> {
        self.value()
    }
}

impl<'a> Field<'a> {
    pub fn new<T: SettingType>(name: &'static str, help: &'static str, slot: &'a mut T) -> Self {
        let setting = Setting {
            name,
            help,
            kind: T::KIND,
            unit: T::UNIT,
            choices: T::CHOICES,
            ..Setting::default()
        };
        Self { setting, slot }
    }
}

impl Setting {
    /// What help shows in place of its value, such as `TIME`. A switch has none.
    pub fn value_name(&self) -> Option<String> {
        let name = match (self.kind, self.unit) {
            (Kind::Switch, _) => return None,
            _ if !self.placeholder.is_empty() => self.placeholder,
            _ if self.positional => self.name,
            (_, "Hz") => "FREQUENCY",
            (_, "s") => "TIME",
            (_, "dB" | "dBm") => self.unit,
            (Kind::Count, _) => "N",
            (Kind::Data, _) => "FILE",
            _ => self.name,
        };
        let is_as_written = !self.placeholder.is_empty();
        Some(if is_as_written {
            name.into()
        } else {
            name.to_uppercase()
        })
    }

    /// A value as people write it, with its unit.
    pub fn show(&self, value: &Value) -> String {
        match (value, self.unit) {
            (Value::Number(number), "Hz" | "s") => units::si(*number, self.unit),
            _ => value.to_string(),
        }
    }

    /// The one of its choices that `value` names, in any letter case.
    pub fn choose(&self, value: &Value) -> Result<&'static str, String> {
        let word = value.to_string().trim().to_lowercase();
        let mut choices = self.choices.iter();
        let chosen = choices
            .find(|choice| !word.is_empty() && [choice.name, choice.alias].contains(&&*word));
        chosen.map(|choice| choice.name).ok_or_else(|| {
            let names = Vec::from_iter(self.choices.iter().map(|choice| choice.name));
            format!("it must be one of {}", names.join(", "))
        })
    }

    fn check_range(&self, value: &Value) -> Result<(), String> {
        let number = match value {
            Value::List(items) => return items.iter().try_for_each(|item| self.check_range(item)),
            Value::Number(number) => *number,
            Value::Whole(number) => *number as f64,
            _ => return Ok(()),
        };
        let show = |limit| self.show(&Value::Number(limit));
        let range = match (self.above, self.min, self.max) {
            (Some(0.0), ..) if number <= 0.0 => "above zero".to_owned(),
            (Some(low), ..) if number <= low => format!("above {}", show(low)),
            (_, Some(min), Some(max)) if number < min || number > max => {
                format!("from {} to {}", show(min), show(max))
            }
            (_, Some(min), _) if number < min => format!("at least {}", show(min)),
            (.., Some(max)) if number > max => format!("at most {}", show(max)),
            _ => return Ok(()),
        };
        Err(format!("it must be {range}"))
    }

    /// Whether the two cannot be given together.
    pub fn conflicts_with(&self, other: &Self) -> bool {
        self.conflicts.contains(&other.name) || other.conflicts.contains(&self.name)
    }
}

/// Settings that have passed every check.
pub(crate) struct Checked {
    /// Each setting, with its value if it has one.
    pub all: Vec<(Setting, Option<Value>)>,
    pub warnings: Vec<String>,
}

pub(crate) fn schema<S: Settings>() -> Vec<Setting> {
    let describe = |field: Field| Setting {
        default: field.slot.get(),
        ..field.setting
    };
    S::default().fields().into_iter().map(describe).collect()
}

/// The values of a struct that a Rust program has filled in, so that they get the same checks.
pub(crate) fn values(settings: &impl Settings) -> Values {
    let named = |field: Field| Some((field.setting.name.to_owned(), field.slot.get()?));
    settings
        .clone()
        .fields()
        .into_iter()
        .filter_map(named)
        .collect()
}

pub(crate) fn parse<S: Settings>(values: &Values) -> Result<(S, Checked)> {
    let mut settings = S::default();
    let checked = fill(settings.fields(), values)?;
    Ok((settings, checked))
}

fn fill(fields: Vec<Field>, values: &Values) -> Result<Checked> {
    let names = Vec::from_iter(fields.iter().map(|field| field.setting.name));
    if let Some(unknown) = values.keys().find(|name| !names.contains(&name.as_str())) {
        let names = names.join("', '");
        return Err(Error::Setting(format!(
            "there is no setting `{unknown}`; there are '{names}'"
        )));
    }
    let mut all = Vec::new();
    for Field { mut setting, slot } in fields {
        setting.default = slot.get();
        if let Some(value) = values.get(setting.name) {
            slot.set(value, &setting).map_err(|reason| {
                let value = qreadout_formats::quoted(&value.to_string());
                Error::Setting(format!(
                    "invalid value {value} for '{}': {reason}",
                    setting.name
                ))
            })?;
        }
        all.push((setting, slot.get()));
    }
    let warnings = check_together(&all).map_err(Error::Setting)?;
    Ok(Checked { all, warnings })
}

/// Refuses settings that do not go together, and warns of those that others have switched off.
fn check_together(all: &[(Setting, Option<Value>)]) -> Result<Vec<String>, String> {
    let given = all
        .iter()
        .filter(|(setting, value)| *value != setting.default);
    let given: Vec<&Setting> = given.map(|(setting, _)| setting).collect();
    let is_given = |name: &str| given.iter().any(|setting| setting.name == name);
    let is_excluded = |name: &str| {
        let mut named = all.iter().filter(|(setting, _)| setting.name == name);
        named.any(|(setting, _)| given.iter().any(|other| setting.conflicts_with(other)))
    };

    if let Some((missing, _)) = all
        .iter()
        .find(|(each, _)| each.required && !is_given(each.name))
    {
        return Err(format!("'{}' is required", missing.name));
    }
    let mut warnings = Vec::new();
    for setting in &given {
        let name = setting.name;
        if let Some(other) = given.iter().find(|other| setting.conflicts_with(other)) {
            return Err(format!("'{name}' cannot be used with '{}'", other.name));
        }
        for either in setting
            .requires
            .iter()
            .filter(|either| !either.split('|').any(is_given))
        {
            let needed = either.replace('|', "' or '");
            match either.split('|').all(is_excluded) {
                true => warnings.push(format!("'{name}' has no effect without '{needed}'")),
                false => return Err(format!("'{name}' needs '{needed}'")),
            }
        }
    }
    Ok(warnings)
}
