//! Statistics of every pixel over the whole stack.

use super::CalibrateError;
use super::image::Image;
use super::numbers::quantile;
use super::stack::Stack;

/// With fewer frames, an ion that is bright in just one of them is nothing unusual, and pixels
/// have no covariance to speak of.
pub const MANY_FRAMES: usize = 16;

pub struct Survey {
    pub frames: usize,
    /// Readings above a pixel's ceiling are cosmic rays, and count as the ceiling.
    pub ceiling: Vec<u16>,
    /// The highest reading of all, and the number of frames that have it.
    pub highest: (u16, usize),
    pub mean: Image,
    pub variance: Image,
    /// The covariance of each pixel with the four beside it. Only light that comes and goes
    /// shows here: no background, no fixed pattern and no faulty pixel.
    pub covariance: Image,
}

impl Survey {
    /// Reads the stack twice.
    pub fn of(stack: &mut Stack) -> Result<Self, CalibrateError> {
        let ceiling = ceiling(stack)?;
        let (frames, [width, height]) = (stack.frames(), stack.size());

        // Sums of the reading, its square, and its products with the pixels left of and above it.
        let mut sums = vec![[0u64; 4]; ceiling.len()];
        let mut above = vec![0; width];
        let mut highest = (0, 0);
        stack.read(|_, frame| {
            let top = frame.pixels.iter().copied().max().unwrap_or(0);
            if top >= highest.0 {
                highest = (top, if top == highest.0 { highest.1 + 1 } else { 1 });
            }
            let rows = frame.pixels.chunks(width).zip(ceiling.chunks(width));
            for ((row, ceiling), sums) in rows.zip(sums.chunks_mut(width)) {
                let mut left = 0;
                for x in 0..width {
                    let value = u64::from(row[x].min(ceiling[x]));
                    let sums = &mut sums[x];
                    sums[0] += value;
                    sums[1] += value * value;
                    sums[2] += value * left;
                    sums[3] += value * above[x];
                    (left, above[x]) = (value, value);
                }
            }
        })?;

        let mean_of = |pixel: usize, sum: usize| sums[pixel][sum] as f64 / frames as f64;
        let between =
            |pixel, other, sum| mean_of(pixel, sum) - mean_of(pixel, 0) * mean_of(other, 0);
        let covariance = |pixel| {
            let (x, y) = (pixel % width, pixel / width);
            let pairs = [
                (x > 0).then(|| between(pixel, pixel - 1, 2)),
                (y > 0).then(|| between(pixel, pixel - width, 3)),
                (x + 1 < width).then(|| between(pixel + 1, pixel, 2)),
                (y + 1 < height).then(|| between(pixel + width, pixel, 3)),
            ];
            pairs.iter().flatten().sum::<f64>() / pairs.iter().flatten().count().max(1) as f64
        };
        Ok(Self {
            frames,
            highest,
            mean: Image::from_fn(width, height, |pixel| mean_of(pixel, 0)),
            variance: Image::from_fn(width, height, |pixel| between(pixel, pixel, 1).max(0.0)),
            covariance: Image::from_fn(width, height, covariance),
            ceiling,
        })
    }

    /// The covariance that a pixel's own noise gives by chance: the standard deviation of a mean
    /// of four products.
    pub fn chance_covariance(&self, pixel: usize) -> f64 {
        self.variance.at(pixel) / (4.0 * self.frames as f64).sqrt()
    }

    /// The noise that rounding to whole counts leaves in the mean image.
    pub fn rounding_noise(&self) -> f64 {
        (12.0 * self.frames as f64).sqrt().recip()
    }
}

/// Each pixel's second highest reading. In a short stack the highest may be an ion's only bright
/// frame, so it may exceed the second by twice the height of the brightest steady pixel.
fn ceiling(stack: &mut Stack) -> Result<Vec<u16>, CalibrateError> {
    let mut highest: Vec<[u16; 2]> = Vec::new();
    stack.read(|_, frame| {
        highest.resize(frame.pixels.len(), [0; 2]);
        for (top, &value) in highest.iter_mut().zip(&frame.pixels) {
            if value > top[1] {
                *top = [top[0].max(value), top[0].min(value)];
            }
        }
    })?;
    let seconds = || highest.iter().map(|top| f64::from(top[1]));
    let allowance = match stack.frames() {
        ..4 => u16::MAX,
        4..MANY_FRAMES => (2.0 * (quantile(seconds(), 1.0) - quantile(seconds(), 0.25))) as u16,
        _ => 0,
    };
    let ceiling = |top: &[u16; 2]| top[1].saturating_add(allowance);
    Ok(highest.iter().map(ceiling).collect())
}
