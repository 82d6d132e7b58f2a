//! A served simulation, which starts afresh in each scene that a client describes.

use std::time::Duration;

use anyhow::{Context, Result};
use serde::Deserialize;
use serde_json::Value;

use super::{Recording, Service};
use qreadout_device::{Cancel, Clocks, Device, Error, Record, Shared};
use qreadout_device::generator::{Generator, Tone};
use qreadout_experiment::simulation::{Description, Laboratory, Request};

pub(crate) struct Staged {
    device: Shared,
    laboratory: Laboratory,
    description: Description,
    service: &'static Service,
}

impl Staged {
    pub fn new(
        mut laboratory: Laboratory,
        recording: Option<Recording>,
        service: &'static Service,
    ) -> Result<Self> {
        let (played, recording) = recording.unzip();
        laboratory.recording = played;
        Ok(Self {
            device: Shared::new((service.stage)(&laboratory, None)?, Cancel::default()),
            description: Description { recording },
            laboratory,
            service,
        })
    }

    fn answer(&mut self, request: Request) -> Result<Value> {
        match request {
            Request::Describe => return Ok(serde_json::to_value(&self.description)?),
            Request::Stage { seed, scene } => self.stage(seed, scene)?,
            Request::Generator { index, tones } => {
                let generator = self.laboratory.generators.get_mut(index);
                let generator = generator.context("there are two generators")?;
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
        self.laboratory.seed = seed;
        self.laboratory.generators = Default::default();
        let fresh = (self.service.stage)(&self.laboratory, Some(scene))?;
        let old = std::mem::replace(&mut self.device, Shared::new(fresh, Cancel::default()));
        if let Some(handover) = self.service.handover {
            // The old simulation may hold nothing, or have failed.
            let both: [Box<dyn Device>; 2] = [Box::new(old), Box::new(self.device.clone())];
            handover(both, &self.laboratory.design).ok();
        }
        Ok(())
    }
}

impl Device for Staged {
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
        let request = Request::deserialize(request).map_err(anyhow::Error::from);
        let answer = request.and_then(|request| self.answer(request));
        answer.map_err(|error| Error::Remote(format!("{error:#}")))
    }
}
