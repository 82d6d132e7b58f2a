//! How `ion` is served.

use qreadout_device::Device;
use qreadout_experiment::simulation::Recording;
use qreadout_experiment::{Input, Result, Served};
use qreadout_rtl::Parameters;
use qreadout_rtl::ion::Sizes;

use crate::scene::Recorded;
use crate::{Driver, Frames};

pub(super) const SERVED: Served = Served {
    switches: &["image"],
    settings: Some(&["shots", "gate", "timeout"]),
    recording: Some(("frames", read)),
    power_on: Some(clear_thresholds),
    handover: Some(keep_mask),
    ..Served::new("run")
};

fn read(input: &Input) -> Result<Recording> {
    let frames = Frames::open(input)?;
    let recorded = serde_json::to_value(Recorded::of(&frames)?)?;
    Ok((Box::new(frames), recorded))
}

/// A simulated memory starts at random, where a board's thresholds start at 0.
fn clear_thresholds(device: Box<dyn Device>, design: &Parameters) -> Result<()> {
    let zeros = vec![0; Sizes::new(design).ions as usize];
    Driver::open(device, design)?.load_thresholds(&zeros)
}

fn keep_mask([old, new]: [Box<dyn Device>; 2], design: &Parameters) -> Result<()> {
    let (mut old, mut new) = (Driver::open(old, design)?, Driver::open(new, design)?);
    old.connection().stop()?;
    new.load_thresholds(&old.held_thresholds(Sizes::new(design).ions as usize)?)?;
    let (mask, thresholds) = old.held()?;
    new.load(&mask, &thresholds)
}
