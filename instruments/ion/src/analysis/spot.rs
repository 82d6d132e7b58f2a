//! Gaussian spots, and their fit to an image.

use super::detect::Detection;
use super::image::Image;
use super::numbers::{least_squares, median, normal_below};
use super::order::pitch;

#[derive(Clone, Copy)]
pub struct Spot {
    /// Column and row, from 0.
    pub position: [f64; 2],
    pub sigma: [f64; 2],
    /// The counts that the spot adds to all pixels together.
    pub light: f64,
}

impl Spot {
    /// The counts that the spot adds to each of `pixels`, in a frame `width` wide.
    pub fn shape(&self, pixels: &[usize], width: usize) -> Vec<f64> {
        let columns = self.shares(0, pixels.iter().map(|pixel| pixel % width));
        let rows = self.shares(1, pixels.iter().map(|pixel| pixel / width));
        columns
            .zip(rows)
            .map(|(column, row)| self.light * column * row)
            .collect()
    }

    /// The share of the light that falls in each of the given columns (axis 0) or rows (axis 1).
    fn shares(
        &self,
        axis: usize,
        lines: impl Iterator<Item = usize> + Clone,
    ) -> impl Iterator<Item = f64> {
        let first = lines.clone().min().unwrap_or(0);
        let last = lines.clone().max().unwrap_or(0);
        let before =
            |line| normal_below((line as f64 - 0.5 - self.position[axis]) / self.sigma[axis]);
        let edges: Vec<f64> = (first..=last + 1).map(before).collect();
        lines.map(move |line| edges[line - first + 1] - edges[line - first])
    }

    /// The distance within which pixels take part in the ion's calibration.
    pub fn reach(&self) -> f64 {
        3.5 * self.sigma[0].max(self.sigma[1]) + 1.0
    }

    /// The spot that, on a level background, best explains `values` at `pixels`. Where the
    /// values say little, it keeps the position and width of `self`. It moves by at most `freedom`
    /// standard deviations, and its width by half as much.
    pub fn fitted(
        &self,
        pixels: &[usize],
        values: &[f64],
        width: usize,
        noise: f64,
        freedom: f64,
    ) -> Self {
        let unit = Self {
            light: 1.0,
            ..*self
        }
        .shape(pixels, width);
        let peak = unit.iter().copied().fold(1e-9, f64::max);
        let low = values.iter().copied().fold(f64::INFINITY, f64::min);
        let height = values.iter().map(|value| value - low).fold(noise, f64::max);
        // Real spots are not Gaussian to better than a few percent.
        let noise = noise.hypot(0.03 * height);

        let within = |most: f64, value: f64| most * (value / most).tanh();
        let spot = |p: &[f64; 6]| Self {
            position: [0, 1].map(|axis| {
                self.position[axis] + within(freedom, p[axis]) * self.sigma[axis].max(1.0)
            }),
            sigma: [0, 1].map(|axis| self.sigma[axis] * within(freedom / 2.0, p[2 + axis]).exp()),
            light: p[4] * height / peak,
        };
        let residuals = |p: &[f64; 6]| {
            let shape = spot(p).shape(pixels, width);
            let misfit =
                |(model, value): (&f64, &f64)| (model + low + p[5] * height - value) / noise;
            let priors = [p[0] / 0.4, p[1] / 0.4, p[2] / 0.1, p[3] / 0.1];
            shape.iter().zip(values).map(misfit).chain(priors).collect()
        };
        let (mut best, _) = least_squares([0.0, 0.0, 0.0, 0.0, 0.8, 0.1], residuals);

        best[4] = best[4].max(0.02);
        spot(&best)
    }
}

/// The median width of the spots along each axis.
pub fn typical_sigma(spots: &[Spot]) -> [f64; 2] {
    [0, 1].map(|axis| median(spots.iter().map(|spot| spot.sigma[axis])).max(0.25))
}

/// Fits all spots to the mean image, each in turn with the light of the others taken away.
pub fn fit_to_mean(detection: &Detection, least_noise: f64) -> Vec<Spot> {
    let mut rest = detection.mean.clone();
    let noise = rest.white_noise().max(least_noise);
    // Spots any wider would not have shown as separate peaks.
    let widest = 0.5 * pitch(&detection.positions).unwrap_or(f64::INFINITY);
    let start = |&position| Spot {
        position,
        sigma: [detection.sigma; 2],
        light: 0.0,
    };
    let mut spots: Vec<Spot> = detection.positions.iter().map(start).collect();
    // A spot that is free before its neighbours are in place swallows their light.
    for freedom in [0.01, 0.01, 0.2, 0.4, 0.4, 0.4] {
        let sigma = typical_sigma(&spots).map(|sigma| sigma.min(widest));
        for (spot, &position) in spots.iter_mut().zip(&detection.positions) {
            add(&mut rest, spot, 1.0);
            let pixels = rest.disc(position, 2.2 * sigma[0].max(sigma[1]) + 1.0);
            let values: Vec<f64> = pixels.iter().map(|&pixel| rest.at(pixel)).collect();
            let prior = Spot {
                position,
                sigma,
                light: 0.0,
            };
            *spot = prior.fitted(&pixels, &values, rest.width, noise, freedom);
            add(&mut rest, spot, -1.0);
        }
    }
    spots
}

fn add(image: &mut Image, spot: &Spot, sign: f64) {
    let pixels = image.disc(spot.position, spot.reach());
    for (&pixel, light) in pixels.iter().zip(spot.shape(&pixels, image.width)) {
        image.values[pixel] += (sign * light) as f32;
    }
}
