//! The values of a sequence file, which may be numbers or text with a unit.

use serde::Deserialize;

use crate::Time;
use crate::origin::Origin;
use qreadout_formats::units;
use qreadout_formats::{Error, quoted};

#[derive(Deserialize)]
#[serde(untagged, expecting = "expected a number, or text in quotes")]
pub(super) enum Quantity {
    Number(f64),
    Text(String),
}

impl Quantity {
    pub fn hertz(&self, origin: &Origin) -> Result<f64, Error> {
        self.parsed(units::frequency, origin)
    }

    /// The boards' registers count kilohertz, and no setting is near a billion of those.
    pub fn kilohertz(&self, origin: &Origin) -> Result<i64, Error> {
        match *self {
            Self::Number(kilohertz) if kilohertz < 1e9 => Ok(kilohertz.round() as i64),
            _ => Ok((self.hertz(origin)? / 1e3).round() as i64),
        }
    }

    pub fn time(&self, origin: &Origin) -> Result<Time, Error> {
        if let Self::Text(text) = self
            && let Some(count) = ["clocks", "clock"]
                .iter()
                .find_map(|unit| text.trim().strip_suffix(unit))
        {
            let wrong = |_| {
                origin.error(
                    format!("{} is not a whole number of clocks", quoted(text)),
                    "write it like \"12 clocks\"",
                )
            };
            return count.trim().parse().map(Time::Clocks).map_err(wrong);
        }
        self.parsed(units::time, origin).map(Time::Seconds)
    }

    pub fn plain(&self, origin: &Origin) -> Result<f64, Error> {
        match self {
            Self::Number(number) => Ok(*number),
            Self::Text(text) => Err(origin.error(
                format!("{} is not a number", quoted(text)),
                "write it with no quotes and no unit",
            )),
        }
    }

    pub fn is(&self, word: &str) -> bool {
        matches!(self, Self::Text(text) if text == word)
    }

    fn parsed(
        &self,
        parse: fn(&str) -> Result<f64, units::Error>,
        origin: &Origin,
    ) -> Result<f64, Error> {
        match self {
            Self::Number(number) => Ok(*number),
            Self::Text(text) => parse(text).map_err(|error| {
                let message = error.to_string();
                let (found, remedy) = message
                    .rsplit_once("; ")
                    .unwrap_or((&message, "correct it"));
                origin.error(found, remedy)
            }),
        }
    }
}

/// Reads the value under `key`, if there is one.
pub(super) fn optional<T>(
    value: &Option<Quantity>,
    read: fn(&Quantity, &Origin) -> Result<T, Error>,
    (table, key): (&Origin, &str),
) -> Result<Option<T>, Error> {
    value
        .as_ref()
        .map(|value| read(value, &table.at(key)))
        .transpose()
}
