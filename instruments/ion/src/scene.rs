//! What a simulated instrument's own camera shows.

use qreadout_rtl::Parameters;
use qreadout_rtl::ion::Sizes;
use serde::{Deserialize, Serialize};

use super::physics::{Emccd, Source};
use super::{Feed, Frames};
use qreadout_device::Stimulus;
use qreadout_experiment::simulation::{Scene, SimulatedSetup};
use qreadout_experiment::{Error, Result};

const IONS: u32 = 60;

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum CameraScene {
    /// The server's recorded frames if it has any, and otherwise a chain of ions.
    Camera(Series),
    /// No frames, since the hardware makes its own.
    Pattern,
    /// No frames, and a serial port of this speed.
    Commands { baud: f64 },
}

/// Two independent series of frames, so that a calibration is judged on frames it has not seen.
#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Series {
    Calibration,
    Shots,
}

/// The size and the number of the frames in a file. A server tells its clients this.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) struct Recorded {
    pub size: (usize, usize),
    pub frames: u32,
}

impl Recorded {
    pub fn of(frames: &Frames) -> Result<Self> {
        let too_many = |_| Error::BadInput("a run has at most 4,294,967,295 frames".into());
        Ok(Self {
            size: frames.size(),
            frames: frames.frame_count().try_into().map_err(too_many)?,
        })
    }
}

/// A camera that looks at a chain of 60 ions, or of as many as the design holds.
pub(super) fn camera(design: &Parameters, seed: u64, series: Series) -> Result<Source> {
    let sizes = Sizes::new(design);
    let chain = Source::demo(IONS.min(sizes.ions) as usize, 0);
    let seed = seed.wrapping_mul(2).wrapping_add(series as u64);
    let sensor = Emccd::with_pixel_bits(sizes.pixel_bits);
    Source::new(chain.scene().clone(), sensor, seed)
        .map_err(|error| Error::BadInput(error.to_string()))
}

impl Scene for CameraScene {
    fn usual(_: &SimulatedSetup) -> Result<Self> {
        Ok(Self::Camera(Series::Shots))
    }

    fn stimulus(self, setup: &SimulatedSetup) -> Result<impl Stimulus + 'static> {
        let design = &setup.design;
        Ok(match (self, setup.recording::<Frames>()) {
            (Self::Camera(_), Some(frames)) => Feed::files(design, frames),
            (Self::Camera(series), None) => {
                Feed::physics(design, camera(design, setup.seed, series)?)
            }
            (Self::Pattern, _) => Feed::unplugged(design),
            (Self::Commands { baud }, _) if baud >= 1.0 => Feed {
                baud,
                ..Feed::frames(design, Vec::new())
            },
            (Self::Commands { baud }, _) => {
                let message = format!("the baud rate is {baud}, and must be at least 1");
                return Err(Error::BadInput(message));
            }
        })
    }
}
