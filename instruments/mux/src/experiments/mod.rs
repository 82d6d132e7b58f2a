//! The experiments of `mux`: their settings and their summaries, in SI units.
//!
//! ```
//! # mod qreadout { pub use {qreadout_experiment as experiment, qreadout_mux as mux}; }
//! # #[cfg(feature = "sim")] {
//! use qreadout::experiment::{Input, Memory, Station};
//! use qreadout::mux::{self, experiments::RunSequence};
//!
//! let sequence = "[[qubit]]\nfrequency = \"5.9GHz\"\n[[step]]\nacquire = 0";
//! let mut settings = RunSequence::default();
//! settings.sequence = Some(Input::bytes("sequence", sequence));
//! settings.shots = 20;
//!
//! let mut results = Memory::new();
//! let summary = Station::open(mux::experiments(), "sim")?.run(&settings, &mut results)?;
//! assert_eq!(summary.recorded.state_rows, 20);
//! assert_eq!(results.values::<u8>("states")?.len(), 20);
//! # }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod calibrate;
mod capture;
mod demo;
mod demodulate;
mod generators;
mod reader;
mod results;
mod rows;
mod run;
mod summary;

use qreadout_device::Device;
use qreadout_experiment::{Experiments, Result, Run, Served};
use qreadout_rtl::mux::INSTRUMENT;

use crate::physics::ChipScene;
use crate::{Calibration, Driver, Sampling};

pub use crate::program::SweptValues;
pub use calibrate::{Calibrate, CalibrateSummary, FidelitySummary};
pub use capture::{Capture, CaptureSummary};
pub(crate) use demo::sequence as demo_sequence;
pub use demo::{Demo, DemoSummary};
pub use demodulate::{Demodulate, DemodulateSummary, PlaybackSummary};
pub use generators::Generators;
pub use run::{FaultSummary, RunSequence, RunSummary};
pub use summary::{RecordedSummary, SequenceSummary, ToneSummary};

const MUX: Option<&str> = Some(INSTRUMENT.name());

const SERVED: Served = Served {
    settings: Some(&["shots", "triggered", "limit", "excited", "timeout"]),
    initial: |_, _| vec![("shots", 100.0)],
    ..Served::new("run")
};

/// The instrument with all its experiments, for a `Station` or a `Registry`.
pub fn experiments() -> Experiments {
    Experiments::with_scene::<ChipScene>(INSTRUMENT, SERVED)
        .with::<Demodulate>()
        .with::<Calibrate>()
        .with::<RunSequence>()
        .with::<Capture>()
        .with_demo::<Demo>()
}

/// The design at the board's sample rate, or else at the `rate` that was asked for.
fn sampling(run: &mut Run, rate: Option<f64>) -> Result<Sampling> {
    let default = Sampling::new(run.design());
    let rate = run.sample_rate(rate, default.sizes.lanes)?;
    let rate = rate.unwrap_or(default.sample_hz());
    run.used("rate", rate);
    Ok(default.at_rate(rate))
}

/// The seed of the simulated chip. A board does not use one.
fn chip_seed(run: &Run) -> u64 {
    if run.is_simulated() { run.seed() } else { 0 }
}

fn calibrated(run: &Run, device: Box<dyn Device>, calibration: &Calibration) -> Result<Driver> {
    let mut driver = Driver::open(device, run.design())?;
    driver.load_calibration(calibration)?;
    Ok(driver)
}
