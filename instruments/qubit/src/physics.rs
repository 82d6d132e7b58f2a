//! A simulated transmon with three levels, read through its resonator.
//!
//! The field rings up from zero as dα/dt = κ/2 − (κ/2 + iΔ) α, where the detuning Δ depends on the
//! qubit's level. The qubit decays one level at a time, and an amplifier adds white noise.

use std::f64::consts::TAU;

use num_complex::Complex64;
use qreadout_rtl::Parameters;
use qreadout_rtl::qubit::Sizes;
use rand::rngs::StdRng;
use rand::{Rng, SeedableRng};
use rand_distr::StandardNormal;

use super::Sample;

const CLOCK_HZ: f64 = 100e6;
const SHOT_CLOCKS: usize = 100;
/// IF ÷ sample rate.
const CARRIER: f64 = 0.1;
/// κ / 2π.
const LINEWIDTH_HZ: f64 = 1.0e6;
/// Δ / 2π for each level.
const DETUNING_HZ: [f64; 3] = [0.5e6, -0.5e6, -1.5e6];
/// The mean time until each level decays, in seconds.
const LIFETIME: [f64; 3] = [f64::INFINITY, 30e-6, 18e-6];
/// The noise on I or Q after averaging for a second, relative to the field on resonance.
const NOISE_DENSITY: f64 = 1.15e-4;
/// The converters' range holds this many standard deviations of noise.
const HEADROOM: f64 = 6.5;

/// A qubit whose shots last 1 µs, sampled by a design with a clock of 100 MHz.
///
/// As an iterator it is prepared in each of the design's states in turn, and gives that state with
/// the samples.
#[derive(Clone, Debug)]
pub struct Transmon {
    sizes: Sizes,
    samples: usize,
    level: u8,
    next_state: u8,
    rng: StdRng,
}

impl Transmon {
    /// A qubit in its ground state. The seed fixes its noise and its decays.
    pub fn new(design: &Parameters, seed: u64) -> Self {
        let sizes = Sizes::new(design);
        Self {
            sizes,
            samples: SHOT_CLOCKS * sizes.samples_per_clock as usize,
            level: 0,
            next_state: 0,
            rng: StdRng::seed_from_u64(seed),
        }
    }

    /// The samples a second.
    pub fn rate_hz(&self) -> f64 {
        CLOCK_HZ * f64::from(self.sizes.samples_per_clock)
    }

    /// The intermediate frequency.
    pub fn if_hz(&self) -> f64 {
        CARRIER * self.rate_hz()
    }

    /// The samples in a shot.
    pub fn samples(&self) -> usize {
        self.samples
    }

    /// The same qubit, with the tone left on for this many samples in each shot.
    #[must_use]
    pub fn lasting(self, samples: usize) -> Self {
        Self { samples, ..self }
    }

    /// An equal superposition, which the next measurement finds in 0 or 1.
    pub(super) fn prepare_superposition(&mut self) {
        self.level = self.rng.random_range(0..2);
    }

    /// A π pulse between levels 0 and 1.
    pub(super) fn flip(&mut self) {
        self.level = [1, 0, 2][usize::from(self.level)];
    }

    /// One shot. The qubit stays in the level that it has decayed to.
    pub(super) fn measure(&mut self) -> Vec<Sample> {
        let step = self.rate_hz().recip();
        let noise = NOISE_DENSITY / step.sqrt();
        let most = self.sizes.sample().most() as f64;
        let gain = most / (1.0 + HEADROOM * noise);
        let half_width = TAU * LINEWIDTH_HZ / 2.0;
        // For each level: the field that it settles to, and what is left of the rest after a step.
        let responses = DETUNING_HZ.map(|detuning| {
            let pole = Complex64::new(half_width, TAU * detuning);
            (half_width / pole, (-pole * step).exp())
        });

        let (mut field, mut carrier) = (Complex64::ZERO, Complex64::ONE);
        let turn = Complex64::cis(TAU * CARRIER);
        let mut sample = || {
            if self.rng.random::<f64>() * LIFETIME[usize::from(self.level)] < step {
                self.level -= 1;
            }
            let (settled, remaining) = responses[usize::from(self.level)];
            field = settled + (field - settled) * remaining;
            let signal = field * carrier;
            carrier *= turn;
            [signal.re, signal.im].map(|part| {
                let noisy = part + noise * self.rng.sample::<f64, _>(StandardNormal);
                (gain * noisy).round().clamp(-most - 1.0, most) as i16
            })
        };
        (0..self.samples).map(|_| sample()).collect()
    }
}

impl Iterator for Transmon {
    type Item = (u8, Vec<Sample>);

    fn next(&mut self) -> Option<Self::Item> {
        let state = self.next_state;
        self.next_state = (state + 1) % self.sizes.states as u8;
        self.level = state;
        Some((state, self.measure()))
    }
}
