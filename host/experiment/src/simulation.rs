//! The simulated world around a simulated instrument.
//!
//! An experiment describes what the pins should see as a [`Scene`]. A served simulation is sent that
//! description and builds the same stimulus from it, so it gives the same results as a local one.

use std::any::Any;
use std::path::PathBuf;

use qreadout_rtl::Parameters;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::Result;
use qreadout_device::generator::{Simulated, Tone};
use qreadout_device::{self as device, Cancel, Device, Stimulus};

/// What a simulated instrument's own inputs are to see.
pub trait Scene: Serialize + DeserializeOwned {
    /// The scene of a server that has not been told another.
    fn usual(setup: &SimulatedSetup) -> Result<Self>;

    /// Checks the scene, which may have come over the network, and builds it.
    fn stimulus(self, setup: &SimulatedSetup) -> Result<impl Stimulus + 'static>;
}

/// A file that a simulation plays: in the instrument's own type, and as clients are told of it.
pub type Recording = (Box<dyn Any + Send>, Value);

/// What scenes are built from.
pub struct SimulatedSetup {
    pub design: Parameters,
    /// Fixes everything random.
    pub seed: u64,
    /// What is played in place of physics, in the instrument's own type.
    pub recording: Option<Box<dyn Any + Send>>,
    /// The generators on the trigger pins.
    pub generators: [Simulated; 2],
    /// A VCD file for the waveform.
    pub trace: Option<PathBuf>,
    /// A folder for a Verilog bench.
    pub testbench: Option<PathBuf>,
    /// Cuts the simulation's long waits short.
    pub cancel: Cancel,
}

/// What [`Device::laboratory`] takes.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Request {
    /// Asks for the [`Description`].
    Describe,
    /// Starts the simulation afresh, in a scene.
    Stage { seed: u64, scene: Value },
    /// Gives a generator its list of hertz and dBm. An empty one switches it off.
    Generator { index: usize, tones: Vec<[f64; 2]> },
}

/// What a served simulation says of itself.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Description {
    /// What its instrument says of the file that it plays, if it plays one.
    pub recording: Option<Value>,
}

impl SimulatedSetup {
    pub fn new(design: Parameters, seed: u64) -> Self {
        Self {
            design,
            seed,
            recording: None,
            generators: Default::default(),
            trace: None,
            testbench: None,
            cancel: Cancel::default(),
        }
    }

    pub fn recording<T: 'static>(&self) -> Option<&T> {
        self.recording.as_ref()?.downcast_ref()
    }

    /// A simulated device in the scene that `scene` describes, or else the usual one.
    pub fn simulate_scene<S: Scene>(&self, scene: Option<Value>) -> Result<Box<dyn Device>> {
        let scene = match scene {
            Some(scene) => serde_json::from_value(scene)?,
            None => S::usual(self)?,
        };
        self.simulate(scene.stimulus(self)?)
    }

    #[cfg(feature = "sim")]
    pub fn simulate(&self, stimulus: impl Stimulus + 'static) -> Result<Box<dyn Device>> {
        let mut options = device::SimOptions::default();
        (options.seed, options.cancel) = (self.seed, self.cancel.clone());
        (options.trace, options.testbench) = (self.trace.clone(), self.testbench.clone());
        let device = device::Simulated::new(&self.design, stimulus, &options)?;
        Ok(Box::new(device))
    }

    #[cfg(not(feature = "sim"))]
    pub fn simulate(&self, _: impl Stimulus + 'static) -> Result<Box<dyn Device>> {
        let message = "this program was built without the `sim` feature; name a 'device'";
        Err(crate::Error::BadInput(message.into()))
    }
}

impl Request {
    pub fn stage(seed: u64, scene: &impl Scene) -> Self {
        let scene = crate::run::to_json(scene);
        Self::Stage { seed, scene }
    }

    pub fn generator(index: usize, tones: &[Tone]) -> Self {
        let tones = tones.iter().map(|tone| [tone.hz, tone.dbm]).collect();
        Self::Generator { index, tones }
    }

    pub fn send(&self, device: &mut dyn Device) -> Result<Value, device::Error> {
        device.laboratory(&serde_json::to_value(self).unwrap_or_default())
    }
}

impl Description {
    /// That of a served simulation, or `None` for a board.
    pub fn of(device: &mut dyn Device) -> Result<Option<Self>> {
        Ok(serde_json::from_value(Request::Describe.send(device)?)?)
    }

    /// What it says of its file, in the instrument's own type.
    pub fn recording<T: DeserializeOwned>(&self) -> Result<Option<T>> {
        Ok(self.recording.as_ref().map(T::deserialize).transpose()?)
    }
}
