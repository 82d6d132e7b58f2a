//! The qubit instrument: I and Q samples in, an IQ point and a state out for each shot.

pub mod model;
#[doc(hidden)]
pub mod source;

#[cfg(feature = "sim")]
mod bench;
mod calibrate;
mod calibration;
mod cli;
mod driver;
mod feed;
mod plan;
mod recording;
mod report;
mod scene;
mod serve;
mod setup;
mod statistics;

use qreadout_experiment::Error;
pub(crate) use cli::Command;
pub use driver::{Counts, Driver, Histogram, Shot};
pub use feed::Feed;
pub use setup::{Axis, Decision, Line, Setup};

/// The I and Q of one sample, in ADC codes.
pub type Sample = [i16; 2];
