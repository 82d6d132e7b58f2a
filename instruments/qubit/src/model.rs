//! What the hardware must give, bit for bit, written from the arithmetic.

use qreadout_rtl::dsp::Phasor;
use qreadout_rtl::qubit::Sizes;

use super::{Axis, Decision, Sample, Setup};

/// The sums of I′ and Q′ over `window`, the samples from the end of the delay.
pub fn point(sizes: &Sizes, setup: &Setup, window: &[Sample]) -> [i64; 2] {
    let samples = setup.length as usize * sizes.samples_per_clock as usize;
    let kept = window.iter().take(samples).enumerate();
    let (mut sum_i, mut sum_q) = (0, 0);
    for (n, sample) in kept.step_by(setup.skip.max(1) as usize) {
        let [cos, sin] = coefficient(setup, n);
        let [i, q] = [0, 1].map(|axis| i64::from(sample[axis]) - i64::from(setup.offset[axis]));
        sum_i += i * cos + q * sin;
        sum_q += q * cos - i * sin;
    }
    [sum_i, sum_q].map(|sum| round_to_even(sum, 1 << sizes.sample_bits))
}

/// What sample `n` is multiplied by, with 65,536 for 1.
fn coefficient(setup: &Setup, n: usize) -> [i64; 2] {
    if setup.weights.is_empty() {
        let travelled = setup.frequency.wrapping_mul(n as u32);
        let (cos, sin) = Phasor::FINE.at(setup.phase.wrapping_add(travelled));
        return [cos.into(), sin.into()];
    }
    let weight = setup.weights.get(n).copied().unwrap_or_default();
    weight.map(|part| 2 * i64::from(part))
}

fn round_to_even(value: i64, unit: i64) -> i64 {
    let (whole, rest) = (value.div_euclid(unit), value.rem_euclid(unit));
    whole + i64::from(2 * rest > unit || (2 * rest == unit && whole % 2 != 0))
}

/// What the feedback pin gives.
pub fn feedback(decision: &Decision, point: [i64; 2]) -> bool {
    point[0] > decision.feedback_threshold
}

/// What the state pins give.
pub fn state(decision: &Decision, point: [i64; 2]) -> u8 {
    let (mut best, mut highest) = (0, 0);
    for (state, line) in (1..=u8::MAX).zip(&decision.lines) {
        let along = |axis: usize| i128::from(line.normal[axis]) * i128::from(point[axis]);
        let score = along(0) + along(1) - i128::from(line.threshold);
        if score > highest {
            (best, highest) = (state, score);
        }
    }
    best
}

/// The bin of a sum, if it falls in one of the `bins`.
pub fn bin(axis: Axis, bins: u32, sum: i64) -> Option<usize> {
    let distance = i128::from(sum) - i128::from(axis.minimum);
    let bin = distance.checked_div_euclid(axis.width.into())?;
    (0..bins.into()).contains(&bin).then_some(bin as usize)
}
