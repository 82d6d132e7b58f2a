//! The commands `qreadout ion ...`.

mod calibrate;
mod camera;
mod capture;
mod demo;
mod run;
mod shots;

use std::time::Duration;

use anyhow::Result;
use clap::{Args, Subcommand};
use qreadout_rtl::ion::Sizes;

use super::scene::{Scene, Stack};
use super::{Driver, Feed, Frames, Pattern};
use qreadout_experiment::{Commands, Context, Job, Outcome, Published, WithTarget};
use qreadout_serve::Service;
use qreadout_formats::units;

const NAME: &str = qreadout_rtl::ion::INSTRUMENT.name();

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Finds the ions in a stack of frames, and makes their masks and thresholds
    #[command(after_help = "Example:\n  qreadout ion calibrate frames.npy --ions 5 --out cal")]
    Calibrate(WithTarget<calibrate::Calibrate>),
    /// Reads each ion's state from frames, through the gateware
    #[command(
        after_help = "Example:\n  qreadout ion run frames.npy --calibration cal/calibration.toml --out run"
    )]
    Run(WithTarget<run::Run>),
    /// Saves frames from the device
    #[command(after_help = "Example:\n  qreadout ion capture --shots 500 --out stack")]
    Capture(WithTarget<capture::Capture>),
    /// Sends a line to the camera and prints its reply
    #[command(after_help = "Example:\n  qreadout ion camera help")]
    Camera(WithTarget<camera::Camera>),
}

impl Commands for Command {
    const SERVICE: &'static Service = &super::serve::SERVICE;

    fn run(self, context: &Context) -> Result<Published> {
        match self {
            Self::Calibrate(command) => command.run(NAME, context, calibrate::Calibrate::work),
            Self::Run(command) => command.run(NAME, context, run::Run::work),
            Self::Capture(command) => command.run(NAME, context, capture::Capture::work),
            Self::Camera(command) => command.run(NAME, context, camera::Camera::work),
        }
    }

    fn demo(job: &mut Job) -> Result<Outcome> {
        demo::demo(job)
    }
}

/// Which of the device's frames are taken.
#[derive(Args)]
struct Acquisition {
    /// Takes only the frames that start while the gate pin is high
    #[arg(long)]
    gate: bool,

    /// Takes the gateware's test pattern instead of the camera; each pixel holds its own x
    #[arg(long, value_name = "WIDTHxHEIGHT", value_parser = parse_pattern)]
    pattern: Option<Pattern>,

    /// The longest wait for a frame
    #[arg(long, value_name = "TIME", default_value = "10s", value_parser = units::duration)]
    timeout: Duration,
}

impl Acquisition {
    /// Opens the device. A simulated one is shown `frames`, or else `stack` from its own camera.
    fn open(&self, job: &Job, frames: Option<&Frames>, stack: Stack) -> Result<Driver> {
        let device = match (frames, self.pattern) {
            (Some(frames), _) => job.open(Feed::files(&job.parameters, frames))?,
            (None, Some(_)) => job.acquire(Scene::Pattern)?,
            (None, None) => job.acquire(Scene::Camera(stack))?,
        };
        let mut driver = Driver::open(device, &job.parameters)?;
        driver.connection().stop()?;
        driver.set_gated(self.gate)?;
        driver.set_pattern(self.pattern)?;
        Ok(driver)
    }
}

fn parse_pattern(text: &str) -> Result<Pattern, String> {
    let longest = Sizes::LONGEST_SIDE as usize;
    let side = |text: &str| {
        text.trim()
            .parse()
            .ok()
            .filter(|side| (1..=longest).contains(side))
    };
    text.split_once(['x', 'X', ','])
        .and_then(|(width, height)| Some(Pattern::new(side(width)?, side(height)?)))
        .ok_or_else(|| format!("write the size like 128x128, with 1 to {longest} pixels a side"))
}
