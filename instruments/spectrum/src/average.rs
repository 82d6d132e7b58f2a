//! A finished average: the hardware's sums, and the spectra that they stand for.

use num_complex::Complex64;
use qreadout_fourier as fourier;

/// One average, as the hardware summed it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Average {
    /// The exact sums, in the order of [`Kind::Sums`](qreadout_rtl::spectrum::Kind::Sums).
    pub sums: Vec<i128>,
    /// Their means.
    pub spectra: Spectra,
}

/// Means in code², over all the bins and in numpy's FFT order.
///
/// In difference mode they are the mean with the source on less the mean with it off.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Spectra {
    /// |X|² of each channel.
    pub power: Vec<Vec<f64>>,
    /// conj(X₀) × X₁, if there are two channels.
    pub cross: Option<Vec<Complex64>>,
}

impl Average {
    /// `unit` is what a sum of 1 adds to a mean.
    pub(super) fn new(sums: Vec<i128>, bins: usize, unit: f64) -> Self {
        let (half, count) = (bins / 2, sums.len() / (bins / 2));
        let (spectra, nyquist) = sums.split_at(count * half);
        // The samples are real, so bin −k is the conjugate of bin k.
        let mean = |spectrum: usize, bin: usize| {
            let sum = match bin.min(bins - bin) {
                bin if bin == half => nyquist.get(spectrum).copied().unwrap_or(0),
                bin => spectra[spectrum * half + bin],
            };
            sum as f64 * unit
        };
        let power = |channel| (0..bins).map(|bin| mean(channel, bin)).collect();
        let cross = |bin: usize| {
            let value = Complex64::new(mean(2, bin), mean(3, bin));
            if bin > half { value.conj() } else { value }
        };
        let spectra = Spectra {
            power: (0..count.min(2)).map(power).collect(),
            cross: (count > 1).then(|| (0..bins).map(cross).collect()),
        };
        Self { sums, spectra }
    }
}

impl Spectra {
    /// The number of bins.
    pub fn bins(&self) -> usize {
        self.power.first().map_or(0, Vec::len)
    }

    /// Each bin's frequency, for samples at `rate_hz`.
    pub fn frequencies(&self, rate_hz: f64) -> Vec<f64> {
        let bins = self.bins() as i64;
        let signed = (0..bins).map(|bin| if 2 * bin < bins { bin } else { bin - bins });
        signed.map(|n| n as f64 * rate_hz / bins as f64).collect()
    }

    /// Gives the spectra of the samples multiplied by 1, −i, −1, i, which moves a quarter of the
    /// sample rate to 0. It is exact, being only an offset of the index.
    pub fn mix_quarter(&mut self) {
        let quarter = self.bins() / 4;
        for power in &mut self.power {
            power.rotate_left(quarter);
        }
        if let Some(cross) = &mut self.cross {
            cross.rotate_left(quarter);
        }
    }

    /// G¹(τ) of each channel: the inverse transform of its power, with τ in samples.
    pub fn correlations(&self) -> Vec<Vec<Complex64>> {
        let complex = |power: &Vec<f64>| power.iter().map(Complex64::from).collect();
        self.power.iter().map(complex).map(inverse).collect()
    }

    /// The inverse transform of the cross spectrum.
    pub fn cross_correlation(&self) -> Option<Vec<Complex64>> {
        self.cross.clone().map(inverse)
    }

    pub(super) fn scale(&mut self, factor: f64) {
        self.power.iter_mut().flatten().for_each(|p| *p *= factor);
        self.cross.iter_mut().flatten().for_each(|c| *c *= factor);
    }

    pub(super) fn add(&mut self, other: &Self) {
        let powers = self.power.iter_mut().flatten();
        for (own, other) in powers.zip(other.power.iter().flatten()) {
            *own += other;
        }
        let crosses = self.cross.iter_mut().flatten();
        for (own, other) in crosses.zip(other.cross.iter().flatten()) {
            *own += other;
        }
    }
}

fn inverse(mut values: Vec<Complex64>) -> Vec<Complex64> {
    let count = values.len();
    fourier::inverse(count).process(&mut values);
    values.iter().map(|value| value / count as f64).collect()
}
