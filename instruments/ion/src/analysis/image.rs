//! Images of real numbers, and the filters that bring out spots. Positions count from 0.

use super::numbers::{median, quantile};

#[derive(Clone)]
pub struct Image {
    pub width: usize,
    pub height: usize,
    pub values: Vec<f32>,
}

impl Image {
    pub fn from_fn(width: usize, height: usize, value: impl Fn(usize) -> f64) -> Self {
        let values = (0..width * height).map(|pixel| value(pixel) as f32);
        Self {
            width,
            height,
            values: values.collect(),
        }
    }

    pub fn at(&self, pixel: usize) -> f64 {
        f64::from(self.values[pixel])
    }

    /// The value at (x, y), if that is inside the image.
    pub fn get(&self, x: isize, y: isize) -> Option<f64> {
        let inside = (x as usize) < self.width && (y as usize) < self.height;
        inside.then(|| self.at(y as usize * self.width + x as usize))
    }

    /// The value `dx` columns and `dy` rows from `pixel`, if that is inside the image.
    pub fn offset(&self, pixel: usize, dx: isize, dy: isize) -> Option<f64> {
        let (x, y) = (pixel % self.width, pixel / self.width);
        self.get(x as isize + dx, y as isize + dy)
    }

    pub fn position(&self, pixel: usize) -> [f64; 2] {
        [(pixel % self.width) as f64, (pixel / self.width) as f64]
    }

    /// The pixels within `radius` of `centre`, in raster order.
    pub fn disc(&self, centre: [f64; 2], radius: f64) -> Vec<usize> {
        let span = |centre: f64, size: usize| {
            (centre - radius).ceil() as usize..((centre + radius + 1.0) as usize).min(size)
        };
        span(centre[1], self.height)
            .flat_map(|y| span(centre[0], self.width).map(move |x| y * self.width + x))
            .filter(|&pixel| super::numbers::distance(self.position(pixel), centre) <= radius)
            .collect()
    }

    /// The values on the square of pixels that are `radius` steps from `pixel`.
    pub fn ring(&self, pixel: usize, radius: isize) -> impl Iterator<Item = f64> {
        let [x, y] = self.position(pixel).map(|value| value as isize);
        (-radius..radius)
            .flat_map(move |k| [(k, -radius), (radius, k), (-k, radius), (-radius, -k)])
            .filter_map(move |(dx, dy)| self.get(x + dx, y + dy))
    }

    /// Evenly spread pixels, enough of them for a statistic of the whole image.
    pub fn scattered(&self) -> impl Iterator<Item = usize> + use<> {
        (0..self.values.len()).step_by((self.values.len() / 40_000) | 1)
    }

    /// The image less its slope along x and y, which would look like light along two edges.
    pub fn levelled(&self) -> Self {
        let slope = |dx: usize, dy: usize| {
            let rise = |pixel| Some(self.offset(pixel, dx as isize, dy as isize)? - self.at(pixel));
            // Across a few pixels, a slope cannot be told from the flank of a spot.
            match dx + dy {
                ..6 => 0.0,
                run => median(self.scattered().filter_map(rise)) / run as f64,
            }
        };
        let (along_x, along_y) = (slope(self.width * 3 / 4, 0), slope(0, self.height * 3 / 4));
        Self::from_fn(self.width, self.height, |pixel| {
            let [x, y] = self.position(pixel);
            self.at(pixel) - along_x * x - along_y * y
        })
    }

    /// Means of `factor` × `factor` blocks.
    pub fn binned(&self, factor: usize) -> Self {
        let (width, height) = (self.width.div_ceil(factor), self.height.div_ceil(factor));
        Self::from_fn(width, height, |block| {
            let (left, top) = (block % width * factor, block / width * factor);
            let (right, bottom) = (self.width.min(left + factor), self.height.min(top + factor));
            let row = |y| &self.values[y * self.width + left..y * self.width + right];
            let sum: f32 = (top..bottom).flat_map(row).sum();
            f64::from(sum) / ((right - left) * (bottom - top)) as f64
        })
    }

