//! A converter's quality, from the four-parameter fit of a sine to a captured tone.

use std::f64::consts::TAU;

use nalgebra::{Matrix4, Vector4};
use num_complex::Complex64;
use qreadout_fourier as fourier;

use crate::{Error, SpectralWindow};

const FEWEST_SAMPLES: usize = 16;
const HIGHEST_HARMONIC: u32 = 10;
/// Spectra are interpolated this many times, so that a peak is found within an eighth of a bin.
const INTERPOLATION: usize = 4;
const MOST_STEPS: usize = 50;
/// The half width of a Blackman-Harris line, in bins. Nearer to the tone is its own phase noise.
const SKIRT: f64 = 4.0;

/// The strongest tone in some samples, and what else they hold.
///
/// Ratios are of powers, in decibels, and include the noise and harmonics of the tone's source.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Tone {
    /// Its frequency, as aliased to below half the sample rate.
    pub hz: f64,
    /// Its peak, in the samples' units.
    pub amplitude: f64,
    /// The constant beside it.
    pub offset: f64,
    /// The tone over everything else but the constant.
    pub sinad_db: f64,
    /// Harmonics 2 to 10 over the tone. Those that alias onto the tone or the constant are left out.
    pub thd_db: f64,
    /// The frequency of the strongest other line, harmonic or not, beyond 4 bins from the tone.
    pub spur_hz: f64,
    /// That line over the tone.
    pub spur_dbc: f64,
    /// What is left of each sample without the tone and the constant.
    pub residuals: Vec<f64>,
}

/// a cos(2πct) + b sin(2πct) + offset, with t from −½ to ½ over the samples and c in cycles.
#[derive(Clone, Copy)]
struct Sine {
    a: f64,
    b: f64,
    offset: f64,
    cycles: f64,
}

impl Tone {
    /// Fits the strongest tone in `samples`, taken at `rate_hz`.
    pub fn fit(samples: &[f64], rate_hz: f64) -> Result<Self, Error> {
        let count = samples.len() as f64;
        if samples.len() < FEWEST_SAMPLES {
            return Err(Error::BadInput(format!(
                "{count} samples are too few to fit a tone; give at least {FEWEST_SAMPLES}"
            )));
        }
        let mean = samples.iter().sum::<f64>() / count;
        let centred = Vec::from_iter(samples.iter().map(|sample| sample - mean));
        let (cycles, _) = strongest(amplitudes(&centred, &SpectralWindow::Rectangular)?);
        let sine = Sine::fit(&centred, cycles).ok_or_else(|| {
            Error::BadInput(
                "no sine fits the samples; give a tone at least a cycle away from 0 and from half \
                 the sample rate"
                    .into(),
            )
        })?;

        let residuals = Vec::from_iter(sine.residuals(&centred).map(|(_, _, residual)| residual));
        let noise = residuals.iter().map(|r| r * r).sum::<f64>() / count;
        let (spur_cycles, spur) = largest_spur(&residuals, aliased(sine.cycles, count))?;
        let amplitude = sine.a.hypot(sine.b);
        let relative = |power: f64| 10.0 * (power / (amplitude * amplitude / 2.0)).log10();
        Ok(Self {
            hz: aliased(sine.cycles, count) * rate_hz / count,
            amplitude,
            offset: mean + sine.offset,
            sinad_db: -relative(noise),
            thd_db: relative(harmonic_power(&residuals, sine.cycles)),
            spur_hz: spur_cycles * rate_hz / count,
            spur_dbc: relative(spur),
            residuals,
        })
    }

    /// The effective number of bits, at the tone's own amplitude.
    pub fn enob(&self) -> f64 {
        (self.sinad_db - 1.76) / 6.02
    }

    /// The same for a tone that fills a converter of `bits`, if all else stayed as it is.
    pub fn enob_at_full_scale(&self, bits: u32) -> f64 {
        self.enob() - self.dbfs(bits) / 6.02
    }

    /// The tone over one that fills a converter of `bits`.
    pub fn dbfs(&self, bits: u32) -> f64 {
        20.0 * (2.0 * self.amplitude / f64::from(bits).exp2()).log10()
    }
}

impl Sine {
    /// Gauss-Newton steps from `cycles`, the first of them at that frequency.
    fn fit(samples: &[f64], cycles: f64) -> Option<Self> {
        let mut sine = Self::silent(cycles).refined(samples, false)?;
        for _ in 0..MOST_STEPS {
            let before = sine.cycles;
            sine = sine.refined(samples, true)?;
            if (sine.cycles - before).abs() < 1e-9 {
                break;
            }
        }
        let count = samples.len() as f64;
        let apart = (0.5..count / 2.0 - 0.25).contains(&aliased(sine.cycles, count));
        (apart && sine.a.hypot(sine.b) > 0.0).then_some(sine)
    }

