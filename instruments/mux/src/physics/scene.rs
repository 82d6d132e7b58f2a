//! A [`Chip`] as far as the pins see it, which is what a server is sent.

use serde::{Deserialize, Serialize};

use super::Chip;
use super::chip::Site;
use crate::Sampling;
use crate::sequence::{Sequence, Steps};
use qreadout_device::Stimulus;
use qreadout_experiment::simulation::{Scene, SimulatedSetup};
use qreadout_experiment::{Error, Result};

const MOST_QUBITS: usize = 16;

#[derive(Serialize, Deserialize)]
pub(crate) struct ChipScene {
    sample_hz: f64,
    populations: [f64; 2],
    noise: f64,
    t1: f64,
    seed: u64,
    sites: Vec<Site>,
    delay: u16,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    trigger_rate: Option<f64>,
}

impl From<&Chip> for ChipScene {
    fn from(chip: &Chip) -> Self {
        Self {
            sample_hz: chip.sampling.sample_hz(),
            populations: chip.populations,
            noise: chip.noise,
            t1: chip.t1,
            seed: chip.seed,
            sites: chip.sites.clone(),
            delay: chip.delay as u16,
            trigger_rate: chip.trigger_rate,
        }
    }
}

impl Scene for ChipScene {
    fn usual(setup: &SimulatedSetup) -> Result<Self> {
        let sampling = Sampling::new(&setup.design);
        let sequence = crate::experiments::demo_sequence(&sampling, Steps::new());
        let chip = Chip::for_sequence(&sequence, &sampling, setup.seed)?;
        Ok(Self::from(&chip))
    }

    fn stimulus(self, setup: &SimulatedSetup) -> Result<impl Stimulus + 'static> {
        if self.sites.len() > MOST_QUBITS || !Sampling::RATES.contains(&self.sample_hz) {
            return Err(Error::BadInput(format!(
                "a chip has at most {MOST_QUBITS} qubits, and is sampled at 1 MS/s to 100 GS/s"
            )));
        }
        let sampling = Sampling::new(&setup.design).at_rate(self.sample_hz);
        let mut chip = Chip::for_sequence(&Sequence::new(Steps::new()), &sampling, self.seed)?;
        (chip.populations, chip.noise, chip.t1) = (self.populations, self.noise, self.t1);
        (chip.sites, chip.delay) = (self.sites, self.delay.into());
        chip.trigger_rate = self.trigger_rate;
        Ok(chip)
    }
}
