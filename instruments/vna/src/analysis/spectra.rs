//! Mean power spectra of the signal analyser's two channels.

use std::f64::consts::TAU;

use num_complex::Complex64;
use qreadout_fourier as fourier;
use qreadout_rtl::vna::Filter;

/// The flat-top window HFT95 of Heinzel, Rüdiger and Schilling. A tone's peak is right to
/// 0.005 dB wherever it falls, and the side lobes are 95 dB down.
const FLAT_TOP: [f64; 5] = [1.0, -1.938_337_9, 1.304_520_2, -0.402_827_0, 0.035_066_5];

/// Gathers samples into transforms that do not overlap.
pub(crate) struct Spectra {
    transform: fourier::Transform,
    /// Its sum is 1.
    window: Vec<f64>,
    pending: [Vec<Complex64>; 2],
    power: [Vec<f64>; 2],
    pub averages: u32,
}

impl Spectra {
    pub fn new(length: usize) -> Self {
        let weight = |n: usize| {
            let term = |(k, a): (usize, &f64)| a * (TAU * (k * n) as f64 / length as f64).cos();
            FLAT_TOP.iter().enumerate().map(term).sum::<f64>() / length as f64
        };
        Self {
            transform: fourier::forward(length),
            window: (0..length).map(weight).collect(),
            pending: Default::default(),
            power: [vec![0.0; length], vec![0.0; length]],
            averages: 0,
        }
    }

    pub fn add(&mut self, phasors: [Complex64; 2]) {
        let weight = self.window[self.pending[0].len()];
        for (pending, phasor) in self.pending.iter_mut().zip(phasors) {
            pending.push(phasor * weight);
        }
        if self.pending[0].len() < self.window.len() {
            return;
        }
        for (pending, power) in self.pending.iter_mut().zip(&mut self.power) {
            self.transform.process(pending);
            for (power, bin) in power.iter_mut().zip(pending.drain(..)) {
                *power += bin.norm_sqr();
            }
        }
        self.averages += 1;
    }

    /// Forgets an unfinished transform, after a gap in the samples.
    pub fn restart(&mut self) {
        self.pending.iter_mut().for_each(Vec::clear);
    }

    /// The bandwidth of the noise in one bin, as a part of the sample rate.
    pub fn resolution(&self) -> f64 {
        self.window.iter().map(|weight| weight * weight).sum()
    }

    /// For each bin of the filter's band, rising: its offset as a part of the sample rate, and
    /// the squared amplitude in codes of DUT and of REF.
    pub fn bins(&self) -> Vec<(f64, [f64; 2])> {
        let length = self.window.len() as i64;
        let edge = (Filter::BAND * length as f64 / 2.0) as i64;
        let bin = |n: i64| {
            let mean =
                |power: &Vec<f64>| power[n.rem_euclid(length) as usize] / f64::from(self.averages);
            (n as f64 / length as f64, self.power.each_ref().map(mean))
        };
        (-edge..=edge).map(bin).collect()
    }
}
