//! A filter in the two forms that the gateware takes, with a largest value of `peak`.

use std::f64::consts::TAU;

use num_complex::Complex64;

use super::filters::{Design, strongest};
use super::statistics::dot;
use crate::Filter;

/// The carriers tried within a bin of the spectrum.
const STEPS_IN_A_BIN: i32 = 16;

/// I tells state 1 from 0. Q is what state 2 adds to that, or else I's quadrature.
pub(super) fn stored(design: &Design, window: usize, peak: f64) -> Filter {
    let first = &design.first[..window];
    let i: Vec<f64> = first.iter().map(|tap| tap.re).collect();
    let q: Vec<f64> = match &design.second {
        None => first.iter().map(|tap| -tap.im).collect(),
        Some(second) => {
            let second: Vec<f64> = second[..window].iter().map(|tap| tap.re).collect();
            let along = dot(&second, &i) / dot(&i, &i);
            (0..window).map(|n| second[n] - along * i[n]).collect()
        }
    };
    let pairs = bytes(&i, peak).into_iter().zip(bytes(&q, peak));
    Filter::Stored(pairs.map(<[i8; 2]>::from).collect())
}

/// The carrier along which the filter's envelope is most nearly real, and that real part.
pub(super) fn computed(design: &Design, window: usize, held: usize, peak: f64) -> Filter {
    let taps = &design.first[..if window < held {
        window
    } else {
        window - window % held
    }];
    let envelope = |frequency: u32| -> Vec<Complex64> {
        let step = Complex64::cis(-TAU * f64::from(frequency) / 2f64.powi(20));
        let mut carrier = Complex64::ONE;
        let mut next = |tap: &Complex64| {
            let turned = tap * carrier;
            carrier *= step;
            turned
        };
        taps.chunks(held)
            .map(|taps| taps.iter().map(&mut next).sum())
            .collect()
    };
    let squares = |frequency: u32| -> Complex64 {
        envelope(frequency).iter().map(|point| point * point).sum()
    };
    let candidate = |step: i32| {
        let frequency = design.frequency
            + f64::from(step) / f64::from(STEPS_IN_A_BIN) / design.first.len() as f64;
        (frequency * 2f64.powi(20)).round() as i64 as u32 & 0xf_ffff
    };
    let candidates: Vec<u32> = (-2 * STEPS_IN_A_BIN..=2 * STEPS_IN_A_BIN)
        .map(candidate)
        .collect();
    let powers = candidates.iter().map(|&each| squares(each).norm_sqr());
    let frequency = candidates[strongest(powers)];
    let angle = squares(frequency).arg() / 2.0;
    let weights: Vec<f64> = envelope(frequency)
        .iter()
        .map(|point| (point * Complex64::cis(-angle)).re)
        .collect();
    let phase = (angle / TAU * 4096.0).round() as i16 as u16 & 0xfff;
    Filter::Computed {
        frequency,
        phase,
        weights: bytes(&weights, peak),
    }
}

/// A filter of nothing but zeros stays so.
fn bytes(taps: &[f64], peak: f64) -> Vec<i8> {
    let largest = taps.iter().map(|tap| tap.abs()).fold(0.0, f64::max);
    taps.iter()
        .map(|tap| (tap / largest * peak).round() as i8)
        .collect()
}
