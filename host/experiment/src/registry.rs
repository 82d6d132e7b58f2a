//! Every instrument's experiments, by name, for front ends that know none of their types.

use std::sync::Arc;

use qreadout_device::{Device, Shared};
use qreadout_rtl::{Instrument, Parameters};
use serde::Serialize;

use crate::records::{OwnInputs, Records};
use crate::settings::{self, Checked};
use crate::simulation::{Description, Recording, Scene, SimulatedSetup};
use crate::{Error, Input, Result, Run, Setting, Settings, Sink, Station, Values};

/// A measurement or an analysis: typed settings in, arrays and a typed summary out.
pub trait Experiment: Settings + 'static {
    /// Its name in every front end, such as `run`.
    const NAME: &'static str;
    /// Other names for it.
    const ALIASES: &'static [&'static str] = &[];
    /// The name of the one instrument that it can run on, if there is only one.
    const INSTRUMENT: Option<&'static str> = None;

    /// A struct, whose fields become keys of `summary.json`.
    type Summary: Serialize;

    /// Does the work. Call [`Station::run`], which checks the settings and saves the results.
    fn run(&self, run: &mut Run) -> Result<Self::Summary>;
}

type Work = Box<dyn FnOnce(&mut Run) -> Result<serde_json::Value>>;

/// An experiment whose settings are given by name.
#[derive(Clone, Copy)]
pub struct Entry {
    /// Its name.
    pub name: &'static str,
    /// Other names for it.
    pub aliases: &'static [&'static str],
    /// What it does, in one line.
    pub about: &'static str,
    schema: fn() -> Vec<Setting>,
    parse: fn(&Values) -> Result<(Work, Checked)>,
}

/// The settings that every experiment has.
#[derive(Clone, crate::Settings)]
struct WithSeed {
    /// Fixes everything random in a simulation.
    #[setting(default = 1)]
    seed: u64,
}

impl Entry {
    fn of<E: Experiment>() -> Self {
        Self {
            name: E::NAME,
            aliases: E::ALIASES,
            about: E::ABOUT,
            schema: settings::schema::<E>,
            parse: |values| {
                let (experiment, checked) = settings::parse::<E>(values)?;
                let work = move |run: &mut Run| Ok(crate::run::to_json(&experiment.run(run)?));
                Ok((Box::new(work), checked))
            },
        }
    }

    /// Its settings, of which the last is `seed`.
    pub fn settings(&self) -> Vec<Setting> {
        [(self.schema)(), settings::schema::<WithSeed>()].concat()
    }

    /// Checks `values` as far as that needs no device and no file.
    pub fn check(&self, values: &Values) -> Result<()> {
        self.prepare(values).map(drop)
    }

    /// As [`Station::run`]. The summary is left in `sink`.
    pub fn run(&self, values: &Values, station: &mut Station, sink: &mut dyn Sink) -> Result<()> {
        let (work, checked, seed) = self.prepare(values)?;
        Run::new(station, sink, self.name, checked, seed)?
            .complete(work)
            .map(drop)
    }

    fn prepare(&self, values: &Values) -> Result<(Work, Checked, Option<u64>)> {
        let mut values = values.clone();
        let seed = values.remove_entry("seed");
        let seed = seed
            .map(|seed| settings::parse::<WithSeed>(&[seed].into()))
            .transpose()?;
        let (work, checked) = (self.parse)(&values)?;
        Ok((work, checked, seed.map(|(parsed, _)| parsed.seed)))
    }
}

type Simulate =
    dyn Fn(&SimulatedSetup, Option<serde_json::Value>) -> Result<Box<dyn Device>> + Send + Sync;
type Initial = fn(Option<&Description>, &Values) -> Vec<(&'static str, f64)>;
type ReadRecording = fn(&Input) -> Result<Recording>;
type PowerOn = fn(Box<dyn Device>, &Parameters) -> Result<()>;
type Handover = fn([Box<dyn Device>; 2], &Parameters) -> Result<()>;

/// What SCPI and the live page do with an instrument.
#[doc(hidden)]
#[derive(Clone, Copy)]
pub struct Served {
    /// The experiment that they run.
    pub experiment: &'static str,
    /// Its switches that are always on.
    pub switches: &'static [&'static str],
    /// The settings that clients may change. `None` is all that take no data.
    pub settings: Option<&'static [&'static str]>,
    /// The settings' first values, for a simulation or a board and given the server's own.
    pub initial: Initial,
    /// The server's setting that names a file for the simulation to play, and its reader.
    pub recording: Option<(&'static str, ReadRecording)>,
    /// Gives a new simulation what a board holds when it is switched on.
    pub power_on: Option<PowerOn>,
    /// Copies what a board would keep between clients, from one simulation to the next.
    pub handover: Option<Handover>,
}

