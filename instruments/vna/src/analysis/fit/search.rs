//! Finding starts from which least squares reaches the deepest minimum.

use std::f64::consts::PI;
use std::iter::zip;

use num_complex::Complex64;
use qreadout_fourier as fourier;

use super::solve::{Curve, Scaled, Solution};
use crate::Trace;

/// A wide resonance turns the phase by up to 2π across the sweep, which passes for cable. These
/// are tried as its share of the slope, in radians for half the span.
const OWN_SLOPES: [f64; 11] = [
    0.0, -0.15, 0.15, -0.4, 0.4, -0.8, 0.8, -1.4, -2.1, -2.8, -3.5,
];
/// Of the starts, the first and this many of the best are followed to their minimum.
const FOLLOWED: usize = 3;
/// A trial line is cut off this many half widths from its centre.
const REACH: f64 = 8.0;
const LONGEST_TRANSFORM: usize = 1 << 17;

pub(super) fn best(trace: &Scaled) -> Solution<'_> {
    let slope = phase_slope(trace);
    let mut starts = OWN_SLOPES.map(|own| strongest_line(trace, slope + own));
    starts[1..].sort_by(|a, b| a.0.total_cmp(&b.0));
    let others = starts[1..=FOLLOWED].iter();
    let best = others.fold(Solution::from(trace, starts[0].1), |best, start| {
        let other = Solution::from(trace, start.1);
        if other.cost < best.cost { other } else { best }
    });
    best.or_mirror_image()
}

/// The slope that makes the values add up best. Unlike an unwrapped phase, it survives noise.
pub(super) fn phase_slope(trace: &Scaled) -> f64 {
    const PADDING: usize = 4;
    let count = (2 * trace.places.len())
        .next_power_of_two()
        .min(LONGEST_TRANSFORM);
    let spacing = 2.0 / (count - 1) as f64;
    let line: Trace = zip(trace.places.clone(), trace.values.clone()).collect();
    let mut spectrum: Vec<_> = (0..count)
        .map(|n| line.at(n as f64 * spacing - 1.0))
        .collect();
    let bins = PADDING * count;
    spectrum.resize(bins, Complex64::ZERO);
    fourier::inverse(bins).process(&mut spectrum);

    let by_power =
        |a: &usize, b: &usize| spectrum[*a].norm_sqr().total_cmp(&spectrum[*b].norm_sqr());
    let peak = (0..bins).max_by(by_power).unwrap_or(0);
    let mut step = 2.0 * PI / (bins as f64 * spacing);
    let mut slope = step * (((peak + bins / 2) % bins) as f64 - (bins / 2) as f64);

    let height = |slope: f64| trace.straightened(slope).iter().sum::<Complex64>().norm();
    for _ in 0..5 {
        let [left, middle, right] = [slope - step, slope, slope + step].map(height);
        let bend = 2.0 * middle - left - right;
        if bend > 0.0 {
            slope += step * ((right - left) / (2.0 * bend)).clamp(-1.0, 1.0);
        }
        step /= 3.0;
    }
    slope
}

/// Of lines of every width and place, the one that best matches the trace at this slope, with
/// its squared residual.
fn strongest_line(trace: &Scaled, slope: f64) -> (f64, Curve) {
    let mut values = trace.straightened(slope);
    let mean = values.iter().sum::<Complex64>() / values.len() as f64;
    values.iter_mut().for_each(|value| *value -= mean);
    let matched = |place, half_width, reach| Match::new(trace, &values, place, half_width, reach);

    let (mut most, mut found) = (0.0, (0.0, 1.0));
    let mut half_width = 1.0;
    while half_width * values.len() as f64 > 0.5 {
        for step in 0..=(2.0 / half_width) as usize {
            let place = step as f64 * half_width - 1.0;
            let explained = matched(place, half_width, REACH).explained;
            if explained > most {
                (most, found) = (explained, (place, half_width));
            }
        }
        half_width /= 2.0;
    }

    let whole = matched(found.0, found.1, f64::INFINITY);
    let curve = Curve {
        a: mean - whole.diameter * whole.mean,
        b: whole.diameter,
        place: found.0,
        log_half_width: found.1.ln(),
        slope,
        tilt: 0.0,
    };
    let total: f64 = values.iter().map(Complex64::norm_sqr).sum();
    (total - whole.explained, curve)
}

/// The linear regression of values with a mean of 0 on one line shape.
struct Match {
    diameter: Complex64,
    /// Of the line shape.
    mean: Complex64,
    /// The fall in the squared residual.
    explained: f64,
}

impl Match {
    fn new(trace: &Scaled, values: &[Complex64], place: f64, half_width: f64, reach: f64) -> Self {
        let index = |edge: f64| trace.places.partition_point(|&x| x < edge);
        let near = index(place - reach * half_width)..index(place + reach * half_width);
        let (mut sum, mut overlap) = (Complex64::ZERO, Complex64::ZERO);
        for (x, value) in trace.places[near.clone()].iter().zip(&values[near]) {
            let line = Complex64::new(1.0, (x - place) / half_width).inv();
            sum += line;
            overlap += line.conj() * value;
        }
        // For this shape, the squared magnitude equals the real part.
        let spread = (sum.re - sum.norm_sqr() / values.len() as f64).max(1e-12);
        Self {
            diameter: overlap / spread,
            mean: sum / values.len() as f64,
            explained: overlap.norm_sqr() / spread,
        }
    }
}