    fn silent(cycles: f64) -> Self {
        Self {
            a: 0.0,
            b: 0.0,
            offset: 0.0,
            cycles,
        }
    }

    /// For each sample: t, the sine and cosine, and what this leaves of the sample.
    fn residuals(self, samples: &[f64]) -> impl Iterator<Item = (f64, (f64, f64), f64)> {
        let count = samples.len() as f64;
        samples.iter().enumerate().map(move |(index, sample)| {
            let t = (index as f64 + 0.5) / count - 0.5;
            let (sin, cos) = (TAU * self.cycles * t).sin_cos();
            let left = sample - self.a * cos - self.b * sin - self.offset;
            (t, (sin, cos), left)
        })
    }

    fn refined(self, samples: &[f64], retune: bool) -> Option<Self> {
        let (mut normal, mut right) = (Matrix4::zeros(), Vector4::zeros());
        for (t, (sin, cos), residual) in self.residuals(samples) {
            let by_cycles = f64::from(retune) * TAU * t * (self.b * cos - self.a * sin);
            let slopes = Vector4::new(cos, sin, 1.0, by_cycles);
            normal += slopes * slopes.transpose();
            right += slopes * residual;
        }
        normal[(3, 3)] += f64::from(!retune);
        let step = normal.cholesky()?.solve(&right);
        Some(Self {
            a: self.a + step[0],
            b: self.b + step[1],
            offset: self.offset + step[2],
            cycles: self.cycles + step[3].clamp(-0.25, 0.25),
        })
    }
}

fn aliased(cycles: f64, count: f64) -> f64 {
    (cycles - count * (cycles / count).round()).abs()
}

/// Each harmonic is taken out before the next is fitted, so two that alias together count once.
fn harmonic_power(residuals: &[f64], cycles: f64) -> f64 {
    let count = residuals.len() as f64;
    let mut left = residuals.to_vec();
    for harmonic in 2..=HIGHEST_HARMONIC {
        let own = aliased(f64::from(harmonic) * cycles, count);
        if own >= 1.0
            && (own - cycles).abs() >= 1.0
            && let Some(sine) = Sine::silent(own).refined(&left, false)
        {
            left = sine.residuals(&left).map(|(_, _, rest)| rest).collect();
        }
    }
    let removed = residuals.iter().zip(left).map(|(all, rest)| all - rest);
    removed.map(|part| part * part).sum::<f64>() / count
}

/// The cycles and the power of the strongest peak that is apart from the tone.
fn largest_spur(residuals: &[f64], tone_cycles: f64) -> Result<(f64, f64), Error> {
    let lines = amplitudes(residuals, &SpectralWindow::BlackmanHarris)?;
    let peaks = lines.windows(3).filter(|w| w[1].1 >= w[0].1.max(w[2].1));
    let mut powers = Vec::from_iter(peaks.map(|w| (w[1].0, w[1].1.powi(2) / 2.0)));
    // A line at half the rate is its own mirror image, so it shows twice its amplitude.
    if let Some(&(cycles, shown)) = lines.last() {
        powers.push((cycles, shown.powi(2) / 4.0));
    }

    let skirt = SKIRT.min(residuals.len() as f64 / FEWEST_SAMPLES as f64);
    powers.retain(|line| (line.0 - tone_cycles).abs() > skirt);
    Ok(strongest(powers))
}

/// The amplitude of a tone at each number of cycles, up to half the sample rate.
pub(crate) fn amplitudes(
    samples: &[f64],
    window: &SpectralWindow,
) -> Result<Vec<(f64, f64)>, Error> {
    let weights = window.weights(samples.len())?;
    let gain = weights.iter().sum::<f64>() / 2.0;
    let weighted = samples.iter().zip(&weights);
    let mut values = Vec::from_iter(weighted.map(|(x, w)| Complex64::from(x * w)));
    let length = samples.len().next_power_of_two() * INTERPOLATION;
    values.resize(length, Complex64::default());
    fourier::forward(length).process(&mut values);
    let cycles = |index: usize| index as f64 * samples.len() as f64 / length as f64;
    let bins = values[..=length / 2].iter().enumerate();
    Ok(bins.map(|(n, x)| (cycles(n), x.norm() / gain)).collect())
}

fn strongest(lines: Vec<(f64, f64)>) -> (f64, f64) {
    let lines = lines.into_iter().filter(|line| line.0 >= 1.0);
    let strongest = lines.max_by(|a, b| a.1.total_cmp(&b.1));
    strongest.unwrap_or_default()
}