    /// A difference of Gaussians: it answers to spots about `sigma` wide, and not to a smooth
    /// background. White noise keeps its standard deviation.
    pub fn band_passed(&self, sigma: f64) -> Self {
        let (narrow, wide) = (kernel(sigma), kernel(2.0 * sigma));
        let overlap = |a: &[f32], b: &[f32]| dot(a, &b[(b.len() - a.len()) / 2..]).powi(2);
        let power =
            overlap(&narrow, &narrow) + overlap(&wide, &wide) - 2.0 * overlap(&narrow, &wide);
        let scale = power.sqrt().recip();

        let mut passed = self.blurred(sigma);
        let background = self.blurred(2.0 * sigma);
        for (value, background) in passed.values.iter_mut().zip(background.values) {
            *value = (*value - background) * scale;
        }
        passed
    }

    pub fn blurred(&self, sigma: f64) -> Self {
        let kernel = kernel(sigma);
        self.blurred_and_turned(&kernel).blurred_and_turned(&kernel)
    }

    /// Blurs each row and transposes the result. The edges act as mirrors.
    fn blurred_and_turned(&self, kernel: &[f32]) -> Self {
        let mut values = vec![0.0; self.values.len()];
        let (reach, period) = (kernel.len() as isize / 2, 2 * self.width as isize);
        let mirrored: Vec<usize> = (-reach..self.width as isize + reach)
            .map(|x| x.rem_euclid(period).min((-1 - x).rem_euclid(period)) as usize)
            .collect();
        for (y, row) in self.values.chunks(self.width).enumerate() {
            let padded: Vec<f32> = mirrored.iter().map(|&x| row[x]).collect();
            for (x, window) in padded.windows(kernel.len()).enumerate() {
                values[x * self.height + y] = dot(window, kernel);
            }
        }
        Self {
            width: self.height,
            height: self.width,
            values,
        }
    }

    /// The noise from pixel to pixel, from second differences, which smooth spots barely touch.
    pub fn white_noise(&self) -> f64 {
        let differences = self.scattered().filter_map(|pixel| {
            let step = |dy| Some(self.offset(pixel, 1, dy)? - self.offset(pixel, 0, dy)?);
            Some(match (self.width, self.height) {
                (1, _) => (self.offset(pixel, 0, 1)? - self.at(pixel)) / 2f64.sqrt(),
                (_, 1) => step(0)? / 2f64.sqrt(),
                _ => (step(1)? - step(0)?) / 2.0,
            })
        });
        // A third of all normal variates are within 0.43 standard deviations of zero.
        quantile(differences.map(f64::abs), 1.0 / 3.0) / 0.43
    }

    /// Replaces lone pixels that stand above or below their surroundings by more than `least`,
    /// unless `keep(pixel, height, shoulders)` vouches for a high one. Its height is that above the
    /// surroundings, and its shoulders are the mean height of the four pixels beside it.
    pub fn despiked(&self, least: f64, keep: impl Fn(usize, f64, f64) -> bool) -> Self {
        Self::from_fn(self.width, self.height, |pixel| {
            let value = self.at(pixel);
            let sides =
                [(-1, 0), (1, 0), (0, -1), (0, 1)].map(|(dx, dy)| self.offset(pixel, dx, dy));
            let sides = || sides.iter().flatten().copied();
            let beside = sides().sum::<f64>() / sides().count().max(1) as f64;
            if (value - beside).abs() <= least {
                return value;
            }
            let around = median(self.ring(pixel, 1));
            let floor = quantile(self.ring(pixel, 2), 0.3).min(around);
            let (height, shoulders) = (value - floor, beside - floor);
            let hot = height > least && shoulders < 0.13 * height;
            let cold = sides().all(|side| side > value + least) && value < floor - least;
            if cold || (hot && !keep(pixel, height, shoulders)) {
                around
            } else {
                value
            }
        })
    }
}

fn dot(a: &[f32], b: &[f32]) -> f32 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn kernel(sigma: f64) -> Vec<f32> {
    let reach = (3.0 * sigma).ceil() as i32;
    let bell = |x: i32| (-0.5 * (f64::from(x) / sigma).powi(2)).exp();
    let sum: f64 = (-reach..=reach).map(bell).sum();
    (-reach..=reach).map(|x| (bell(x) / sum) as f32).collect()
}
