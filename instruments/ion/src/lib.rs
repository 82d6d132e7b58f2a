//! The ion instrument: camera frames in, the state of each ion out.

#[doc(hidden)]
pub mod calibrate;
pub mod model;
#[doc(hidden)]
pub mod source;

#[cfg(feature = "sim")]
mod bench;
mod calibration;
mod cli;
mod driver;
mod feed;
mod frames;
mod mask;
mod mask_file;
mod report;
mod scene;
#[cfg(feature = "sim")]
mod serial_camera;
mod serve;
mod statistics;
mod trap;

use qreadout_experiment::Error;
pub use calibration::Calibration;
pub(crate) use cli::Command;
pub use driver::{CameraPort, Driver, Pattern, Shot, Window};
pub use feed::Feed;
pub use frames::{Frame, Frames};
pub use mask::{Mask, MaskEntry, MaskError};
pub use mask_file::read_thresholds;
