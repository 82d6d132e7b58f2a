//! The simulated bench around the ADC pins.

#[cfg(feature = "sim")]
mod converters;

use num_complex::Complex64;
use qreadout_device::generator::{Simulated, Tone};
use qreadout_device::{Clocks, Stimulus};

use super::fit::Resonance;
use super::{Rates, Trace};

/// The bus is just fast enough for a point each microsecond, since a slow one is cheap to simulate.
const BUS_CLOCKS_PER_CLOCK: f64 = 0.0937;
/// The amplitude of the larger channel, as a part of full scale.
const LEVEL: f64 = 0.9;
/// The span around a simulated resonator.
const LINEWIDTHS: f64 = 12.0;

/// A device under test.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Dut {
    /// Measured values, joined by straight lines.
    Table(Trace),
    /// A formula.
    Resonator(Resonance),
}

impl Dut {
    /// The points of a sweep that is not told how many.
    pub(super) const POINTS: usize = 401;

    /// Where it is known, or of interest.
    pub(super) fn range(&self) -> (f64, f64) {
        match self {
            Self::Table(trace) => trace.range(),
            Self::Resonator(resonance) => {
                let reach = LINEWIDTHS / 2.0 * resonance.linewidth();
                (resonance.f0_hz - reach, resonance.f0_hz + reach)
            }
        }
    }

    /// The frequencies of a sweep that is told none.
    pub(super) fn usual_frequencies(&self) -> Vec<f64> {
        let (low, high) = self.range();
        match self {
            // No generator gives 0 Hz, which simulators often export.
            Self::Table(trace) => {
                let frequencies = trace.points().iter().map(|point| point.0);
                frequencies.filter(|&hz| hz > 0.0).collect()
            }
            Self::Resonator(_) => evenly(low, high, Self::POINTS).collect(),
        }
    }

    /// S21 at `hz`.
    pub fn at(&self, hz: f64) -> Complex64 {
        match self {
            Self::Table(trace) => trace.at(hz),
            Self::Resonator(resonance) => resonance.at(hz),
        }
    }

    /// The largest magnitude at `tones`.
    pub fn peak(&self, tones: &[Tone]) -> f64 {
        tones
            .iter()
            .map(|tone| self.at(tone.hz).norm())
            .fold(0.0, f64::max)
    }
}

/// What drives the ADCs of a simulated network analyser.
///
/// In a sweep, the larger of DUT and REF reaches 90 % of full scale at the highest power.
#[non_exhaustive]
pub struct Rig {
    /// The rms noise at each ADC in codes: 1 unless changed.
    pub noise: f64,
    /// An amplifier in the DUT path: 1 unless changed.
    pub gain: f64,
    /// Whether the REF cable is plugged in, as it is unless changed.
    pub has_reference: bool,
    /// Fixes the noise and the generators' phases.
    pub seed: u64,
    pub(super) rates: Rates,
    pub(super) wiring: Wiring,
}

pub(super) enum Wiring {
    Mixed(Path, [Simulated; 2]),
    Direct(Path),
    /// For each tone, its frequency and its amplitudes at DUT and REF as parts of full scale.
    Tones(Vec<(f64, [f64; 2])>),
}

/// A DUT, and the sweep that the levels are set for.
pub(super) struct Path {
    pub dut: Dut,
    pub tones: Vec<Tone>,
}

impl Rig {
    pub(super) const NOISE_CODES: f64 = 1.0;

    /// A stimulus and a local oscillator that step at each rising edge of trigger 0 and 1, with
    /// mixers down to their difference. The levels suit `tones`.
    pub fn mixed(rates: Rates, dut: Dut, tones: &[Tone], generators: &[Simulated; 2]) -> Self {
        let tones = tones.to_vec();
        let path = Path { dut, tones };
        Self::new(rates, Wiring::Mixed(path, generators.clone()))
    }

    /// The stimulus DAC, straight to REF and through `dut`. The DUT is a filter of the DAC's
    /// samples that is exact at one frequency: the next of `tones`, at each edge of trigger 0.
    pub fn direct(rates: Rates, dut: Dut, tones: &[Tone]) -> Self {
        let tones = tones.to_vec();
        Self::new(rates, Wiring::Direct(Path { dut, tones }))
    }

    /// Steady tones: each a frequency, and amplitudes at DUT and REF as parts of full scale.
    pub fn tones(rates: Rates, tones: Vec<(f64, [f64; 2])>) -> Self {
        Self::new(rates, Wiring::Tones(tones))
    }

    fn new(rates: Rates, wiring: Wiring) -> Self {
        Self {
            noise: Self::NOISE_CODES,
            gain: 1.0,
            has_reference: true,
            seed: 1,
            rates,
            wiring,
        }
    }

    /// The amplitude of REF in codes, for a stimulus of 0 dBm.
    pub(super) fn level(&self, path: &Path) -> f64 {
        let powers = path.tones.iter().map(|tone| tone.dbm);
        let highest = powers.fold(f64::MIN, f64::max);
        let larger = (self.gain * path.dut.peak(&path.tones)).max(1.0);
        LEVEL * f64::from(self.rates.sizes.full_scale()) / (larger * amplitude(highest))
    }
}

/// `count` values from `first`, of which the last is exactly `last`.
pub(super) fn evenly(first: f64, last: f64, count: usize) -> impl Iterator<Item = f64> {
    let step = (last - first) / (count.max(2) - 1) as f64;
    (0..count).map(move |n| {
        if n > 0 && n + 1 == count {
            last
        } else {
            first + step * n as f64
        }
    })
}

/// The ratio of amplitudes that `decibels` stands for.
pub(super) fn amplitude(decibels: f64) -> f64 {
    10_f64.powf(decibels / 20.0)
}

impl Stimulus for Rig {
    fn clocks(&self) -> Clocks {
        let data_hz = self.rates.clock_hz;
        Clocks::new(data_hz, data_hz * BUS_CLOCKS_PER_CLOCK)
    }

    #[cfg(feature = "sim")]
    fn attach(
        self: Box<Self>,
        sim: &mut qreadout_cosim::Simulation,
    ) -> Result<Box<dyn qreadout_device::Bench>, qreadout_device::BenchError> {
        Ok(Box::new(converters::Converters::new(*self, sim)?))
    }
}
