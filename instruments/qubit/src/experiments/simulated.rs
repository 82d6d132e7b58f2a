//! The simulated qubit that experiments measure when they are given no recording.

use qreadout_experiment::{Error, Result, Run};
use qreadout_formats::units::si;
use qreadout_rtl::qubit::Sizes;

use crate::Sample;
use crate::analysis::{self, Fit};
use crate::calibration::{IntegrationWindow, complex};
use crate::physics::Transmon;
use crate::recording::{Recorded, Shots};
use crate::scene::{self, Series, TransmonScene};

const CALIBRATION_SHOTS: usize = 3000;

pub(super) fn transmon(run: &Run, series: Series) -> Transmon {
    scene::transmon(run.design(), run.seed(), series)
}

/// The samples of a shot that fit in `depth` clocks.
pub(super) fn samples(run: &Run, depth: u32) -> u32 {
    let most = depth * Sizes::new(run.design()).samples_per_clock;
    most.min(transmon(run, Series::Shots).samples() as u32)
}

/// The whole shot, or as much of it as can have weights.
pub(super) fn window(run: &Run) -> IntegrationWindow {
    let transmon = transmon(run, Series::Shots);
    IntegrationWindow {
        rate_hz: Some(transmon.rate_hz()),
        if_hz: transmon.if_hz(),
        ..IntegrationWindow::plain(samples(run, Sizes::new(run.design()).weight_depth))
    }
}

/// The qubit at the device's inputs, whose tone stays on until the end of `window`.
pub(super) fn scene(run: &Run, window: &IntegrationWindow) -> Result<TransmonScene> {
    if run.is_simulated() {
        let rate = transmon(run, Series::Shots).rate_hz();
        if window.rate_hz.is_some_and(|asked| asked != rate) {
            return Err(Error::Setting(format!(
                "the simulated qubit is sampled at {}, and the window is for another rate; \
                 change 'rate' or the calibration, or give 'traces'",
                si(rate, "Hz")
            )));
        }
    }
    Ok(TransmonScene {
        samples: window.delay_samples + window.length_samples,
        averages: None,
    })
}

/// A calibration for [`window`], from other shots than those that are measured.
pub(super) fn calibrate(run: &mut Run, weighted: bool) -> Result<Fit> {
    let (transmon, window) = (transmon(run, Series::Calibration), window(run));
    let recorded = |(state, samples): (u8, Vec<Sample>)| {
        Ok(Recorded {
            samples: samples.iter().map(|s| complex(s.map(f64::from))).collect(),
            label: Some(state),
        })
    };
    let open = move || {
        let shots = transmon.clone().take(CALIBRATION_SHOTS);
        Ok(Box::new(shots.map(recorded)) as Shots)
    };
    run.analyse(move || analysis::calibrate("the simulated qubit", open, Some(window), weighted))?
}
