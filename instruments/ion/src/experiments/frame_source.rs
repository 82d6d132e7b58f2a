//! The settings that `run` and `capture` share.

use std::time::Duration;

use qreadout_experiment::{Acquisition, Kind, Result, Run, Setting, SettingType, Settings, Value};
use qreadout_rtl::ion::Sizes;

use crate::scene::{CameraScene, Series};
use crate::{Driver, Feed, Frames, Pattern};

/// Which of the device's frames are taken.
#[derive(Clone, Debug, Settings)]
#[non_exhaustive]
pub struct FrameSource {
    /// Takes only the frames that start while the gate pin is high.
    pub gate: bool,

    /// Takes the gateware's test pattern instead of the camera; each pixel holds its own x.
    #[setting(placeholder = "WIDTHxHEIGHT")]
    pub pattern: Option<Pattern>,

    /// The longest wait for a frame.
    #[setting(default = Duration::from_secs(10))]
    pub timeout: Duration,
}

impl FrameSource {
    /// Opens the device. A simulated one is shown `frames`, or else `series` from its own camera.
    pub(super) fn open(
        &self,
        run: &mut Run,
        frames: Option<&Frames>,
        series: Series,
    ) -> Result<Driver> {
        if run.is_simulated() {
            run.no_effect(&["gate"], "in a simulation, whose gate pin is always high");
        }
        if let Some(Pattern { width, height, .. }) = self.pattern {
            let lanes = Sizes::new(run.design()).pixels_per_clock as usize;
            run.used("pattern", [width.next_multiple_of(lanes), height]);
        }
        let device = match (frames, self.pattern) {
            (Some(frames), _) => run.play(Feed::files(run.design(), frames))?,
            (None, Some(_)) => run.open_inputs(CameraScene::Pattern)?,
            (None, None) => run.open_inputs(CameraScene::Camera(series))?,
        };
        let mut driver = Driver::open(device, run.design())?;
        driver.connection().stop()?;
        driver.set_gated(self.gate)?;
        driver.set_pattern(self.pattern)?;
        Ok(driver)
    }

    /// The wait for `frames` of them.
    pub(super) fn acquisition(&self, frames: u32) -> Acquisition {
        Acquisition::new(frames.into(), "frames", self.timeout).remedy(match self.gate {
            true => "check the gate pin and the camera's trigger, or raise 'timeout'",
            false => "check the camera and its trigger, or raise 'timeout'",
        })
    }
}

impl SettingType for Pattern {
    const KIND: Kind = Kind::Numbers;

    fn parse(value: &Value, _: &Setting) -> Result<Self, String> {
        let longest = Sizes::LONGEST_SIDE as usize;
        let side = |text: &str| {
            let side = text.trim().parse().ok();
            side.filter(|side| (1..=longest).contains(side))
        };
        let text = value.to_string();
        text.split_once(['x', 'X', ','])
            .and_then(|(width, height)| Some(Self::new(side(width)?, side(height)?)))
            .ok_or_else(|| {
                format!("write the size like 128x128, with 1 to {longest} pixels a side")
            })
    }

    fn value(&self) -> Option<Value> {
        [self.width, self.height].value()
    }
}
