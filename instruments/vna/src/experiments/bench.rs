//! The settings of the simulated bench.

use qreadout_experiment::{Result, Run, Settings};

use crate::scene::{BenchScene, CLOCKS_HZ, Wiring};
use crate::{Driver, Rates, Rig};

/// What a simulated instrument is connected to. A board refuses these settings.
#[derive(Clone, Debug, Settings)]
#[non_exhaustive]
pub struct SimulatedBench {
    /// The rms noise at each ADC, in codes [default: 1].
    #[setting(min = 0, max = 100_000, placeholder = "CODES")]
    pub noise: Option<f64>,

    /// Leaves the REF cable unplugged.
    pub unplug_ref: bool,

    /// The data clock [default: 125MHz].
    #[setting(unit = "Hz", placeholder = "F", min = *CLOCKS_HZ.start(), max = *CLOCKS_HZ.end())]
    pub clock: Option<f64>,
}

impl SimulatedBench {
    pub(super) fn rates(&self, run: &Run) -> Result<Rates> {
        if self.noise.is_some() || self.unplug_ref || self.clock.is_some() {
            run.needs_simulation("a setting of the simulated bench")?;
        }
        let clock_hz = run.sample_rate(self.clock, 1)?.unwrap_or(Rates::CLOCK_HZ);
        Ok(Rates::new(run.design(), clock_hz))
    }

    /// Opens the device. A simulated one has `wiring` at its pins, with `gain` in the DUT path.
    pub(super) fn open(&self, run: &mut Run, wiring: Wiring, gain: f64) -> Result<Driver> {
        let scene = BenchScene {
            clock_hz: self.rates(run)?.clock_hz,
            noise: self.noise,
            has_reference: !self.unplug_ref,
            gain,
            wiring,
        };
        if run.is_simulated() {
            run.used("clock", scene.clock_hz)
                .used("noise", self.noise.unwrap_or(Rig::NOISE_CODES));
        }
        Driver::open(run.open_inputs(scene)?, run.design())
    }
}
