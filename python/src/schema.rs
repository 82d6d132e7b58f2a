//! The instruments and their settings, as Python names them.

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use qreadout::experiment::{Entry, Experiments, Kind, Mention, Setting, respell};
use qreadout::rtl::{Parameter, Values};
use serde_json::{Value, json};

/// The words of Python that a setting might be called.
const RESERVED: [&str; 7] = ["as", "for", "from", "if", "in", "lambda", "pass"];
/// The settings whose data is S21 against frequency, which Python may give as two arrays.
const TRACES: [&str; 3] = ["dut", "through", "trace"];

/// Every instrument's parameters and experiments, as JSON.
#[pyfunction]
pub fn schema() -> String {
    let registry = qreadout::registry();
    Value::from_iter(registry.0.iter().map(describe_instrument)).to_string()
}

/// The experiments of the instrument called `name`.
pub fn experiments(name: &str) -> PyResult<Experiments> {
    let found = qreadout::registry().get(name).cloned();
    found.map_err(|error| PyValueError::new_err(error.to_string()))
}

/// The keyword of a setting.
pub fn keyword(name: &str) -> String {
    match RESERVED.contains(&name) {
        true => format!("{name}_"),
        false => name.to_owned(),
    }
}

/// Rewrites a message so that it names keywords, and `instrument`'s class for a design's parameter.
pub fn spell(instrument: &str, message: &str) -> String {
    respell(message, |mention: Mention| {
        let keyword = keyword(mention.name);
        Some(match (mention.value.map(literal), mention.is_parameter) {
            (None, _) => format!("'{keyword}'"),
            (Some(value), false) => format!("{keyword}={value}"),
            (Some(value), true) => format!("{}({keyword}={value})", class_name(instrument)),
        })
    })
}

fn literal(value: &str) -> String {
    match value {
        "true" => "True".into(),
        "false" => "False".into(),
        _ if value.parse::<f64>().is_ok() => value.into(),
        _ => format!("\"{value}\""),
    }
}

fn class_name(instrument: &str) -> String {
    let mut name = instrument.to_owned();
    name[..1].make_ascii_uppercase();
    name
}

fn describe_instrument(experiments: &Experiments) -> (String, Value) {
    let design = experiments.instrument().defaults();
    let name = design.instrument();
    let parameters = design
        .iter()
        .map(|(each, _)| describe_parameter(name, each));
    let entries = experiments.entries().iter();
    let described = json!({
        "class_name": class_name(name),
        "about": design.about(),
        "parameters": Vec::from_iter(parameters),
        "experiments": Vec::from_iter(entries.map(|entry| describe_entry(name, entry))),
    });
    (name.to_owned(), described)
}

fn describe_parameter(instrument: &str, parameter: &Parameter) -> Value {
    let word = parameter.word(parameter.default);
    json!({
        "name": parameter.name,
        "about": spell(instrument, parameter.about),
        "default": word.map_or(json!(parameter.default), Value::from),
        "range": parameter.values.to_string(),
        "choices": match parameter.values {
            Values::Names(names) => names,
            _ => &[],
        },
    })
}

/// What a setting does, with its default.
fn help(setting: &Setting) -> String {
    match &setting.default {
        Some(default) if setting.kind != Kind::Switch => {
            let help = setting.help.trim_end_matches('.');
            format!("{help} [default: {}]", setting.show(default))
        }
        _ => setting.help.to_owned(),
    }
}

fn describe_entry(instrument: &str, entry: &Entry) -> Value {
    let describe_setting = |setting: &Setting| {
        let mut described = json!(setting);
        described["keyword"] = keyword(setting.name).into();
        described["help"] = spell(instrument, &help(setting)).into();
        described["is_trace"] =
            (setting.kind == Kind::Data && TRACES.contains(&setting.name)).into();
        described
    };
    json!({
        "name": entry.name,
        "aliases": entry.aliases,
        "about": spell(instrument, entry.about),
        "settings": Vec::from_iter(entry.settings().iter().map(describe_setting)),
    })
}
