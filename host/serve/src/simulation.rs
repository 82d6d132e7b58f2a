//! A served simulation, which starts afresh in each scene that a client describes.

use std::time::Duration;

use qreadout_device::generator::{Generator, Tone};
use qreadout_device::{Clocks, Device, Error, Record, Shared};
use qreadout_experiment::simulation::{Description, Recording, Request, SimulatedSetup};
use qreadout_experiment::{self as experiment, Experiments, Result};
use serde::Deserialize;
use serde_json::Value;

pub(crate) struct ServedSimulation {
    device: Shared,
    setup: SimulatedSetup,
    description: Description,
    experiments: Experiments,
}

impl ServedSimulation {
    pub fn new(
        experiments: Experiments,
        mut setup: SimulatedSetup,
        recording: Option<Recording>,
    ) -> Result<Self> {
        let (played, recording) = recording.unzip();
        setup.recording = played;
        Ok(Self {
            device: Shared::new(experiments.simulate(&setup, None)?),
            description: Description { recording },
            setup,
            experiments,
        })
    }

    fn answer(&mut self, request: &Value) -> Result<Value> {
        match Request::deserialize(request)? {
            Request::Describe => return Ok(serde_json::to_value(&self.description)?),
            Request::Stage { seed, scene } => self.stage(seed, scene)?,
            Request::Generator { index, tones } => {
                let generator = self.setup.generators.get_mut(index);
                let generator = generator
                    .ok_or_else(|| experiment::Error::setting("there are two generators"))?;
                let tones: Vec<Tone> = tones.iter().map(|&[hz, dbm]| Tone::new(hz, dbm)).collect();
                match tones.is_empty() {
                    true => generator.switch_off()?,
                    false => generator.load_list(&tones)?,
                }
            }
        }
        Ok(Value::Null)
    }

    fn stage(&mut self, seed: u64, scene: Value) -> Result<()> {
        self.setup.seed = seed;
        self.setup.generators = Default::default();
        let fresh = self.experiments.simulate(&self.setup, Some(scene))?;
        let old = std::mem::replace(&mut self.device, Shared::new(fresh));
        if let Some(handover) = self.experiments.served().handover {
            // The old simulation may hold nothing, or have failed.
            let both: [Box<dyn Device>; 2] = [Box::new(old), Box::new(self.device.clone())];
            handover(both, &self.setup.design).ok();
        }
        Ok(())
    }
}

impl Device for ServedSimulation {
    fn read(&mut self, address: u32, words: &mut [u32]) -> Result<(), Error> {
        self.device.read(address, words)
    }

    fn write(&mut self, address: u32, words: &[u32]) -> Result<(), Error> {
        self.device.write(address, words)
    }

    fn receive(&mut self, timeout: Duration) -> Result<Vec<Record>, Error> {
        self.device.receive(timeout)
    }

    fn clocks(&self) -> Clocks {
        self.device.clocks()
    }

    fn laboratory(&mut self, request: &Value) -> Result<Value, Error> {
        self.answer(request)
            .map_err(|error| Error::Remote(error.to_string()))
    }
}
