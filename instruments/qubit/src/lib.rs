//! The qubit instrument: I and Q samples in, an IQ point and a state out for each shot.
//!
//! [`experiments`](mod@experiments) work in SI units and the input's own. [`Driver`] works in the
//! hardware's.
#![cfg_attr(not(feature = "sim"), allow(dead_code))]

pub mod experiments;
pub mod model;
#[doc(hidden)]
pub mod physics;

mod analysis;
#[cfg(feature = "sim")]
mod bench;
mod calibration;
mod driver;
mod feed;
mod plan;
mod recording;
mod report;
mod scene;
mod setup;

pub use driver::{Counts, Driver, Histogram, Shot};
pub use experiments::experiments;
pub use feed::Feed;
#[doc(hidden)]
pub use physics as source;
pub use setup::{Axis, Decision, DecisionLine, DecisionLine as Line, Setup};

/// The I and Q of one sample, in ADC codes.
pub type Sample = [i16; 2];
