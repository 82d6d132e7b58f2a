//! What a simulated instrument's own converters see.

use qreadout_device::Stimulus;
use qreadout_experiment::simulation::{Scene, SimulatedSetup};
use qreadout_experiment::{Error, Result};
use qreadout_rtl::Parameters;
use qreadout_rtl::qubit::Sizes;
use serde::{Deserialize, Serialize};

use super::Feed;
use super::physics::Transmon;

/// A transmon, prepared in each of its states in turn.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct TransmonScene {
    /// The tone stays on for at least this many samples.
    pub samples: u32,
    /// The shots in each averaged trace, if traces are captured.
    pub averages: Option<u32>,
}

/// Independent series of shots, so that a calibration is judged on shots it has not seen.
pub(super) enum Series {
    Calibration,
    Shots,
}

pub(super) fn transmon(design: &Parameters, seed: u64, series: Series) -> Transmon {
    Transmon::new(design, seed.wrapping_mul(2).wrapping_add(series as u64))
}

impl Scene for TransmonScene {
    fn usual(_: &SimulatedSetup) -> Result<Self> {
        Ok(Self::default())
    }

    fn stimulus(self, setup: &SimulatedSetup) -> Result<impl Stimulus + 'static> {
        let design = &setup.design;
        let most =
            (Sizes::LONGEST_DELAY + Sizes::LONGEST_WINDOW) * Sizes::new(design).samples_per_clock;
        if self.samples > most {
            return Err(Error::BadInput(format!(
                "a shot has at most {most} samples"
            )));
        }
        let transmon = transmon(design, setup.seed, Series::Shots);
        let samples = transmon.samples().max(self.samples as usize);
        let feed = Feed::physics(design, transmon.lasting(samples));
        Ok(self.averages.into_iter().fold(feed, Feed::averaged))
    }
}
