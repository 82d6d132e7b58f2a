//! The types of the settings that are neither numbers nor files.

use std::fmt;

use qreadout_experiment::{
    Choice, ChoiceName, Error, Input, Kind, Result, Setting, SettingType, Value,
};
use qreadout_formats::number;

use crate::samples::{Samples, Selection};
use crate::{SpectralWindow, Trigger};

const TRIGGERS: [(&str, Trigger); 5] = [
    ("free", Trigger::Free),
    ("software", Trigger::Software),
    ("rising", Trigger::Rising),
    ("falling", Trigger::Falling),
    ("either", Trigger::Either),
];

impl SettingType for Trigger {
    const KIND: Kind = Kind::Text;

    fn parse(value: &Value, _: &Setting) -> Result<Self, String> {
        let text = value.to_string().trim().to_lowercase();
        let named = TRIGGERS.iter().find(|(name, _)| *name == text);
        let trigger = named.map(|&(_, trigger)| trigger);
        trigger
            .or_else(|| number::whole(&text).map(Self::Word))
            .ok_or("write free, software, rising, falling, either, or a word from 0 to 0xFF".into())
    }

    fn value(&self) -> Option<Value> {
        if let Self::Word(word) = self {
            return Some(Value::Text(format!("{word:#04X}")));
        }
        let named = TRIGGERS.iter().find(|(_, trigger)| trigger == self);
        named.map(|&(name, _)| name.into())
    }
}

/// What the samples are mixed down by.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Choice)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the variants' comments would be shown as help")]
pub enum Mix {
    #[default]
    None,
    Quarter,
}

/// A window, by its name or by its weights.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum WindowChoice {
    /// A name that [`SpectralWindow::named`] knows.
    Name(String),
    /// A file or an array, with a weight from 0 to 1 for each sample of a record.
    Weights(Input),
}

impl WindowChoice {
    /// The window for records of `length` samples.
    pub(super) fn open(&self, length: usize) -> Result<SpectralWindow> {
        let unknown = || {
            Error::Setting(format!(
                "`{self}` is neither a window nor a file; give 'window' as {}, or as a file of weights",
                SpectralWindow::NAMES
            ))
        };
        let input = match self {
            Self::Name(name) => return SpectralWindow::named(name).ok_or_else(unknown),
            Self::Weights(input) => input,
        };
        if input.path().is_some_and(|path| !path.exists()) {
            return Err(unknown());
        }
        let file = Samples::open(input, Selection::default())?;
        if (file.channels, file.length) != (1, length as u64) {
            let found = format!("it holds {} x {} weights", file.length, file.channels);
            let remedy = format!("give one column of {length}, as a record has");
            return Err(file.error(found, remedy).into());
        }
        let window = SpectralWindow::Weights(file.read(length)?);
        let checked = window.weights(length);
        checked.map_err(|cause| Error::in_input(input, cause))?;
        Ok(window)
    }
}

/// Text that is no window's name is a path.
impl From<&str> for WindowChoice {
    fn from(text: &str) -> Self {
        match SpectralWindow::named(text) {
            Some(_) => Self::Name(text.to_owned()),
            None => Self::Weights(text.into()),
        }
    }
}

impl fmt::Display for WindowChoice {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Name(name) => name.fmt(f),
            Self::Weights(input) => input.fmt(f),
        }
    }
}

impl SettingType for WindowChoice {
    const KIND: Kind = Kind::ChoiceOrData;
    const CHOICES: &[ChoiceName] = &[
        ChoiceName::new("rectangular", "", ""),
        ChoiceName::new("hann", "", ""),
        ChoiceName::new("hamming", "", ""),
        ChoiceName::new("blackman", "", ""),
        ChoiceName::new("blackman-harris", "", ""),
    ];

    fn parse(value: &Value, _: &Setting) -> Result<Self, String> {
        Ok(match value {
            Value::Input(input) => Self::Weights(input.clone()),
            text => text.to_string().as_str().into(),
        })
    }

    fn value(&self) -> Option<Value> {
        Some(match self {
            Self::Name(name) => name.as_str().into(),
            Self::Weights(input) => Value::Input(input.clone()),
        })
    }
}
