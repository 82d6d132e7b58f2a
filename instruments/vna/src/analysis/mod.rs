//! Analyses of measured values, which need no device.

pub mod fit;

pub(crate) mod spectra;
