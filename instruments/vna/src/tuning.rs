//! Frequencies and times in the hardware's units, and sums over whole periods.

use std::ops::RangeInclusive;

use qreadout_formats::units::si;
use qreadout_rtl::Parameters;
use qreadout_rtl::vna::{Filter, Sizes};

use super::Error;

const TURN: f64 = (1_u64 << 32) as f64;
/// How many counts of periods are tried on each side of the nominal one.
const SEARCHED: u64 = 2048;

/// The clock of a design, and what follows from it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Rates {
    /// The design's sizes.
    pub sizes: Sizes,
    /// The data clock.
    pub clock_hz: f64,
}

/// A sum of whole periods that is also whole clocks, so that DC and harmonics fall on its nulls.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct SumWindow {
    pub periods: u64,
    pub clocks: u64,
}

impl Rates {
    /// The data clock that the design is timed for.
    pub const CLOCK_HZ: f64 = 125e6;

    /// A design on a data clock of `clock_hz`.
    pub fn new(design: &Parameters, clock_hz: f64) -> Self {
        Self {
            sizes: Sizes::new(design),
            clock_hz,
        }
    }

    /// The converters' rate.
    pub fn sample_hz(&self) -> f64 {
        self.clock_hz * f64::from(self.sizes.samples_per_clock)
    }

    /// The frequency at the reference DAC.
    pub fn reference_hz(&self) -> f64 {
        self.clock_hz * f64::from(Sizes::REFERENCE.0) / f64::from(Sizes::REFERENCE.1)
    }

    /// The signal analyser's output rate at each span, the widest first.
    pub fn analyser_hz(&self) -> [f64; 4] {
        let rate = |first: u32| self.clock_hz / f64::from(first * Filter::DECIMATION);
        self.sizes.decimations().map(rate)
    }

    /// The nearest step of the oscillator to an IF, which must be below the Nyquist frequency.
    pub fn frequency(&self, hz: f64) -> Result<u32, Error> {
        let nyquist = self.sample_hz() / 2.0;
        if hz > 0.0 && hz < nyquist {
            return Ok((hz / self.sample_hz() * TURN).round() as u32);
        }
        Err(Error::BadInput(format!(
            "the IF is {}, and must be above 0 and below the Nyquist frequency of {}; \
             change 'if', or raise 'design.samples_per_clock'",
            si(hz, "Hz"),
            si(nyquist, "Hz"),
        )))
    }

    /// The frequency that a step of the oscillator gives.
    pub fn hz(&self, frequency: u32) -> f64 {
        f64::from(frequency) / TURN * self.sample_hz()
    }

    #[doc(hidden)]
    pub fn clocks(&self, seconds: f64) -> u64 {
        (seconds * self.clock_hz).round() as u64
    }

    pub(super) fn seconds(&self, clocks: u64) -> f64 {
        clocks as f64 / self.clock_hz
    }

    pub(super) fn window_hz(&self, window: SumWindow) -> f64 {
        window.periods as f64 * self.clock_hz / window.clocks as f64
    }

    /// Of the windows with a length in `allowed`, the one whose frequency is nearest `hz`. Of
    /// equals, it is the one nearest `nominal` clocks.
    pub(super) fn nearest_window(
        &self,
        hz: f64,
        nominal: u64,
        allowed: RangeInclusive<u64>,
    ) -> Option<SumWindow> {
        let middle = self.keeping_length(hz, nominal).periods;
        let around = (0..=SEARCHED).flat_map(|n| [middle.saturating_sub(n), middle + n]);
        let spare = nominal
            .abs_diff(*allowed.start())
            .max(nominal.abs_diff(*allowed.end()));
        let reach = (spare as f64 * hz / self.clock_hz) as usize + 2;
        let windows = around
            .take(2 * reach)
            .map(|periods| self.keeping_frequency(hz, periods));
        let below_nyquist = |window| 2.0 * self.window_hz(window) < self.sample_hz();
        let usable = windows.filter(|w| allowed.contains(&w.clocks) && below_nyquist(*w));
        // Misses within half a step of the oscillator are all as good.
        let miss =
            |window: &SumWindow| ((self.window_hz(*window) - hz).abs() / self.hz(1)).round() as u64;
        usable.min_by_key(|window| (miss(window), window.clocks.abs_diff(nominal)))
    }

    /// The window of `clocks` whose frequency is nearest `hz`.
    pub(super) fn keeping_length(&self, hz: f64, clocks: u64) -> SumWindow {
        let samples = clocks * u64::from(self.sizes.samples_per_clock);
        let periods = (hz * self.seconds(clocks)).round() as u64;
        SumWindow {
            periods: periods.min(samples.saturating_sub(1) / 2).max(1),
            clocks,
        }
    }

    /// The window of `periods` whose frequency is nearest `hz`.
    pub(super) fn keeping_frequency(&self, hz: f64, periods: u64) -> SumWindow {
        let periods = periods.max(1);
        SumWindow {
            periods,
            clocks: self.clocks(periods as f64 / hz).max(1),
        }
    }
}
