//! A [`Chip`] as far as the pins see it, which is what a server is sent.

use anyhow::{Result, ensure};
use serde::{Deserialize, Serialize};

use super::Chip;
use super::chip::Site;
use qreadout_device::Stimulus;
use qreadout_experiment::simulation::{self, Laboratory};
use crate::Sampling;
use crate::sequence::{Sequence, Steps};

const MOST_QUBITS: usize = 16;

#[derive(Serialize, Deserialize)]
pub(in crate) struct Scene {
    sample_hz: f64,
    populations: [f64; 2],
    noise: f64,
    t1: f64,
    seed: u64,
    sites: Vec<Site>,
    delay: u16,
}

impl From<&Chip> for Scene {
    fn from(chip: &Chip) -> Self {
        Self {
            sample_hz: chip.sampling.sample_hz(),
            populations: chip.populations,
            noise: chip.noise,
            t1: chip.t1,
            seed: chip.seed,
            sites: chip.sites.clone(),
            delay: chip.delay as u16,
        }
    }
}

impl laboratory::Scene for Scene {
    fn usual(laboratory: &Laboratory) -> Result<Self> {
        let sampling = Sampling::new(&laboratory.design);
        let sequence = crate::experiments::demo_sequence(&sampling, Steps::new());
        Ok(Self::from(&Chip::for_sequence(
            &sequence,
            &sampling,
            laboratory.seed,
        )?))
    }

    fn stimulus(self, laboratory: &Laboratory) -> Result<impl Stimulus + 'static> {
        ensure!(
            self.sites.len() <= MOST_QUBITS && Sampling::RATES.contains(&self.sample_hz),
            "a chip has at most {MOST_QUBITS} qubits, and is sampled at 1 MS/s to 100 GS/s"
        );
        let sampling = Sampling::new(&laboratory.design).at_rate(self.sample_hz);
        let mut chip = Chip::for_sequence(&Sequence::new(Steps::new()), &sampling, self.seed)?;
        (chip.populations, chip.noise, chip.t1) = (self.populations, self.noise, self.t1);
        (chip.sites, chip.delay) = (self.sites, self.delay.into());
        Ok(chip)
    }
}
