//! The noise of the pixels, with all states held fixed.

use super::numbers::{median, moments, quantile};
use super::sample::{Pixel, Sample};

pub struct Noise {
    /// For each pixel of the sample, averaged over the frames.
    pub variance: Vec<f64>,
    /// The variance that one count of light adds.
    pub per_count: f64,
    /// The variance that all pixels share, from a drifting offset or stray light.
    pub shared: f64,
}

impl Noise {
    /// The same noise on every pixel. `light` is the mean that the ions add to each.
    pub fn even(sample: &Sample, light: &[f64]) -> Self {
        Self {
            variance: vec![sample.quiet_variance().max(1.0); light.len()],
            per_count: 0.0,
            shared: shared(sample, light),
        }
    }

    /// Fits variance = floor + slope × light to what the states leave unexplained of each pixel's
    /// `variance`. A pixel keeps the part of its own that is too far above the line to be chance.
    pub fn measured(sample: &Sample, light: &[f64], variance: &[f64]) -> Self {
        let frames = sample.frames.len() as f64;
        let dim = quantile(light.iter().copied(), 0.3);
        let lit = quantile(light.iter().copied(), 0.85);
        let medians = |wanted: &dyn Fn(f64) -> bool| {
            let chosen = || (0..light.len()).filter(|&pixel| wanted(light[pixel]));
            [light, variance].map(|values| median(chosen().map(|pixel| values[pixel])))
        };
        let low = medians(&|light| light <= dim);
        let high = medians(&|light| light >= lit);
        let slope = ((high[1] - low[1]) / (high[0] - low[0]).max(1e-9)).max(0.0);
        let floor = (low[1] - slope * low[0]).max(0.2 * low[1]);

        let line: Vec<f64> = light.iter().map(|light| floor + slope * light).collect();
        let ratio = |pixel: usize| variance[pixel] / line[pixel];
        let ratios: Vec<f64> = (0..line.len()).map(ratio).collect();
        let chance = 2.0 * moments(&ratios).1.min((20.0 / frames).sqrt());
        let smoothed = |(line, ratio): (&f64, &f64)| line * (ratio - chance).max(1.0);
        Self {
            variance: line.iter().zip(&ratios).map(smoothed).collect(),
            per_count: slope,
            shared: shared(sample, light),
        }
    }
}

/// The mean covariance between the pixels that get the least light.
fn shared(sample: &Sample, light: &[f64]) -> f64 {
    let most = quantile(light.iter().copied(), 0.3);
    let places = (0..light.len()).filter(|&pixel| light[pixel] <= most);
    let dim: Vec<&Pixel> = places.map(|pixel| &sample.pixels[pixel]).collect();

    let mut sums = vec![0.0; sample.frames.len()];
    for pixel in &dim {
        for (sum, &reading) in sums.iter_mut().zip(&pixel.readings) {
            *sum += f64::from(reading);
        }
    }
    let own: f64 = dim.iter().map(|pixel| pixel.variance).sum();
    // A variance is known to a fraction √(2 / frames), and twice that could be chance.
    let chance = own * (8.0 / sums.len() as f64).sqrt();
    let pairs = (dim.len() * dim.len().saturating_sub(1)).max(1);
    ((moments(&sums).1.powi(2) - own - chance) / pairs as f64).max(0.0)
}
