//! The experiments of the ion instrument.

mod calibrate;
mod camera;
mod capture;
mod demo;
mod frame_source;
mod masks;
mod run;
mod served;
mod shots;

use qreadout_experiment::Experiments;
use qreadout_rtl::ion::INSTRUMENT;

use crate::scene::CameraScene;
pub use calibrate::{Calibrate, CalibrateSummary};
pub use camera::{Camera, CameraSummary, LineEnd};
pub use capture::{Capture, CaptureSummary};
pub use demo::{Demo, DemoSummary};
pub use frame_source::FrameSource;
pub use run::Readout;
pub use shots::ReadoutSummary;

const INSTRUMENT_NAME: Option<&str> = Some(INSTRUMENT.name());

/// The instrument with all its experiments, for a station or a registry.
pub fn experiments() -> Experiments {
    Experiments::with_scene::<CameraScene>(INSTRUMENT, served::SERVED)
        .with::<Calibrate>()
        .with::<Readout>()
        .with::<Capture>()
        .with::<Camera>()
        .with_demo::<Demo>()
}
