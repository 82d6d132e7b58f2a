//! What every run leaves beside its arrays: `summary.json`, `report.html` and a short table.

use std::collections::BTreeMap;

use qreadout_formats::{Origin, REPORT, SUMMARY};
use qreadout_report::{Page, Section, Table};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};

use super::ArrayInfo;
use crate::Ending;

/// The format of `summary.json`.
pub const SUMMARY_FORMAT: u32 = 1;

/// All that is known of a run. A checkpoint stores it, so new fields need a default.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Conclusion {
    /// How the run ended.
    pub ended: Ending,
    /// What the user should know.
    pub warnings: Vec<String>,
    /// What is missing from the results.
    pub failures: Vec<String>,
    /// Its arrays.
    pub arrays: Vec<ArrayInfo>,
    #[doc(hidden)]
    pub origin: Origin,
    pub(crate) title: String,
    pub(crate) subtitle: String,
    pub(crate) simulated_input: bool,
    /// The keys of the summary that the fields above do not give.
    pub(crate) values: Value,
    pub(crate) headlines: Vec<(String, String)>,
    pub(crate) text: Option<String>,
    /// Whole arrays that only a recovered run has. Their bytes follow the checkpoint's JSON.
    pub(crate) for_recovery: BTreeMap<String, RecoveryArray>,
    #[serde(skip)]
    pub(crate) sections: Vec<Section>,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct RecoveryArray {
    pub info: ArrayInfo,
    #[serde(skip)]
    pub bytes: Vec<u8>,
}

impl Conclusion {
    /// All its failures, as sentences.
    pub(crate) fn failure_message(&self) -> String {
        let mut failures = self.failures.iter();
        let first = failures.next().cloned().unwrap_or_default();
        failures.fold(first, |message, next| {
            format!("{message}. {}", capitalised(next))
        })
    }

    /// The content of `summary.json`.
    pub fn summary(&self) -> Value {
        let labels = |array: &ArrayInfo| {
            (
                array.name.clone(),
                json!({"dims": array.dims, "unit": array.unit}),
            )
        };
        let mut summary = self.values.as_object().cloned().unwrap_or_default();
        summary.insert(
            "arrays".into(),
            Map::from_iter(self.arrays.iter().map(labels)).into(),
        );
        summary.insert("ended".into(), json!(self.ended));
        summary.insert("warnings".into(), json!(self.warnings));
        summary.insert("failures".into(), json!(self.failures));
        summary.into()
    }

    /// The text that the experiment wants shown alone, if it has one.
    pub fn text(&self) -> Option<&str> {
        self.text.as_deref()
    }

    /// Its title and its headlines, as text.
    pub fn table(&self) -> String {
        let headlines = self.headlines.iter();
        let table = headlines.fold(Table::default(), |table, (name, value)| {
            table.row([name, value])
        });
        let note = if self.simulated_input {
            " (simulated input)"
        } else {
            ""
        };
        format!("{}{note}\n{table}", self.title)
            .trim_end()
            .to_owned()
    }

    /// The names and the contents of the summary and the report.
    pub(super) fn files(&self) -> [(&'static str, String); 2] {
        let mut page = Page::new(&self.title)
            .subtitle(&self.subtitle)
            .ended_early(self.ended != Ending::Done)
            .simulated_input(self.simulated_input);
        page = self
            .failures
            .iter()
            .map(|text| capitalised(text))
            .fold(page, Page::loss);
        page = self.warnings.iter().fold(page, Page::warning);
        page = self.sections.iter().cloned().fold(page, Page::section);
        for (name, value) in &self.headlines {
            page = page.headline(name, value);
        }
        [
            (SUMMARY, format!("{:#}\n", self.summary())),
            (REPORT, page.html()),
        ]
    }
}

pub(crate) fn capitalised(text: &str) -> String {
    let mut letters = text.chars();
    let first = letters.next().into_iter().flat_map(char::to_uppercase);
    first.chain(letters).collect()
}
