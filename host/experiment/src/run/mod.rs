//! One experiment at work: its device, its arrays, its findings and its ending.

mod arrays;
mod device;
mod ending;
mod findings;

use std::cell::Cell;
use std::time::Instant;

use qreadout_device::generator::Generator;
use qreadout_device::{Effort, Shared};
use qreadout_rtl::Parameters;
use serde::Serialize;
use serde_json::Map;

use crate::settings::Checked;
use crate::simulation::SimulatedSetup;
use crate::station::{Testbench, Waveform};
use crate::{Conclusion, Error, Result, Setting, Sink, Station, Value};
pub use arrays::{Array, Rows};

/// What an [`Experiment`](crate::Experiment) measures with, and where it puts what it finds.
pub struct Run<'a> {
    station: &'a Station,
    sink: &'a mut dyn Sink,
    settings: Vec<(Setting, Option<Value>)>,
    used: Map<String, serde_json::Value>,

    setup: SimulatedSetup,
    is_seed_idle: Cell<bool>,
    /// The devices that it has opened, and the work of the simulations that it has closed.
    devices: Vec<Shared>,
    effort: Effort,
    generators: Vec<Box<dyn Generator>>,
    safety_notes: Vec<String>,
    trace: Option<Waveform>,
    testbench: Option<Testbench>,

    /// For each of the conclusion's arrays, the bytes that the sink does not have yet.
    pending: Vec<Vec<u8>>,
    storage_error: Option<Error>,
    next_checkpoint: Instant,
    has_measured: bool,
    saves_for_recovery: bool,

    conclusion: Conclusion,
    counts: findings::Counts,
    /// The experiment's own keys of the summary.
    values: serde_json::Value,
}

impl<'a> Run<'a> {
    /// `seed` is one that was given for this run alone.
    pub(crate) fn new(
        station: &'a Station,
        sink: &'a mut dyn Sink,
        name: &str,
        settings: Checked,
        seed: Option<u64>,
    ) -> Result<Self> {
        let options = &station.options;
        let data = settings.all.iter().filter_map(|(_, value)| match value {
            Some(Value::Input(input)) => Some(input),
            _ => None,
        });
        let paths = data.chain(&options.design).filter_map(|input| input.path());
        sink.begin(&Vec::from_iter(paths))?;

        let trace = options.trace.as_deref().map(Waveform::create).transpose()?;
        let testbench = options
            .testbench
            .as_deref()
            .map(Testbench::create)
            .transpose()?;
        let design = &station.design;
        let mut conclusion = Conclusion::default();
        conclusion.origin.command = format!("{} {name}", design.instrument());
        conclusion.title = design.about().to_owned();
        conclusion.subtitle = format!("Device: {}. Design: {design}.", station.name);
        let mut run = Self {
            setup: SimulatedSetup {
                trace: trace.as_ref().map(|trace| trace.path().to_owned()),
                testbench: testbench.as_ref().map(|bench| bench.folder().to_owned()),
                cancel: station.cancel.clone(),
                ..SimulatedSetup::new(design.clone(), seed.unwrap_or(station.seed))
            },
            is_seed_idle: Cell::new(seed.is_some_and(|seed| seed != 1)),
            next_checkpoint: Instant::now() + sink.checkpoint_interval(),
            settings: settings.all,
            used: Map::new(),
            devices: Vec::new(),
            effort: Effort::default(),
            generators: Vec::new(),
            safety_notes: Vec::new(),
            pending: Vec::new(),
            storage_error: None,
            has_measured: false,
            saves_for_recovery: false,
            counts: findings::Counts::default(),
            values: serde_json::Value::Null,
            station,
            sink,
            trace,
            testbench,
            conclusion,
        };
        for warning in settings.warnings {
            run.warn(warning);
        }
        Ok(run)
    }

    /// The design of the instrument.
    pub fn design(&self) -> &'a Parameters {
        &self.station.design
    }

    /// The seed for everything random.
    pub fn seed(&self) -> u64 {
        self.is_seed_idle.set(false);
        self.setup.seed
    }

    /// Gives the summary the value that `setting` really had, after defaults and rounding.
    pub fn used(&mut self, setting: &str, value: impl Serialize) -> &mut Self {
        debug_assert!(
            self.setting(setting).is_some(),
            "no setting is called `{setting}`"
        );
        self.used.insert(setting.to_owned(), to_json(&value));
        self
    }

    /// Warns of each of `settings` that was given. `when` ends the sentence "… has no effect".
    pub fn no_effect(&mut self, settings: &[&str], when: &str) -> &mut Self {
        for name in settings {
            let found = self.setting(name);
            debug_assert!(found.is_some(), "no setting is called `{name}`");
            if found.is_some_and(|(setting, value)| *value != setting.default) {
                self.warn(format!("'{name}' has no effect {when}"));
            }
        }
        self
    }

    fn setting(&self, name: &str) -> Option<&(Setting, Option<Value>)> {
        self.settings
            .iter()
            .find(|(setting, _)| setting.name == name)
    }
}

/// A number that is not finite becomes null.
pub(crate) fn to_json(value: &impl Serialize) -> serde_json::Value {
    serde_json::to_value(value).unwrap_or_default()
}
