//! Fits and statistics, which need no device.

mod discriminant;
mod filter;
mod fit;
pub(crate) mod statistics;

pub(crate) use fit::{Fit, calibrate};
