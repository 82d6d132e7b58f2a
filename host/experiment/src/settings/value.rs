//! A setting's value, as a front end gives it and a summary shows it.

use std::collections::BTreeMap;
use std::fmt;

use qreadout_formats::Input;
use serde::{Serialize, Serializer};

/// The settings that were given, by name.
pub type Values = BTreeMap<String, Value>;

/// A setting's value. Any but data can be given as text, such as `2.5 us`.
#[derive(Clone, Debug, Serialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum Value {
    /// On or off.
    Switch(bool),
    /// A whole number.
    Whole(i128),
    /// A number in the setting's unit.
    Number(f64),
    /// A text.
    Text(String),
    /// Several values.
    List(Vec<Value>),
    /// A file, or data in memory.
    #[serde(serialize_with = "describe_input")]
    Input(Input),
}

fn describe_input<S: Serializer>(input: &Input, serializer: S) -> Result<S::Ok, S::Error> {
    match input.path() {
        Some(_) => serializer.collect_str(input),
        None => serializer.serialize_str("(in memory)"),
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Switch(on) => on.fmt(f),
            Self::Whole(number) => number.fmt(f),
            Self::Number(number) => number.fmt(f),
            Self::Text(text) => text.fmt(f),
            Self::List(items) => Vec::from_iter(items.iter().map(Self::to_string))
                .join(",")
                .fmt(f),
            Self::Input(input) => input.fmt(f),
        }
    }
}

/// Two values are equal if they are written alike.
impl PartialEq for Value {
    fn eq(&self, other: &Self) -> bool {
        self.to_string() == other.to_string()
    }
}

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        Self::Text(text.to_owned())
    }
}
