//! The TOML file that names an instrument and sets its parameters.

use std::collections::BTreeMap;

use qreadout_rtl::Parameters;
use serde::Deserialize;

use qreadout_formats::{Error, Input, stored};

const FORMAT: u32 = 1;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct DesignFile {
    instrument: String,
    #[serde(default)]
    parameters: BTreeMap<String, toml::Value>,
}

/// Reads a design file. `defaults` gives what it leaves out, for an instrument's name.
pub fn read(
    input: &Input,
    defaults: impl FnOnce(&str) -> Result<Parameters, qreadout_rtl::Error>,
) -> Result<Parameters, Error> {
    let file: DesignFile = stored::read(input, FORMAT)?;
    let fault = |error: qreadout_rtl::Error, keys: &[&str]| {
        let message = error.to_string();
        let (found, remedy) = message
            .split_once("; ")
            .unwrap_or((&message, "change it there"));
        Error::new(input.name(), found, remedy).at_line(stored::line_of(input, keys))
    };

    let mut parameters =
        defaults(&file.instrument).map_err(|error| fault(error, &["instrument"]))?;
    for (name, value) in &file.parameters {
        let text = value
            .as_str()
            .map_or_else(|| value.to_string(), str::to_owned);
        parameters = parameters
            .with(name, text)
            .map_err(|error| fault(error, &["parameters", name]))?;
    }
    Ok(parameters)
}

/// A design file that holds `parameters`, each with its meaning and its range.
pub fn template(parameters: &Parameters) -> String {
    let (about, name) = (parameters.about(), parameters.instrument());
    let mut text =
        format!("# {about}.\n\nformat = {FORMAT}\ninstrument = \"{name}\"\n\n[parameters]\n");
    for (parameter, value) in parameters.iter() {
        let value = parameter
            .word(value)
            .map_or_else(|| value.to_string(), |word| format!("\"{word}\""));
        let (about, range, name) = (parameter.about, &parameter.values, parameter.name);
        text += &format!("\n# {about}\n# It must be {range}.\n{name} = {value}\n");
    }
    text
}
