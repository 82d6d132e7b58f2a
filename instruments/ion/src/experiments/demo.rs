//! `demo ion`, and the calibration of its camera.

use std::sync::{Arc, LazyLock};

use qreadout_experiment::{Array, Experiment, Result, Run, Settings};
use serde::Serialize;

use super::shots::{ReadoutSummary, Shots};
use super::{FrameSource, calibrate};
use crate::analysis::Fit;
use crate::report::{self, percent};
use crate::scene::{self, Series};
use crate::{Driver, Feed};

const CALIBRATION_FRAMES: usize = 1000;
const SHOTS: u32 = 1000;

/// Calibrates on a simulated chain of ions, reads it, and compares with the true states.
#[derive(Clone, Debug, Settings)]
#[non_exhaustive]
pub struct Demo {}

/// What the [`Demo`] found.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct DemoSummary {
    /// What any readout gives.
    #[serde(flatten)]
    pub readout: ReadoutSummary,
    /// Each ion's `[x, y]`, counted from 1.
    pub positions: Vec<[f64; 2]>,
    /// The fraction of wrong states that the calibration expects.
    pub estimated_error: Option<f64>,
    /// The fraction of states that were read correctly, averaged over dark and bright.
    pub fidelity: f64,
    /// How often each true state (row) was read as each state (column), dark first.
    pub confusion: [[u64; 2]; 2],
}

impl Experiment for Demo {
    const NAME: &str = "demo";
    const INSTRUMENT: Option<&str> = super::INSTRUMENT_NAME;
    type Summary = DemoSummary;

    fn run(&self, run: &mut Run) -> Result<DemoSummary> {
        run.title("A chain of ions on an EMCCD", true);
        let fit = calibrate_camera(run, run.seed())?;
        let camera = scene::camera(run.design(), run.seed(), Series::Shots)?;
        let calibration = &fit.calibration;
        let thresholds = calibration.thresholds.clone().unwrap_or_default();
        let [masks, _] = report::calibration(&fit);
        let first = camera.clone().expose().frame;
        run.section(masks)
            .section(report::frame("One shot", &first, None));

        let device = run.play(Feed::physics(run.design(), camera.clone()))?;
        let mut driver = Driver::open(device, run.design())?;
        let size = Some((calibration.width, calibration.height));
        driver.load(&calibration.mask, &thresholds)?;
        driver.expect_size(size)?;

        let true_states = Array::new("true_states", &["frame", "ion"]);
        let true_states = run.rows::<u8>(true_states, &[thresholds.len()])?;
        let mut confusion = [[0_u64; 2]; 2];
        let mut acquisition = FrameSource::default().acquisition(SHOTS);
        let mut taken = Shots::start(run, &mut driver, SHOTS, &thresholds, size)?;
        // The simulated camera waits for the host, so no shot is dropped and the two stay in step.
        for exposure in camera {
            let Some(shot) = taken.next(run, &mut acquisition, &mut driver)? else {
                break;
            };
            for (prepared, read) in exposure.states.into_iter().zip(shot.states) {
                run.append(&true_states, &[prepared.into()]);
                if let Some(read) = read {
                    confusion[usize::from(prepared)][usize::from(read)] += 1;
                }
            }
        }
        let readout = taken.finish(run, &mut driver)?;

        let right = |state: usize| {
            confusion[state][state] as f64 / confusion[state].iter().sum::<u64>() as f64
        };
        let fidelity = (right(0) + right(1)) / 2.0;
        calibrate::save(run, &fit)?;
        run.headline("Error against the true states", percent(1.0 - fidelity));
        Ok(DemoSummary {
            readout,
            estimated_error: fit.estimated_error(),
            positions: fit.calibration.positions,
            fidelity,
            confusion,
        })
    }
}

/// Calibrates the simulated camera, with no labels.
pub(super) fn calibrate_camera(run: &mut Run, seed: u64) -> Result<Fit> {
    let camera = scene::camera(run.design(), seed, Series::Calibration)?;
    let options = calibrate::options(camera.scene().ions.len(), run.design());
    // The frames are made once, in the first pass of the analysis.
    let frames = Arc::new(LazyLock::new(move || {
        let exposures = camera.take(CALIBRATION_FRAMES);
        Vec::from_iter(exposures.map(|exposure| exposure.frame))
    }));
    let open = move || {
        let frames = frames.clone();
        (0..frames.len()).map(move |index| Ok(frames[index].clone()))
    };
    calibrate::fit(run, open, options, None)
}
