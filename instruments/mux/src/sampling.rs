//! The rate of the converters, by which times and frequencies become clocks and register values.

use qreadout_rtl::Parameters;
use qreadout_rtl::mux::{Registers, Sizes};

use qreadout_device::Clocks;

const DEFAULT_CLOCK_HZ: f64 = 250e6;

/// A length of time. A plain number converts to seconds.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Time {
    /// Rounded to the nearest clock.
    Seconds(f64),
    /// Data clocks.
    Clocks(u32),
}

impl From<f64> for Time {
    fn from(seconds: f64) -> Self {
        Self::Seconds(seconds)
    }
}

/// A design, and the rate at which its ADC samples.
#[derive(Clone, Debug)]
pub struct Sampling {
    parameters: Parameters,
    pub(super) sizes: Sizes,
    sample_hz: f64,
}

impl Sampling {
    /// The sample rates that the commands take.
    pub(super) const RATES: std::ops::RangeInclusive<f64> = 1e6..=1e11;

    /// A `mux` design on a data clock of 250 MHz.
    pub fn new(parameters: &Parameters) -> Self {
        let sizes = Sizes::new(parameters);
        Self {
            parameters: parameters.clone(),
            sizes,
            sample_hz: DEFAULT_CLOCK_HZ * f64::from(sizes.lanes),
        }
    }

    /// The same design at another sample rate.
    pub fn at_rate(self, sample_hz: f64) -> Self {
        Self { sample_hz, ..self }
    }

    /// The ADC's samples in a second, which are also those of the waveform store.
    pub fn sample_hz(&self) -> f64 {
        self.sample_hz
    }

    /// The rate of the data clock.
    pub fn clock_hz(&self) -> f64 {
        self.sample_hz / f64::from(self.sizes.lanes)
    }

    pub(super) fn lanes(&self) -> usize {
        self.sizes.lanes as usize
    }

    pub(super) fn registers(&self) -> Registers {
        Registers::declare(&self.parameters).1
    }

    /// The nearest number of clocks, if `time` is from 0 to the timer's reach.
    pub(super) fn clocks_in(&self, time: Time) -> Option<u32> {
        let clocks = match time {
            Time::Seconds(seconds) => (seconds * self.clock_hz()).round(),
            Time::Clocks(clocks) => clocks.into(),
        };
        (0.0..=i32::MAX.into())
            .contains(&clocks)
            .then_some(clocks as u32)
    }

    /// The bus is slow in a simulation, whose bench speeds it up while records leave.
    pub(super) fn simulated_clocks(&self) -> Clocks {
        Clocks::new(self.clock_hz(), self.clock_hz() / 7.3)
    }
}
