//! The spectrum instrument: samples in, averaged spectra and correlations out.
#![cfg_attr(not(feature = "sim"), allow(dead_code))]

pub mod experiments;
pub mod model;
#[doc(hidden)]
pub mod physics;

mod analysis;
mod average;
#[cfg(feature = "sim")]
mod bench;
mod driver;
mod feed;
#[cfg(feature = "sim")]
mod memory_model;
mod report;
mod samples;
mod scene;
mod settings;
mod window;

use qreadout_experiment::Error;

pub use analysis::sinad::Tone;
pub use average::{Average, Spectra};
pub use driver::{Capture, Counts, Driver, Pattern};
pub use experiments::experiments;
pub use feed::Feed;
#[doc(hidden)]
pub use physics as source;
pub use settings::{Averaging, Trigger};
pub use window::{SpectralWindow, SpectralWindow as Window};
