//! Fits that need no device.

pub(crate) mod mollow;
pub(crate) mod sinad;
