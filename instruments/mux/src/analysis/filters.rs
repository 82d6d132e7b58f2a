//! Matched filters in floating point.

use nalgebra::{DMatrix, DVector};
use num_complex::Complex64;
use qreadout_fourier as fourier;

use super::responses::{Response, Responses, smoothed};

/// A bin is taken for signal if it and its neighbours have this many times the power of the
/// estimate's own noise. Noise alone gets there once in a thousand bins.
const SIGNIFICANT: f64 = 3.0;
/// Another qubit's response is taken out only down to this many times its error. Between two
/// qubits with nearly one response, a filter would otherwise be little but that error.
const CAUTION: f64 = 6.0;

/// One qubit's filters, each as the real part of an analytic signal.
pub(super) struct Design {
    /// For state 1 against state 0.
    pub first: Vec<Complex64>,
    /// For state 2 against state 0.
    pub second: Option<Vec<Complex64>>,
    /// Where the first is strongest, as a fraction of the sample rate.
    pub frequency: f64,
}

pub(super) fn design(responses: &Responses) -> Vec<Design> {
    let (each, size) = (&responses.each, responses.noise.len());
    let (white, errors): (Vec<Vec<Complex64>>, Vec<f64>) = each
        .iter()
        .map(|response| whitened(response, &responses.noise))
        .unzip();
    let overlap = |a: usize, b: usize| {
        let bins = white[a].iter().zip(&white[b]);
        bins.map(|(a, b)| (a * b.conj()).re).sum::<f64>() / size as f64
    };
    let overlaps = DMatrix::from_fn(each.len(), each.len(), overlap);
    let inverse = fourier::inverse(size);

    let mut designs: Vec<Design> = Vec::new();
    for (own, response) in each.iter().enumerate() {
        // The other qubits' states are noise of a known shape, which Woodbury's identity takes out.
        let others: Vec<usize> = (0..each.len())
            .filter(|&other| each[other].qubit != response.qubit)
            .collect();
        let prior = |a: usize| {
            1.0 / (each[a].share * (1.0 - each[a].share))
                + CAUTION * errors[a] * overlaps[(a, a)].sqrt()
        };
        let among = DMatrix::from_fn(others.len(), others.len(), |a, b| {
            overlaps[(others[a], others[b])] + if a == b { prior(others[a]) } else { 0.0 }
        });
        let with_own = DVector::from_fn(others.len(), |a, _| overlaps[(others[a], own)]);
        let shares = match among.cholesky() {
            Some(factor) => factor.solve(&with_own),
            None => DVector::zeros(others.len()),
        };

        let bin = |bin: usize| {
            let leak: Complex64 = others
                .iter()
                .zip(&shares)
                .map(|(&other, share)| white[other][bin] * share)
                .sum();
            let sides = if 2 * bin > size {
                0.0
            } else if bin == 0 || 2 * bin == size {
                1.0
            } else {
                2.0
            };
            (white[own][bin] - leak) * sides / responses.noise[bin].sqrt()
        };
        let mut filter: Vec<Complex64> = (0..size).map(bin).collect();
        let frequency = strongest(filter.iter().map(Complex64::norm_sqr)) as f64 / size as f64;
        inverse.process(&mut filter);
        match designs.get_mut(response.qubit) {
            Some(design) => design.second = Some(filter),
            None => designs.push(Design {
                first: filter,
                second: None,
                frequency,
            }),
        }
    }
    designs
}

/// A response in units of the noise, with each bin shrunk by the share of it that is noise, and
/// the size of the error that is left in it.
///
/// Unshrunk, a filter of many samples from few shots would mostly fit their noise.
fn whitened(response: &Response, noise: &[f64]) -> (Vec<Complex64>, f64) {
    let bins = response.spectrum.iter().zip(noise);
    let white: Vec<Complex64> = bins.map(|(bin, noise)| bin / noise.sqrt()).collect();
    let own_noise = response.uncertainty * noise.len() as f64;
    let ratios: Vec<f64> = white.iter().map(|bin| bin.norm_sqr() / own_noise).collect();
    let nearby = smoothed(&ratios, 2);
    let faint = (0..ratios.len()).filter(|&bin| nearby[bin] <= SIGNIFICANT);
    let faint: Vec<f64> = faint.map(|bin| ratios[bin]).collect();
    // Half the bins of a real signal are independent, and their mean must stand out by 3 σ.
    let (count, sum) = (faint.len() as f64, faint.iter().sum::<f64>());
    let background = if sum > count + 3.0 * (2.0 * count).sqrt() {
        1.0 - count / sum
    } else {
        0.0
    };
    let best = nearby[strongest(nearby.iter().copied())] * (1.0 - 1e-9);
    let gain = |ratio: f64| match ratio {
        ratio if ratio > SIGNIFICANT => 1.0 - 1.0 / ratio,
        ratio if ratio >= best => background.max(0.5),
        _ => background,
    };
    let gains: Vec<f64> = nearby.into_iter().map(gain).collect();
    let error = (response.uncertainty * gains.iter().map(|gain| gain * gain).sum::<f64>()).sqrt();
    let shrunk = white.iter().zip(gains).map(|(bin, gain)| bin * gain);
    (shrunk.collect(), error)
}

pub(super) fn strongest(values: impl Iterator<Item = f64>) -> usize {
    values
        .enumerate()
        .max_by(|a, b| a.1.total_cmp(&b.1))
        .map_or(0, |(index, _)| index)
}
