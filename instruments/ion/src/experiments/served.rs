//! How `ion` is served.

mod tiqi;

use std::path::Path;

use anyhow::{Context, Result};
use qreadout_rtl::Parameters;
use qreadout_rtl::ion::Sizes;
use serde_json::Value;

use super::scene::{Recorded, Scene};
use super::{Driver, Frames};
use qreadout_device::{Cancel, Device, Shared};
use qreadout_experiment::simulation::Laboratory;
use qreadout_serve::{Recording, Service};

pub(super) const SERVICE: Service = Service {
    compat: Some(tiqi::serve),
    recording: Some(("--frames", read)),
    handover: Some(keep_mask),
    ..Service::new(&["run", "--image"], &["shots", "gate", "timeout"], stage)
};

fn read(path: &Path) -> Result<Recording> {
    let frames = Frames::open(path)?;
    let count = frames.frame_count().try_into();
    let recorded = Recorded {
        size: frames.size(),
        frames: count.context("a run has at most 4,294,967,295 frames")?,
    };
    Ok((Box::new(frames), serde_json::to_value(recorded)?))
}

/// A simulated memory starts at random, where a board's thresholds start at 0.
fn stage(laboratory: &Laboratory, scene: Option<Value>) -> Result<Box<dyn Device>> {
    let design = &laboratory.design;
    let device = Shared::new(laboratory.stage::<Scene>(scene)?, Cancel::default());
    let zeros = vec![0; Sizes::new(design).ions as usize];
    Driver::open(Box::new(device.clone()), design)?.load_thresholds(&zeros)?;
    Ok(Box::new(device))
}

fn keep_mask([old, new]: [Box<dyn Device>; 2], design: &Parameters) -> Result<()> {
    let (mut old, mut new) = (Driver::open(old, design)?, Driver::open(new, design)?);
    old.connection().stop()?;
    new.load_thresholds(&old.held_thresholds(Sizes::new(design).ions as usize)?)?;
    let (mask, thresholds) = old.held()?;
    Ok(new.load(&mask, &thresholds)?)
}
