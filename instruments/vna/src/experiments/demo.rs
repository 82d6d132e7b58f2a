//! The demo: a sweep of a simulated resonator, and its fit.

use qreadout_experiment::{Experiment, Result, Run, Settings};
use serde::Serialize;

use super::{Sweep, SweepSummary};
use crate::scene;

/// Enough for the fit's residual to show.
const NOISE_CODES: f64 = 100.0;

/// Sweeps a simulated notch resonator, and fits it.
#[derive(Clone, Debug, Settings)]
pub(super) struct Demo {
    #[setting(flatten, default = noisy_sweep())]
    sweep: Sweep,
}

#[derive(Serialize)]
pub(super) struct DemoSummary {
    #[serde(flatten)]
    sweep: SweepSummary,
    true_f0_hz: f64,
    true_q_loaded: f64,
}

fn noisy_sweep() -> Sweep {
    let mut sweep = Sweep::default();
    (sweep.fit, sweep.bench.noise) = (true, Some(NOISE_CODES));
    sweep
}

impl Experiment for Demo {
    const NAME: &str = "demo";
    const INSTRUMENT: Option<&str> = super::VNA;
    type Summary = DemoSummary;

    fn run(&self, run: &mut Run) -> Result<DemoSummary> {
        let sweep = self.sweep.run(run)?;
        run.title("A notch resonator near 6 GHz", true);
        if sweep.fit.as_ref().is_some_and(|fit| !fit.resonance) {
            run.fail("the fit did not find the simulated resonance");
        }
        let truth = scene::resonator(false);
        Ok(DemoSummary {
            sweep,
            true_f0_hz: truth.f0_hz,
            true_q_loaded: truth.q_loaded,
        })
    }
}
