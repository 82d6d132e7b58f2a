//! What a simulated instrument's own converters see.

use serde::{Deserialize, Serialize};

use super::Feed;
use crate::physics::{Source, Triplet};
use qreadout_device::Stimulus;
use qreadout_experiment::Result;
use qreadout_experiment::simulation::{Scene, SimulatedSetup};

/// The drive of the simulated qubit.
const RABI_HZ: f64 = 60e6;

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum ConverterScene {
    /// A Mollow triplet under noise, and the word on the trigger lines.
    Fluorescence { trigger_word: u8 },
    /// No samples, for a command that takes none.
    Nothing,
}

impl Scene for ConverterScene {
    fn usual(_: &SimulatedSetup) -> Result<Self> {
        Ok(Self::Fluorescence { trigger_word: 0 })
    }

    fn stimulus(self, setup: &SimulatedSetup) -> Result<impl Stimulus + 'static> {
        let design = &setup.design;
        Ok(match self {
            Self::Fluorescence { trigger_word } => {
                let source = Source::new(design, Triplet::new(RABI_HZ), setup.seed);
                Feed::physics(design, source).trigger_word(trigger_word)
            }
            Self::Nothing => Feed::samples(design, Vec::new()),
        })
    }
}
