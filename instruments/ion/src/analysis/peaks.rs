//! Maxima of a filtered image, and their widths.

use super::image::Image;
use super::numbers::{distance, moments};

/// Beside spots that are certain, a peak like them may be this far from significant.
pub const MARGINAL: f64 = 0.65;

#[derive(Clone, Copy)]
pub struct Peak {
    pub position: [f64; 2],
    /// Height in units of the least height that noise does not reach.
    pub strength: f64,
}

/// The `most` highest maxima that are `apart` from each other, in pixels of the
/// image before it was binned by `factor`.
pub fn peaks(response: &Image, noise: f64, factor: usize, apart: f64, most: usize) -> Vec<Peak> {
    // The highest of n normal variates is near √(2 ln n).
    let significant = noise * (1.0 + (2.0 * (response.values.len() as f64).ln()).sqrt());
    let is_maximum = |&pixel: &usize| {
        let height = response.at(pixel);
        height > MARGINAL * significant && response.ring(pixel, 1).all(|other| other <= height)
    };
    let mut maxima: Vec<usize> = (0..response.values.len()).filter(is_maximum).collect();
    maxima.sort_by(|&a, &b| response.at(b).total_cmp(&response.at(a)));

    let mut peaks: Vec<Peak> = Vec::new();
    for pixel in maxima {
        let position = summit(response, pixel).map(|at| (at + 0.5) * factor as f64 - 0.5);
        let far = |peak: &Peak| distance(peak.position, position) >= apart.max(1.2);
        if peaks.iter().all(far) {
            let strength = response.at(pixel) / significant;
            peaks.push(Peak { position, strength });
        }
        if peaks.len() == most {
            break;
        }
    }
    peaks
}

/// The top of a parabola through a maximum and its neighbours, along each axis.
fn summit(image: &Image, pixel: usize) -> [f64; 2] {
    let [x, y] = image.position(pixel);
    let shift = |dx: isize, dy: isize| {
        let before = image.offset(pixel, -dx, -dy)?;
        let after = image.offset(pixel, dx, dy)?;
        let bend = 2.0 * image.at(pixel) - before - after;
        (bend > 0.0).then(|| 0.5 * (after - before) / bend)
    };
    [
        x + shift(1, 0).unwrap_or(0.0),
        y + shift(0, 1).unwrap_or(0.0),
    ]
}

/// Aberrations put lobes beside a bright spot, so a peak counts for less near a stronger one.
pub fn side_lobes_discounted(peaks: &[Peak], sigma: f64) -> Vec<Peak> {
    let discounted = |(rank, peak): (usize, &Peak)| {
        let halo = |stronger: &Peak| {
            let away = distance(stronger.position, peak.position) / (3.0 * sigma);
            0.25 * (stronger.strength - peak.strength) / (1.0 + away * away)
        };
        let halo = peaks[..rank].iter().map(halo).fold(0.0, f64::max);
        Peak {
            strength: (peak.strength - halo).max(0.3 * peak.strength),
            ..*peak
        }
    };
    let mut peaks: Vec<Peak> = peaks.iter().enumerate().map(discounted).collect();
    peaks.sort_by(|a, b| b.strength.total_cmp(&a.strength));
    peaks
}

/// The standard deviation of the spots at `peaks`, which are of the order of `scale` pixels wide.
/// Along a chain or a row the spots may merge, so the narrowest direction counts.
pub fn narrowest_sigma(image: &Image, peaks: &[Peak], scale: usize) -> Option<f64> {
    // Shot noise would cut the profiles short, so they are smoothed, and corrected for it.
    let blur = (0.4 * scale as f64).max(0.6);
    let image = image.blurred(blur);
    let directions = [(1, 0), (0, 1), (1, 1), (1, -1)];
    let profiles =
        directions.map(|direction| profile(&image, peaks, direction, 5 * scale as isize));
    let lowest = profiles.iter().flatten().copied().reduce(f64::min)?;
    let half_width = |(profile, (dx, dy)): (&Vec<f64>, (isize, isize))| {
        let half = (profile.first()? + lowest) / 2.0;
        let outside = profile.iter().position(|&level| level < half)?;
        let inside = outside.checked_sub(1)?;
        let beyond = (profile[inside] - half) / (profile[inside] - profile[outside]);
        Some((inside as f64 + beyond) * (dx as f64).hypot(dy as f64))
    };
    let half_widths = profiles.iter().zip(directions).filter_map(half_width);
    // A Gaussian falls to one half at 1.177 standard deviations.
    let blurred = half_widths.reduce(f64::min)? / 1.177;
    let corrected = (blurred * blurred - blur * blur).max(0.0).sqrt();
    Some(corrected.max(0.6 * blurred))
}

/// The mean level at 0 to `reach` steps to either side of the peaks.
fn profile(image: &Image, peaks: &[Peak], (dx, dy): (isize, isize), reach: isize) -> Vec<f64> {
    let level = |step: isize| {
        let samples = peaks.iter().flat_map(|peak| {
            let [x, y] = peak.position.map(|at| at.round() as isize);
            [step, -step].map(|step| image.get(x + step * dx, y + step * dy))
        });
        let samples: Vec<f64> = samples.flatten().collect();
        (!samples.is_empty()).then(|| moments(&samples).0)
    };
    (0..=reach).map_while(level).collect()
}
