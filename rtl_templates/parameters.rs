//! The numbers that size an instrument, and their checks.

use std::fmt;

use qreadout_hdl::nearest;

use crate::{Error, Hardware, Instrument};

/// One parameter of an instrument.
#[derive(Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Parameter {
    /// The name in design files and `--set`.
    pub name: &'static str,
    /// Its value unless set. For [`Values::Names`] it is an index.
    pub default: u32,
    /// What it may be.
    pub values: Values,
    /// What it means, as a sentence.
    pub about: &'static str,
}

/// The values that a parameter may take.
#[derive(Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Values {
    /// Any whole number from the first to the second.
    Range(u32, u32),
    /// Any power of two from the first to the second.
    PowersOfTwo(u32, u32),
    /// One of these words, held as its index.
    Names(&'static [&'static str]),
}

impl Parameter {
    /// Declares a parameter.
    pub const fn new(
        name: &'static str,
        default: u32,
        values: Values,
        about: &'static str,
    ) -> Self {
        Self {
            name,
            default,
            values,
            about,
        }
    }

    /// The word that `value` stands for, if this parameter takes words.
    pub fn word(&self, value: u32) -> Option<&'static str> {
        match self.values {
            Values::Names(names) => names.get(value as usize).copied(),
            _ => None,
        }
    }

    /// `value` as users write it.
    pub fn spell(&self, value: u32) -> String {
        self.word(value)
            .map_or_else(|| value.to_string(), str::to_owned)
    }

    /// The error for a value that is not `allowed`.
    pub fn refuse(&self, value: impl fmt::Display, allowed: impl fmt::Display) -> Error {
        Error::IllegalValue {
            name: self.name,
            value: value.to_string(),
            allowed: allowed.to_string(),
        }
    }

    fn parse(&self, text: &str) -> Option<u32> {
        let within =
            |least: u32, most: u32| text.parse().ok().filter(|n| (least..=most).contains(n));
        match self.values {
            Values::Range(least, most) => within(least, most),
            Values::PowersOfTwo(least, most) => {
                within(least, most).filter(|n: &u32| n.is_power_of_two())
            }
            Values::Names(names) => (0..)
                .zip(names)
                .find(|n| n.1.eq_ignore_ascii_case(text))
                .map(|n| n.0),
        }
    }
}

impl fmt::Display for Values {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Range(least, most) if least + 1 == *most => write!(f, "{least} or {most}"),
            Self::Range(least, most) => write!(f, "a whole number from {least} to {most}"),
            Self::PowersOfTwo(least, most) => write!(f, "a power of two from {least} to {most}"),
            Self::Names(names) => write!(f, "\"{}\"", names.join("\" or \"")),
        }
    }
}

/// A value for each of an instrument's parameters, each within its range.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Parameters {
    instrument: Instrument,
    values: Vec<(&'static Parameter, u32)>,
}

impl Parameters {
    pub(crate) fn new(instrument: Instrument) -> Self {
        Self {
            instrument,
            values: instrument
                .parameters
                .iter()
                .map(|p| (p, p.default))
                .collect(),
        }
    }

    /// The name of the instrument that they size.
    pub fn instrument(&self) -> &'static str {
        self.instrument.name()
    }

    /// What that instrument does, in one line.
    pub fn about(&self) -> &'static str {
        self.instrument.about()
    }

    /// Wires and checks the hardware.
    pub fn build(&self) -> Result<Hardware, Error> {
        (self.instrument.build)(self)
    }

    /// These parameters with one changed.
    pub fn with(mut self, name: &str, value: impl fmt::Display) -> Result<Self, Error> {
        let (name, text) = (name.trim(), value.to_string());
        let names: Vec<&'static str> = self.iter().map(|(p, _)| p.name).collect();
        let Some((parameter, held)) = self.values.iter_mut().find(|(p, _)| p.name == name) else {
            return Err(Error::UnknownParameter {
                instrument: self.instrument.name(),
                name: name.to_owned(),
                nearest: nearest(name, names).unwrap_or_default(),
            });
        };
        let parsed = parameter.parse(text.trim());
        *held = parsed.ok_or_else(|| parameter.refuse(&text, &parameter.values))?;
        Ok(self)
    }

    /// The value of `parameter`, or its default if it is another instrument's.
    pub fn get(&self, parameter: &Parameter) -> u32 {
        let own = self.iter().find(|(known, _)| *known == parameter);
        own.map_or(parameter.default, |(_, value)| value)
    }

    /// The value of the parameter called `name`, if there is one.
    pub(crate) fn named(&self, name: &str) -> Option<u32> {
        let found = self.iter().find(|(parameter, _)| parameter.name == name);
        found.map(|(_, value)| value)
    }

    /// Each parameter with its value.
    pub fn iter(&self) -> impl Iterator<Item = (&'static Parameter, u32)> + '_ {
        self.values.iter().copied()
    }
}

/// A map from each name to a number, or to a string for a parameter that takes words.
impl serde::Serialize for Parameters {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        use serde::ser::SerializeMap;

        let mut map = serializer.serialize_map(None)?;
        for (parameter, value) in self.iter() {
            match parameter.word(value) {
                Some(word) => map.serialize_entry(parameter.name, word)?,
                None => map.serialize_entry(parameter.name, &value)?,
            }
        }
        map.end()
    }
}

impl fmt::Display for Parameters {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let pairs = self
            .iter()
            .map(|(p, value)| format!("{} = {}", p.name, p.spell(value)));
        f.write_str(&pairs.collect::<Vec<_>>().join(", "))
    }
}
