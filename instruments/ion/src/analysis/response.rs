//! What each ion adds to each pixel when it is bright, and how noisy the pixels are.

use std::collections::HashMap;

use nalgebra::DMatrix;

use super::noise::Noise;
use super::numbers::{median, solve};
use super::sample::{Pixel, Sample};
use super::spot::{Spot, typical_sigma};
use super::threshold::Decision;

/// The variance that rounding to whole counts adds.
const ROUNDING: f64 = 1.0 / 12.0;

/// A spot can be fitted to the difference between bright and dark from this many frames of each.
const FRAMES_OF_EACH: f64 = 8.0;

pub struct Response {
    pub spots: Vec<Spot>,
    /// For each ion and each pixel of its patch: the mean reading when bright less that when dark.
    pub signal: Vec<Vec<f64>>,
    /// For each ion, the fraction of frames in which it is bright.
    pub bright: Vec<f64>,
    pub noise: Noise,
}

impl Response {
    /// Gaussian spots in even noise: all that is known before any states are.
    pub fn assumed(sample: &Sample, spots: &[Spot]) -> Self {
        let (signal, bright) = (shapes(sample, spots), vec![1.0; spots.len()]);
        Self {
            spots: spots.to_vec(),
            noise: Noise::even(sample, &mean_light(sample, &signal, &bright)),
            signal,
            bright,
        }
    }

    /// Regresses each pixel on the decided states of the ions around it.
    ///
    /// The Gaussian spots are the prior. They prevail with few frames, for an ion that never
    /// changes and between ions that always change together. Otherwise the measured shape does,
    /// with its halo and aberrations. `in_mean` are the spots as the mean image shows them.
    pub fn measured(sample: &Sample, in_mean: &[Spot], decisions: &[Decision]) -> Self {
        let frames = sample.frames.len() as f64;
        let mut regression = Regression::new(sample, decisions);
        let bright = regression.bright.clone();
        let when_bright = |(spot, bright): (&Spot, &f64)| Spot {
            light: spot.light / bright.max(0.5 / frames),
            ..*spot
        };
        let mut spots: Vec<Spot> = in_mean.iter().zip(&bright).map(when_bright).collect();

        let with_rounding = |pixel: &Pixel| pixel.variance + ROUNDING;
        let total: Vec<f64> = sample.pixels.iter().map(with_rounding).collect();
        let (loose, _) = regression.solve(&shapes(sample, &spots), &total, 0.3);
        let sigma = typical_sigma(&spots);
        for (ion, spot) in spots.iter_mut().enumerate() {
            let evidence = frames * bright[ion] * (1.0 - bright[ion]);
            if evidence >= FRAMES_OF_EACH / 2.0 {
                let patch = &sample.patches[ion];
                let noise =
                    (median(patch.pixels.iter().map(|&pixel| total[pixel])) / evidence).sqrt();
                let prior = Spot { sigma, ..*spot };
                *spot = prior.fitted(&patch.indices, &loose[ion], sample.width, noise, 1.0);
            }
        }

        let prior = shapes(sample, &spots);
        let (_, unexplained) = regression.solve(&prior, &total, 0.3);
        let (signal, _) = regression.solve(&prior, &unexplained, 0.03);
        let light = mean_light(sample, &signal, &bright);
        Self {
            spots,
            signal,
            bright,
            noise: Noise::measured(sample, &light, &unexplained),
        }
    }
}

/// What all ions together add to the mean of each pixel of the sample.
fn mean_light(sample: &Sample, signal: &[Vec<f64>], bright: &[f64]) -> Vec<f64> {
    let from_ion = |&(ion, place): &(usize, usize)| bright[ion] * signal[ion][place];
    let light = |pixel: &Pixel| pixel.ions.iter().map(from_ion).sum::<f64>().max(0.0);
    sample.pixels.iter().map(light).collect()
}

fn shapes(sample: &Sample, spots: &[Spot]) -> Vec<Vec<f64>> {
    let patches = spots.iter().zip(&sample.patches);
    patches
        .map(|(spot, patch)| spot.shape(&patch.indices, sample.width))
        .collect()
}

struct Regression<'a> {
    sample: &'a Sample,
    decisions: &'a [Decision],
    bright: Vec<f64>,
    /// For each ion and each pixel of its patch, the covariance of state and reading.
    with_pixels: Vec<Vec<f64>>,
    between_ions: HashMap<(usize, usize), f64>,
}

impl<'a> Regression<'a> {
    fn new(sample: &'a Sample, decisions: &'a [Decision]) -> Self {
        let frames = sample.frames.len() as f64;
        let (mut bright, mut with_pixels) = (Vec::new(), Vec::new());
        for (Decision { states, .. }, patch) in decisions.iter().zip(&sample.patches) {
            let when: Vec<usize> = (0..states.len()).filter(|&frame| states[frame]).collect();
            let covariance = |&pixel: &usize| {
                let pixel = &sample.pixels[pixel];
                let sum: u64 = when
                    .iter()
                    .map(|&frame| u64::from(pixel.readings[frame]))
                    .sum();
                (sum as f64 - when.len() as f64 * pixel.mean) / frames
            };
            bright.push(when.len() as f64 / frames);
            with_pixels.push(patch.pixels.iter().map(covariance).collect());
        }
        Self {
            sample,
            decisions,
            bright,
            with_pixels,
            between_ions: HashMap::new(),
        }
    }

    fn covariance(&mut self, a: usize, b: usize) -> f64 {
        let pair = (a.min(b), a.max(b));
        *self.between_ions.entry(pair).or_insert_with(|| {
            let (of_a, of_b) = (&self.decisions[a].states, &self.decisions[b].states);
            let both = of_a.iter().zip(of_b).filter(|(a, b)| **a && **b);
            both.count() as f64 / of_a.len() as f64 - self.bright[a] * self.bright[b]
        })
    }

    /// Each ion's signal, and the variance of each pixel that the states leave unexplained.
    /// The `prior` is trusted to `slack` times its peak, and somewhat less near the peak.
    fn solve(
        &mut self,
        prior: &[Vec<f64>],
        noise: &[f64],
        slack: f64,
    ) -> (Vec<Vec<f64>>, Vec<f64>) {
        let frames = self.sample.frames.len() as f64;
        let peaks: Vec<f64> = prior
            .iter()
            .map(|shape| shape.iter().copied().fold(1e-6, f64::max))
            .collect();
        let mut signal = prior.to_vec();
        let mut unexplained = Vec::new();
        for (pixel, noise) in self.sample.pixels.iter().zip(noise) {
            let ions = &pixel.ions;
            let states = DMatrix::from_fn(ions.len(), ions.len(), |a, b| {
                self.covariance(ions[a].0, ions[b].0)
            });
            let (mut matrix, mut right) = (states.clone(), Vec::new());
            for (row, &(ion, place)) in ions.iter().enumerate() {
                let doubt = slack * (peaks[ion] + 4.0 * prior[ion][place]);
                let trust = noise / (frames * doubt * doubt) + 1e-9;
                matrix[(row, row)] += trust;
                right.push(self.with_pixels[ion][place] + trust * prior[ion][place]);
            }
            let slopes = solve(matrix, &right);
            let mut left = pixel.variance;
            for (row, &(ion, place)) in ions.iter().enumerate() {
                signal[ion][place] = slopes[row];
                let modelled: f64 = (0..ions.len())
                    .map(|other| states[(row, other)] * slopes[other])
                    .sum();
                left += slopes[row] * (modelled - 2.0 * self.with_pixels[ion][place]);
            }
            unexplained.push(left.max(ROUNDING));
        }
        (signal, unexplained)
    }
}
