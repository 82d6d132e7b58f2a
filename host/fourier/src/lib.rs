//! Fourier transforms of `f64`, which are not normalised.
//!
//! RustFFT is generic, so every crate that plans a transform compiles all of its algorithms again.
//! Planning here has them compiled once.

use std::sync::Arc;

use rustfft::{Fft, FftPlanner};

/// A transform of one length, which `process` does in place.
pub type Transform = Arc<dyn Fft<f64>>;

/// The transform with the kernel exp(−2πi k n ÷ `length`).
#[inline(never)]
pub fn forward(length: usize) -> Transform {
    FftPlanner::new().plan_fft_forward(length)
}

/// The transform with the kernel exp(2πi k n ÷ `length`).
#[inline(never)]
pub fn inverse(length: usize) -> Transform {
    FftPlanner::new().plan_fft_inverse(length)
}
