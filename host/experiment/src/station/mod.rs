//! A device that is held across experiments.

mod testbench;
mod waveform;

use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

use qreadout_device::{Address, Cancel, Device, Shared, identify};
use qreadout_rtl::{INSTRUMENTS, Instrument, Parameters};

use crate::simulation::Description;
use crate::{Error, Experiment, Experiments, Input, Result, Run, Sink, design, settings};
pub(crate) use testbench::Testbench;
pub(crate) use waveform::Waveform;

/// The design that a [`Station`] expects, and what its simulations record.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct StationOptions {
    /// A design file. Without one, the design is the board's, or else the default.
    pub design: Option<Input>,
    /// Names and values that override the design's parameters.
    pub parameters: Vec<(String, String)>,
    /// A VCD file for the simulation's waveform.
    pub trace: Option<PathBuf>,
    /// A folder for a Verilog bench that repeats the simulation.
    pub testbench: Option<PathBuf>,
}

/// How far a station's run has come. Its clones are the same, and any thread can read them.
#[derive(Clone, Debug, Default)]
pub struct Progress(Arc<Mutex<Option<Count>>>);

/// The things measured, their total and their name.
type Count = (u64, u64, &'static str);

impl Progress {
    /// The things measured, their total and their name. There are none until the run has begun to
    /// use hardware.
    pub fn get(&self) -> Option<Count> {
        *self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) fn set(&self, progress: Option<Count>) {
        *self.0.lock().unwrap_or_else(PoisonError::into_inner) = progress;
    }
}

type Spelling = Arc<dyn Fn(&str) -> String + Send + Sync>;

/// An instrument on one device. A board or a server is held until this is dropped, and a
/// simulation starts afresh for each experiment.
#[non_exhaustive]
pub struct Station {
    /// Fixes everything random in a simulation. It is 1 at first.
    pub seed: u64,
    /// Interrupts the run under way. Put a new one here before the next.
    pub cancel: Cancel,
    /// How far the run under way has come.
    pub progress: Progress,
    /// Rewrites the warnings and failures in the results, with [`respell`](crate::respell).
    #[doc(hidden)]
    pub spelling: Option<Spelling>,
    /// The settings that a front end gives of its own accord. Nobody is warned that they have no
    /// effect.
    #[doc(hidden)]
    pub unasked: Vec<String>,
    pub(crate) experiments: Experiments,
    pub(crate) design: Parameters,
    pub(crate) name: String,
    pub(crate) remote: Option<Remote>,
    pub(crate) options: StationOptions,
}

/// A board, or a simulation on a server.
pub(crate) struct Remote {
    pub device: Shared,
    pub simulation: Option<Description>,
}

impl Station {
    /// Opens `device`, which is `sim` or an [`Address`].
    pub fn open(experiments: Experiments, device: &str) -> Result<Self> {
        Self::open_with(experiments, device, &StationOptions::default())
    }

    /// As [`open`](Self::open), with another design or a record of the simulation.
    pub fn open_with(
        experiments: Experiments,
        device: &str,
        options: &StationOptions,
    ) -> Result<Self> {
        if device == "sim" {
            return Self::new(experiments, device, None, options);
        }
        let address: Address = device.parse().map_err(|reason| {
            Error::Setting(format!("invalid value `{device}` for 'device': {reason}"))
        })?;
        let recorders = [("trace", &options.trace), ("testbench", &options.testbench)];
        if let Some((name, _)) = recorders.iter().find(|(_, path)| path.is_some()) {
            let message =
                format!("'{name}' needs the simulated device; leave out one or the other");
            return Err(Error::Setting(message));
        }
        Self::new(experiments, device, Some(address.open()?), options)
    }

    /// Takes a device that is open already. Summaries call it `name`.
    pub fn attach(experiments: Experiments, name: &str, device: Box<dyn Device>) -> Result<Self> {
        Self::new(experiments, name, Some(device), &StationOptions::default())
    }

    /// The design of its instrument.
    pub fn design(&self) -> &Parameters {
        &self.design
    }

    /// Runs an experiment, and gives its arrays, its summary and its report to `sink`.
    ///
    /// A run that ends early or loses data gives [`Error::Incomplete`]. What it measured is in
    /// `sink` all the same.
    pub fn run<E: Experiment>(
        &mut self,
        experiment: &E,
        sink: &mut dyn Sink,
    ) -> Result<E::Summary> {
        let held = self.design.instrument();
        if let Some(needed) = E::INSTRUMENT.filter(|needed| *needed != held) {
            let message =
                format!("this experiment is for `{needed}`, and the station holds `{held}`");
            return Err(Error::Setting(message));
        }
        let (_, checked) = settings::parse::<E>(&settings::values(experiment))?;
        Run::new(self, sink, E::NAME, checked, None)?.complete(|run| experiment.run(run))
    }

    fn new(
        experiments: Experiments,
        name: &str,
        device: Option<Box<dyn Device>>,
        options: &StationOptions,
    ) -> Result<Self> {
        let instrument = experiments.instrument();
        let (wanted, known) = (instrument.name(), [&[instrument], INSTRUMENTS].concat());
        let (mut design, mut remote) = (instrument.defaults(), None);
        if let Some(mut device) = device.map(Shared::new) {
            design = identify(&mut device, &known)?;
            if design.instrument() != wanted {
                let held = design.instrument();
                let message = format!("the device holds `{held}`; load or serve `{wanted}` first");
                return Err(Error::BadInput(message));
            }
            let simulation = Description::of(&mut device)?;
            remote = Some(Remote { device, simulation });
        }
        if let Some(file) = &options.design {
            design = design::read(file, |name| match Instrument::among(&known, name)? {
                named if named == instrument => Ok(design),
                other => Ok(other.defaults()),
            })?;
            if design.instrument() != wanted {
                return Err(Error::BadInput(format!(
                    "{file} is a design for `{}`; make one for this command with `qreadout new {wanted}`",
                    design.instrument()
                )));
            }
        }
        for (name, value) in &options.parameters {
            design = design.with(name, value).map_err(Error::setting)?;
        }
        Ok(Self {
            seed: 1,
            cancel: Cancel::default(),
            progress: Progress::default(),
            spelling: None,
            unasked: Vec::new(),
            name: name.to_owned(),
            options: options.clone(),
            experiments,
            design,
            remote,
        })
    }
}
