//! The matched filter: weights that follow the difference of the states' mean traces.

use num_complex::Complex64;
use qreadout_fourier as fourier;

const POWER_STEPS: usize = 30;

/// The sum of some traces of one state.
#[derive(Clone)]
pub(super) struct Mean {
    pub shots: u64,
    sums: Vec<Complex64>,
    power: f64,
}

impl Mean {
    pub fn new(samples: usize) -> Self {
        Self {
            shots: 0,
            sums: vec![Complex64::ZERO; samples],
            power: 0.0,
        }
    }

    pub fn add(&mut self, trace: &[Complex64]) {
        self.join(1, trace, energy(trace));
    }

    /// All of `folds` but one.
    pub fn without(folds: &[Self], left_out: usize) -> Self {
        let mut all = Self::new(folds[0].sums.len());
        for (_, fold) in folds.iter().enumerate().filter(|fold| fold.0 != left_out) {
            all.join(fold.shots, &fold.sums, fold.power);
        }
        all
    }

    pub fn trace(&self) -> Vec<Complex64> {
        self.sums
            .iter()
            .map(|sum| sum / self.shots as f64)
            .collect()
    }

    fn join(&mut self, shots: u64, sums: &[Complex64], power: f64) {
        self.shots += shots;
        self.power += power;
        for (own, sum) in self.sums.iter_mut().zip(sums) {
            *own += sum;
        }
    }

    /// The energy of the noise that is left in the mean trace.
    fn noise(&self) -> f64 {
        let shots = self.shots as f64;
        (self.power - energy(&self.sums) / shots).max(0.0) / (shots - 1.0) / shots
    }
}

fn energy(trace: &[Complex64]) -> f64 {
    trace.iter().map(Complex64::norm_sqr).sum()
}

/// Weights of size at most 1. Two states give their difference, and three the one shape that is
/// nearest to all three differences.
pub(super) fn matched(states: &[Mean]) -> Vec<Complex64> {
    let pairs = (1..states.len()).flat_map(|high| (0..high).map(move |low| (low, high)));
    let shapes: Vec<Vec<Complex64>> = pairs
        .filter_map(|(low, high)| difference(&states[low], &states[high]))
        .collect();
    let Some(mut weights) = shapes.first().cloned() else {
        return vec![Complex64::ONE; states[0].sums.len()];
    };

    // Power iteration toward their first principal component.
    for _ in 0..POWER_STEPS {
        let mut next = vec![Complex64::ZERO; weights.len()];
        for shape in &shapes {
            let overlap: Complex64 = shape.iter().zip(&weights).map(|(s, w)| s.conj() * w).sum();
            for (next, value) in next.iter_mut().zip(shape) {
                *next += value * overlap;
            }
        }
        let peak = next.iter().map(|weight| weight.norm()).fold(0.0, f64::max);
        weights = next.iter().map(|weight| weight / peak).collect();
    }
    weights
}

/// The difference of two mean traces with an energy of 1, unless they are the same.
///
/// Few shots leave noise in it, which would pass into every point. So each frequency is shrunk by
/// the most that white noise is likely to put in any of them.
fn difference(low: &Mean, high: &Mean) -> Option<Vec<Complex64>> {
    let traces = high.trace().into_iter().zip(low.trace());
    let mut shape: Vec<Complex64> = traces.map(|(high, low)| high - low).collect();
    // With its mirror image added, the end of the window does not leak into its start.
    let samples = shape.len();
    shape.extend_from_within(..);
    shape[samples..].reverse();
    fourier::forward(shape.len()).process(&mut shape);

    let strongest = shape.iter().map(Complex64::norm_sqr).fold(0.0, f64::max);
    let floor = (2.0 * (low.noise() + high.noise()) * (samples as f64).ln()).min(strongest / 2.0);
    for part in shape.iter_mut().filter(|part| part.norm_sqr() > 0.0) {
        *part *= (1.0 - floor / part.norm_sqr()).max(0.0);
    }
    fourier::inverse(shape.len()).process(&mut shape);

    shape.truncate(samples);
    let size = energy(&shape).sqrt();
    size.is_normal()
        .then(|| shape.iter().map(|value| value / size).collect())
}
