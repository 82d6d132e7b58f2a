//! Whole sweeps: the settings, the plan that they round to, and its readings.

mod plan;
mod run;
mod timing;

use num_complex::Complex64;
use qreadout_device::generator::{Generator, Tone};

pub use plan::Plan;

use super::Error;

/// What a sweep is asked to be.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Settings {
    /// The stimulus at each point. For the board's own DAC, 0 dBm stands for its full scale.
    pub tones: Vec<Tone>,
    /// The IF, where generators are used.
    pub if_hz: f64,
    /// The inverse of the summing time. Without it, that is what the point time leaves, or 1 ms.
    pub bandwidth_hz: Option<f64>,
    /// The least seconds from a trigger to the sum. Without it, the generators' settling time.
    pub dead_time: Option<f64>,
    /// The seconds from one point to the next. Without it, the dead time and the sum.
    pub point_time: Option<f64>,
    /// How often the whole sweep is made.
    pub averages: u32,
    /// The power of the local oscillator.
    pub lo_dbm: f64,
}

impl Settings {
    /// A sixteenth of 125 MHz.
    pub const IF_HZ: f64 = 7.8125e6;

    /// One pass through `tones`, with the defaults.
    pub fn new(tones: Vec<Tone>) -> Self {
        Self {
            tones,
            if_hz: Self::IF_HZ,
            bandwidth_hz: None,
            dead_time: None,
            point_time: None,
            averages: 1,
            lo_dbm: 10.0,
        }
    }
}

/// The two generators, which step on trigger 0 and trigger 1.
#[non_exhaustive]
pub struct Generators {
    /// Drives the DUT and the REF path.
    pub stimulus: Box<dyn Generator>,
    /// Drives both mixers, an IF away.
    pub lo: Box<dyn Generator>,
}

impl Generators {
    /// The stimulus and the local oscillator.
    pub fn new(stimulus: impl Generator + 'static, lo: impl Generator + 'static) -> Self {
        Self {
            stimulus: Box::new(stimulus),
            lo: Box::new(lo),
        }
    }
}

/// One point of a sweep, over all its passes.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Reading {
    /// Its place in the plan.
    pub index: usize,
    /// The stimulus.
    pub tone: Tone,
    /// The mean of DUT ÷ REF.
    pub ratio: Complex64,
    /// The passes in that mean.
    pub passes: u32,
    /// An ADC clipped in one of them.
    pub clipped: bool,
}

/// What a sweep measured before it ended.
#[derive(Debug)]
#[non_exhaustive]
pub struct Sweep {
    /// The points that were measured at least once, in the order of the plan.
    pub readings: Vec<Reading>,
    /// The points that were lost to a full queue.
    pub dropped: u64,
    /// It was told to stop.
    pub interrupted: bool,
    /// What ended it early, or else what failed as it ended.
    pub error: Option<Error>,
    /// A message for each generator that could not be switched off, whatever `error` holds.
    pub left_on: Vec<String>,
}
