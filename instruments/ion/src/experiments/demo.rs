//! `demo ion`, and the calibration of its camera.

use std::convert::Infallible;
use std::time::Duration;

use anyhow::Result;

use super::{calibrate, shots};
use qreadout_experiment::{Job, Outcome};
use qreadout_formats::npy;
use crate::calibrate::Fit;
use crate::report::{self, percent};
use crate::scene::{self, Stack};
use crate::source::Source;
use crate::{Driver, Feed};

const CALIBRATION_FRAMES: usize = 1000;
const SHOTS: u32 = 1000;

pub(super) fn camera(job: &Job, stack: Stack) -> Result<Source> {
    scene::camera(&job.parameters, job.seed, stack)
}

/// Calibrates the simulated camera, with no labels.
pub(super) fn calibrate(job: &Job, seed: u64) -> Result<Fit> {
    let camera = scene::camera(&job.parameters, seed, Stack::Calibration)?;
    let options = calibrate::options(camera.scene().ions.len(), &job.parameters);
    let frames: Vec<_> = camera
        .take(CALIBRATION_FRAMES)
        .map(|exposure| exposure.frame)
        .collect();
    let open = || Ok::<_, Infallible>(frames.iter().cloned().map(Ok));
    Ok(crate::calibrate::calibrate(open, &options)?)
}

pub(super) fn demo(job: &mut Job) -> Result<Outcome> {
    let mut outcome = Outcome::new("A chain of ions on an EMCCD", true);
    let fit = calibrate(job, job.seed)?;
    let (calibration, camera) = (&fit.calibration, camera(job, Stack::Shots)?);
    let thresholds = calibration.thresholds.clone().unwrap_or_default();
    let [masks, _] = report::calibration(&fit);
    outcome.section(masks);
    outcome.section(report::frame(
        "One shot",
        &camera.clone().expose().frame,
        None,
    ));

    let exposures = camera.clone().take(SHOTS as usize);
    let truth: Vec<u8> = exposures
        .flat_map(|exposure| exposure.states)
        .map(u8::from)
        .collect();
    npy::write(&job.out, "true_states.npy", &[thresholds.len()], &truth)?;

    let device = job.open(Feed::physics(&job.parameters, camera))?;
    let mut driver = Driver::open(device, &job.parameters)?;
    driver.load(&calibration.mask, &thresholds)?;
    driver.expect_size(Some((calibration.width, calibration.height)))?;

    // Rows are the true state and columns the state read, dark first.
    let mut confusion = [[0_u64; 2]; 2];
    let limits = (SHOTS, Duration::from_secs(1));
    shots::take(
        &mut driver,
        limits,
        &thresholds,
        job,
        &mut outcome,
        |shot| {
            let truth = truth.iter().skip(shot.number as usize * shot.states.len());
            for (&prepared, read) in truth.zip(&shot.states) {
                if let Some(read) = *read {
                    confusion[usize::from(prepared)][usize::from(read)] += 1;
                }
            }
        },
    )?;

    let right =
        |state: usize| confusion[state][state] as f64 / confusion[state].iter().sum::<u64>() as f64;
    let fidelity = (right(0) + right(1)) / 2.0;
    calibrate::describe(&fit, job, &mut outcome)?;
    outcome
        .value("fidelity", fidelity)
        .value("confusion", confusion)
        .headline("Error against the true states", percent(1.0 - fidelity));
    Ok(outcome)
}
