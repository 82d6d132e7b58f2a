//! The spectrum instrument: samples in, averaged spectra and correlations out.

pub mod model;
#[doc(hidden)]
pub mod source;

mod average;
#[cfg(feature = "sim")]
mod bench;
mod cli;
mod driver;
mod feed;
#[cfg(feature = "sim")]
mod memory_model;
mod mollow;
mod report;
mod samples;
mod scene;
mod serve;
mod settings;
mod sinad;
mod window;

use qreadout_experiment::Error;
pub use average::{Average, Spectra};
pub(crate) use cli::Command;
pub use driver::{Capture, Counts, Driver, Pattern};
pub use feed::Feed;
pub use settings::{Averaging, Trigger};
pub use sinad::Tone;
pub use window::Window;