impl Served {
    /// Serves `experiment` with all its settings.
    pub const fn new(experiment: &'static str) -> Self {
        Self {
            experiment,
            switches: &[],
            settings: None,
            initial: |_, _| Vec::new(),
            recording: None,
            power_on: None,
            handover: None,
        }
    }
}

/// An instrument, with its experiments and its simulated inputs.
#[derive(Clone)]
#[must_use]
pub struct Experiments {
    instrument: Instrument,
    entries: Vec<Entry>,
    demo: Option<Entry>,
    served: Option<Served>,
    simulate: Arc<Simulate>,
}

impl Experiments {
    /// An instrument of your own. It has a `run` that saves its records, and its simulation sees 0
    /// at every input.
    pub fn new(instrument: Instrument) -> Self {
        Self {
            entries: vec![Entry::of::<Records>()],
            served: None,
            ..Self::with_scene::<OwnInputs>(instrument, Served::new(Records::NAME))
        }
    }

    /// An instrument with no experiments yet, whose simulation is built from an `S`.
    #[doc(hidden)]
    pub fn with_scene<S: Scene + 'static>(instrument: Instrument, served: Served) -> Self {
        Self {
            instrument,
            entries: Vec::new(),
            demo: None,
            served: Some(served),
            simulate: Arc::new(SimulatedSetup::simulate_scene::<S>),
        }
    }

    /// Gives the simulation its inputs, from the design and the seed.
    #[cfg(feature = "sim")]
    pub fn physics(mut self, physics: fn(&Parameters, u64) -> qreadout_device::Physics) -> Self {
        self.simulate =
            Arc::new(move |setup, _| setup.simulate(physics(&setup.design, setup.seed)));
        self
    }

    /// Adds an experiment, in place of any of the same name. SCPI and the page run the first that
    /// is added.
    pub fn with<E: Experiment>(mut self) -> Self {
        self.entries.retain(|entry| entry.name != E::NAME);
        for entry in self
            .entries
            .iter_mut()
            .filter(|entry| entry.aliases.contains(&E::NAME))
        {
            entry.aliases = &[];
        }
        self.entries.push(Entry::of::<E>());
        self.served.get_or_insert(Served::new(E::NAME));
        self
    }

    /// Makes `E` its demo, in place of the experiment that is served.
    #[doc(hidden)]
    pub fn with_demo<E: Experiment>(mut self) -> Self {
        self.demo = Some(Entry::of::<E>());
        self
    }

    /// Its hardware.
    pub fn instrument(&self) -> Instrument {
        self.instrument
    }

    /// Its experiments.
    pub fn entries(&self) -> &[Entry] {
        &self.entries
    }

    /// The experiment that has this name or alias.
    pub fn entry(&self, name: &str) -> Result<Entry> {
        let mut entries = self.entries.iter().copied();
        let found = entries.find(|entry| entry.name == name || entry.aliases.contains(&name));
        let instrument = self.instrument.name();
        found.ok_or_else(|| Error::Setting(format!("`{instrument}` has no experiment `{name}`")))
    }

    /// What it shows on simulated physics, with no setting given.
    #[doc(hidden)]
    pub fn demo(&self) -> Result<Entry> {
        self.demo
            .map_or_else(|| self.entry(self.served().experiment), Ok)
    }

    #[doc(hidden)]
    pub fn served(&self) -> Served {
        self.served.unwrap_or(Served::new(Records::NAME))
    }

    /// A simulated device in the scene that `scene` describes, or else the usual one.
    #[doc(hidden)]
    pub fn simulate(
        &self,
        setup: &SimulatedSetup,
        scene: Option<serde_json::Value>,
    ) -> Result<Box<dyn Device>> {
        let device = (self.simulate)(setup, scene)?;
        let Some(power_on) = self.served().power_on else {
            return Ok(device);
        };
        let device = Shared::new(device);
        power_on(Box::new(device.clone()), &setup.design)?;
        Ok(Box::new(device))
    }
}

/// The instruments of one program.
#[derive(Clone)]
pub struct Registry(pub Vec<Experiments>);

impl Registry {
    /// The hardware of each.
    pub fn instruments(&self) -> Vec<Instrument> {
        self.0.iter().map(Experiments::instrument).collect()
    }

    /// The one that is called `name`, in any letter case.
    pub fn get(&self, name: &str) -> Result<&Experiments, qreadout_rtl::Error> {
        let instruments = self.instruments();
        let named = Instrument::among(&instruments, name)?;
        Ok(&self.0[instruments
            .iter()
            .take_while(|each| **each != named)
            .count()])
    }
}
