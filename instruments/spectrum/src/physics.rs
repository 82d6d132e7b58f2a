//! Simulated resonance fluorescence, under much larger amplifier noise.

use std::f64::consts::TAU;

use num_complex::Complex64;
use qreadout_rtl::Parameters;
use qreadout_rtl::spectrum::Sizes;
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};
use rand_distr::StandardNormal;

/// The noise's standard deviation, as a share of the largest code.
const NOISE: f64 = 0.125;
/// The triplet's power, as a share of the noise's.
const SIGNAL_POWER: f64 = 0.04;
/// The variance of a byte that is uniform about 0.
const BYTE_VARIANCE: f64 = (256.0 * 256.0 - 1.0) / 12.0;

/// The spectrum of a strongly driven two-level system.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Triplet {
    /// The drive, after mixing down.
    pub centre_hz: f64,
    /// The decay rate Γ/2π, which is the full width of the central line.
    pub linewidth_hz: f64,
    /// The distance of the satellites from the centre.
    pub rabi_hz: f64,
}

impl Triplet {
    /// A line 10 MHz wide at 125 MHz, driven at this Rabi frequency.
    pub fn new(rabi_hz: f64) -> Self {
        Self {
            centre_hz: 125e6,
            linewidth_hz: 10e6,
            rabi_hz,
        }
    }

    /// Each Lorentzian's centre, half width and share of the power.
    pub(super) fn lines(&self) -> [(f64, f64, f64); 3] {
        let (centre, width) = (self.centre_hz, self.linewidth_hz);
        [
            (centre - self.rabi_hz, 0.75 * width, 0.25),
            (centre, 0.5 * width, 0.5),
            (centre + self.rabi_hz, 0.75 * width, 0.25),
        ]
    }
}

/// White noise through a resonator, which gives a Lorentzian.
#[derive(Clone, Debug)]
struct Lorentzian {
    pole: Complex64,
    drive: f64,
    field: Complex64,
}

/// Converter codes at 1 GS/s. Two channels share the fluorescence, and each has its own noise.
#[derive(Clone, Debug)]
pub struct Source {
    lines: [Lorentzian; 3],
    noise: f64,
    largest: f64,
    channels: usize,
    rng: SmallRng,
}

impl Source {
    /// The sample rate.
    pub const RATE_HZ: f64 = 1e9;

    /// A source that suits the converters of `design`.
    pub fn new(design: &Parameters, triplet: Triplet, seed: u64) -> Self {
        let sizes = Sizes::new(design);
        let largest = sizes.sample().most() as f64;
        let noise = NOISE * largest;
        let line = |(centre, half_width, share): (f64, f64, f64)| {
            let pole = (Complex64::new(-half_width, centre) * TAU / Self::RATE_HZ).exp();
            let variance = share * SIGNAL_POWER * noise * noise;
            Lorentzian {
                pole,
                drive: (variance * (1.0 - pole.norm_sqr()) / BYTE_VARIANCE).sqrt(),
                field: Complex64::default(),
            }
        };
        Self {
            lines: triplet.lines().map(line),
            noise,
            largest,
            channels: sizes.channels as usize,
            rng: SmallRng::seed_from_u64(seed),
        }
    }

    /// The next codes, with their channels interleaved. With the drive off they are noise alone.
    pub fn fill(&mut self, driven: bool, codes: &mut [i16]) {
        for sample in codes.chunks_mut(self.channels) {
            let signal = if driven { self.fluorescence() } else { 0.0 };
            for code in sample {
                let voltage = signal + self.noise * self.rng.sample::<f64, _>(StandardNormal);
                *code = voltage.round().clamp(-self.largest - 1.0, self.largest) as i16;
            }
        }
    }

    /// A resonator sums dozens of kicks, so uniform ones give a Gaussian field.
    fn fluorescence(&mut self) -> f64 {
        let mut bytes: u64 = self.rng.random();
        let mut sum = 0.0;
        for line in &mut self.lines {
            let (re, im) = (f64::from(bytes as u8), f64::from((bytes >> 8) as u8));
            bytes >>= 16;
            line.field =
                line.field * line.pole + Complex64::new(re - 127.5, im - 127.5) * line.drive;
            sum += line.field.re;
        }
        sum
    }
}
