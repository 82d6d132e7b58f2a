//! The exact sums that the hardware gives, worked out from the arithmetic.
//!
//! Additions are exact. Each product with a weight or a twiddle is rounded to the nearest, ties to
//! even: to a quarter of a code behind the window, and to 2^(⌊s / 2⌋ − 3) codes behind s radix-2
//! stages.

use std::f64::consts::TAU;

use num_complex::Complex;
use qreadout_rtl::spectrum::Sizes;

use super::{Averaging, Error};

type Value = Complex<i128>;

/// Values are held in units of 2^−`FINEST` codes, which is finer than any rounding.
const FINEST: u32 = 8;
const WEIGHT_FRACTION: u32 = 16;
const WINDOWED_STEP: u32 = FINEST - 2;

/// The sums of one average of `samples`, whose channels are interleaved, in the hardware's order
/// and units. Samples beyond its records are ignored.
pub fn sums(sizes: &Sizes, averaging: &Averaging, samples: &[i16]) -> Result<Vec<i128>, Error> {
    averaging.check(sizes)?;
    let (channels, length) = (sizes.channels as usize, averaging.record_samples(sizes));
    let (half, weights) = (sizes.bins as usize / 2, averaging.window.codes(length)?);
    let records = samples.chunks_exact(length * channels);

    let mut sums = vec![0; sizes.sums() as usize];
    for (number, record) in records.take(averaging.records as usize).enumerate() {
        let spectrum = |channel: usize| {
            let weighted = record[channel..].iter().step_by(channels).zip(&weights);
            let exact = weighted.map(|(&x, &w)| (i128::from(x) * i128::from(w)) << FINEST);
            let mut windowed = Vec::from_iter(exact.map(|x| product(x, WINDOWED_STEP)));
            windowed.resize(2 * half, 0);
            real_transform(&windowed, (sizes.samples_per_clock as usize / 2).max(1))
        };
        let x = Vec::from_iter((0..channels).map(spectrum));
        let terms = |bin: usize| match &x[..] {
            [first, second] => {
                let (a, b) = (first[bin], second[bin]);
                let cross = a.conj() * b;
                vec![a.norm_sqr(), b.norm_sqr(), cross.re, cross.im]
            }
            _ => vec![x[0][bin].norm_sqr()],
        };

        let sign = 1 - 2 * i128::from(averaging.difference && number % 2 == 1);
        let (spectra, nyquist) = sums.split_at_mut(channels * channels * half);
        for bin in 0..half {
            for (spectrum, term) in spectra.chunks_mut(half).zip(terms(bin)) {
                spectrum[bin] += sign * term;
            }
        }
        for (sum, term) in nyquist.iter_mut().zip(terms(half)) {
            *sum += sign * term;
        }
    }
    Ok(sums)
}

/// Values behind `stages` radix-2 stages are multiples of 2 to this power.
fn step(stages: u32) -> u32 {
    FINEST - 3 + stages / 2
}

/// The multiple of 2^`step` nearest to an `exact` product with a weight or a twiddle.
fn product(exact: i128, step: u32) -> i128 {
    let dropped = step + WEIGHT_FRACTION;
    let (below, rest) = (exact >> dropped, exact & ((1 << dropped) - 1));
    let half = 1 << (dropped - 1);
    (below + i128::from(rest > half || (rest == half && below & 1 == 1))) << step
}

/// `value` × exp(−2πi `turns` / `of`), rounded to a multiple of 2^`step`.
fn rotate(value: Value, turns: usize, of: usize, step: u32) -> Value {
    let (sin, cos) = (-TAU * turns as f64 / of as f64).sin_cos();
    let fixed = |part: f64| (part * f64::from(1 << WEIGHT_FRACTION)).round() as i128;
    let exact = value * Value::new(fixed(cos), fixed(sin));
    Value::new(product(exact.re, step), product(exact.im, step))
}

/// The exact transform of 1, 2 or 4 values.
fn small_transform(x: &[Value]) -> Vec<Value> {
    let minus_i = Value::new(0, -1);
    let twiddle = |turns: usize| minus_i.powu((turns * 4 / x.len() % 4) as u32);
    let bin = |k: usize| (0..x.len()).map(|n| x[n] * twiddle(n * k)).sum();
    (0..x.len()).map(bin).collect()
}

/// Radix-4 decimation in frequency, of values that are behind `stages` stages already.
fn lane_transform(x: &[Value], stages: u32) -> Vec<Value> {
    if x.len() <= 4 {
        return small_transform(x);
    }
    let quarter = x.len() / 4;
    let column = |n: usize| small_transform(&[0, 1, 2, 3].map(|part| x[n + part * quarter]));
    let columns = Vec::from_iter((0..quarter).map(column));
    let parts = [0, 1, 2, 3].map(|k| {
        let twiddled = |n: usize| rotate(columns[n][k], n * k, x.len(), step(stages + 2));
        lane_transform(&Vec::from_iter((0..quarter).map(twiddled)), stages + 2)
    });
    (0..x.len()).map(|k| parts[k % 4][k / 4]).collect()
}

/// The transform of one value from each lane.
fn across_lanes(x: &[Value], step: u32) -> Vec<Value> {
    if x.len() <= 4 {
        return small_transform(x);
    }
    let half = |first: usize| Vec::from_iter(x[first..].iter().step_by(2).copied());
    let (even, odd) = (across_lanes(&half(0), step), across_lanes(&half(1), step));
    let bin = |k: usize| even[k % even.len()] + rotate(odd[k % odd.len()], k, x.len(), step);
    (0..x.len()).map(bin).collect()
}

/// Bins 0 to N/2, in units of the hardware's lowest bit.
fn real_transform(x: &[i128], lanes: usize) -> Vec<Value> {
    let pairs = Vec::from_iter(x.chunks(2).map(|pair| Value::new(pair[0], pair[1])));
    let (half, rows) = (pairs.len(), pairs.len() / lanes);
    let of_lane = |lane: usize| Vec::from_iter(pairs[lane..].iter().step_by(lanes).copied());
    let each = Vec::from_iter((0..lanes).map(|lane| lane_transform(&of_lane(lane), 0)));

    // A lone lane has no twiddles of its own, so it keeps the step of its last product.
    let step = match lanes {
        1 => step(rows.ilog2() - 1),
        _ => step(rows.ilog2()),
    };
    let mut z = vec![Value::default(); half];
    for row in 0..rows {
        let twiddled = |lane: usize| rotate(each[lane][row], lane * row, half, step);
        let joined = across_lanes(&Vec::from_iter((0..lanes).map(twiddled)), step);
        for (lane, value) in joined.into_iter().enumerate() {
            z[row + lane * rows] = value;
        }
    }

    let bin = |k: usize| {
        let (own, mirror) = (z[k % half], z[(half - k) % half].conj());
        let twice = own + mirror + rotate(own - mirror, k + half / 2, 2 * half, step);
        twice / (1 << step)
    };
    (0..=half).map(bin).collect()
}
