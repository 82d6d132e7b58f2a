//! What a run has found, gathered for its summary and its report.

use qreadout_report::Section;
use serde::Serialize;
use serde_json::{Map, json};

use super::{Run, to_json};
use crate::sink::SUMMARY_FORMAT;
use crate::{Connected, Result};

#[derive(Default)]
pub(super) struct Counts {
    dropped: u64,
    overflowed: u64,
    clipped: u64,
}

impl Run<'_> {
    /// Gives the report its title, and says whether what is measured is simulated physics.
    pub fn title(&mut self, title: &str, simulated_input: bool) -> &mut Self {
        title.clone_into(&mut self.conclusion.title);
        self.conclusion.simulated_input = simulated_input;
        self
    }

    /// Adds a line to the printed table, which is also a headline of the report.
    pub fn headline(&mut self, name: &str, value: impl ToString) -> &mut Self {
        self.conclusion
            .headlines
            .push((name.to_owned(), value.to_string()));
        self
    }

    /// Adds headlines before all others.
    #[doc(hidden)]
    pub fn lead_headlines(&mut self, headlines: Vec<(String, String)>) -> &mut Self {
        self.conclusion.headlines.splice(..0, headlines);
        self
    }

    /// Has this text printed in place of the table.
    #[doc(hidden)]
    pub fn print_text(&mut self, text: String) -> &mut Self {
        self.conclusion.text = Some(text);
        self
    }

    /// Adds a section to the report.
    pub fn section(&mut self, section: Section) -> &mut Self {
        self.conclusion.sections.push(section);
        self
    }

    /// Adds a section before all others.
    #[doc(hidden)]
    pub fn lead(&mut self, section: Section) -> &mut Self {
        self.conclusion.sections.insert(0, section);
        self
    }

    /// Adds a warning. Write a setting's name in single quotes, so that front ends can respell it.
    pub fn warn(&mut self, text: impl ToString) -> &mut Self {
        let text = text.to_string();
        let is_about = |name: &String| text.starts_with(&format!("'{name}' has no effect"));
        if self.station.unasked.iter().any(is_about) {
            return self;
        }
        let text = self.spell(text);
        if !self.conclusion.warnings.contains(&text) {
            self.conclusion.warnings.push(text);
        }
        self
    }

    /// Makes the run fail, once its results are saved.
    pub fn fail(&mut self, text: impl ToString) -> &mut Self {
        let text = self.spell(text);
        self.conclusion.failures.push(text);
        self
    }

    /// Counts the records that the device lost to a full queue in its latest run.
    pub fn count_dropped(&mut self, driver: &mut impl Connected) -> Result<&mut Self> {
        let dropped = self.ask_device(|| driver.connection().dropped())?;
        Ok(self.dropped(dropped.unwrap_or(0)))
    }

    /// Counts records that were lost. Any fails the run.
    pub fn dropped(&mut self, records: u64) -> &mut Self {
        self.counts.dropped += records;
        self
    }

    /// Counts shots in which a sum saturated. Any fails the run.
    pub fn overflowed(&mut self, shots: u64) -> &mut Self {
        self.counts.overflowed += shots;
        self
    }

    /// Counts the times that the input was at full scale. Any gives a warning.
    pub fn clipped(&mut self, times: u64) -> &mut Self {
        self.counts.clipped += times;
        self
    }

    /// Gives the keys that the summary has if the run gets no further than this.
    pub fn summary_so_far(&mut self, summary: &impl Serialize) -> &mut Self {
        self.values = to_json(summary);
        self
    }

    fn spell(&self, text: impl ToString) -> String {
        let text = text.to_string();
        self.station
            .spelling
            .as_ref()
            .map_or(text.clone(), |spell| spell(&text))
    }

    pub(super) fn explain_counts(&mut self) {
        let Counts {
            dropped,
            overflowed,
            clipped,
        } = self.counts;
        if dropped > 0 {
            self.fail(format!("{dropped} records were dropped because the host did not keep up; lower the rate of shots"));
        }
        if overflowed > 0 {
            self.fail(format!(
                "a sum saturated in {overflowed} shots; shorten the window or lower the signal"
            ));
        }
        if clipped > 0 {
            self.warn(format!(
                "the input was at full scale, and may have clipped, {clipped} times"
            ));
        }
    }

    /// Brings the conclusion's summary up to date.
    pub(super) fn summarise(&mut self) {
        let given = self
            .settings
            .iter()
            .map(|(setting, value)| (setting.name.to_owned(), to_json(value)));
        let mut settings: Map<_, _> = given.chain(self.used.clone()).collect();
        settings.insert("seed".into(), self.setup.seed.into());

        let mut summary = json!({
            "format": SUMMARY_FORMAT,
            "instrument": self.design().instrument(),
            "parameters": self.design(),
            "device": self.station.name,
            "simulated_input": self.conclusion.simulated_input,
            "dropped": self.counts.dropped,
            "overflowed": self.counts.overflowed,
            "clipped": self.counts.clipped,
        });
        if self.station.remote.is_none() {
            let open = self
                .devices
                .iter()
                .filter_map(qreadout_device::Device::effort);
            let all = Vec::from_iter(open.chain([self.effort]));
            summary["cycles"] = all.iter().map(|effort| effort.cycles).sum::<u64>().into();
            summary["seconds"] = all.iter().map(|effort| effort.seconds).sum::<f64>().into();
        }
        for (key, value) in self.values.as_object().into_iter().flatten() {
            summary[key] = value.clone();
        }
        summary["settings"] = settings.into();
        self.conclusion.values = summary;
    }
}
