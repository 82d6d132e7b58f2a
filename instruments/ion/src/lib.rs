//! The ion instrument: camera frames in, the state of each ion out.

// Without a simulator, nothing reads a feed.
#![cfg_attr(not(feature = "sim"), allow(dead_code))]

#[doc(hidden)]
pub mod analysis;
pub mod experiments;
pub mod model;
#[doc(hidden)]
pub mod physics;

#[cfg(feature = "sim")]
mod bench;
mod calibration;
mod driver;
mod feed;
mod frames;
mod mask;
mod mask_file;
mod report;
mod scene;
#[cfg(feature = "sim")]
mod serial_camera;

pub use calibration::Calibration;
pub use driver::{CameraPort, Driver, ImageWindow, ImageWindow as Window, Pattern, Shot};
pub use experiments::experiments;
pub use feed::Feed;
pub use frames::{Frame, Frames};
pub use mask::{Mask, MaskEntry, MaskError};
pub use mask_file::read_thresholds;
#[doc(hidden)]
pub use {analysis as calibrate, physics as source};
