//! What a simulated instrument's own camera shows.

use anyhow::{Result, ensure};
use qreadout_rtl::Parameters;
use qreadout_rtl::ion::Sizes;
use serde::{Deserialize, Serialize};

use super::source::{Emccd, Source};
use super::{Feed, Frames};
use qreadout_device::Stimulus;
use qreadout_experiment::simulation::{self, Laboratory};

const IONS: u32 = 60;

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Scene {
    /// The laboratory's frames if it has any, and otherwise a chain of ions.
    Camera(Stack),
    /// No frames, since the hardware makes its own.
    Pattern,
    /// No frames, and a serial port of this speed.
    Commands { baud: f64 },
}

/// Two independent series of frames, so that a calibration is judged on frames it has not seen.
#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Stack {
    Calibration,
    Shots,
}

/// What a server says of the frames that it plays.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) struct Recorded {
    pub size: (usize, usize),
    pub frames: u32,
}

/// A camera that looks at a chain of 60 ions, or of as many as the design holds.
pub(super) fn camera(design: &Parameters, seed: u64, stack: Stack) -> Result<Source> {
    let sizes = Sizes::new(design);
    let chain = Source::demo(IONS.min(sizes.ions) as usize, 0);
    let seed = seed.wrapping_mul(2).wrapping_add(stack as u64);
    let sensor = Emccd::with_pixel_bits(sizes.pixel_bits);
    Ok(Source::new(chain.scene().clone(), sensor, seed)?)
}

impl laboratory::Scene for Scene {
    fn usual(_: &Laboratory) -> Result<Self> {
        Ok(Self::Camera(Stack::Shots))
    }

    fn stimulus(self, laboratory: &Laboratory) -> Result<impl Stimulus + 'static> {
        let design = &laboratory.design;
        Ok(match (self, laboratory.recording::<Frames>()) {
            (Self::Camera(_), Some(frames)) => Feed::files(design, frames),
            (Self::Camera(stack), None) => {
                Feed::physics(design, camera(design, laboratory.seed, stack)?)
            }
            (Self::Pattern, _) => Feed::unplugged(design),
            (Self::Commands { baud }, _) => {
                ensure!(
                    baud >= 1.0,
                    "the baud rate is {baud}, and must be at least 1"
                );
                Feed {
                    baud,
                    ..Feed::frames(design, Vec::new())
                }
            }
        })
    }
}
