//! The weights that a record's samples are multiplied by.

use std::f64::consts::TAU;

use qreadout_rtl::spectrum::Sizes;

use super::Error;

/// A window. Those with a name are periodic and peak at 1, as `scipy.signal.get_window` gives them.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum SpectralWindow {
    /// Every weight is 1.
    #[default]
    Rectangular,
    /// Sidelobes of −31 dB that fall fast.
    Hann,
    /// Sidelobes of −43 dB.
    Hamming,
    /// Sidelobes of −58 dB.
    Blackman,
    /// Sidelobes of −92 dB.
    BlackmanHarris,
    /// A weight from 0 to 1 for each sample of a record.
    Weights(Vec<f64>),
}

impl SpectralWindow {
    pub(super) const NAMES: &str = "rectangular, hann, hamming, blackman or blackman-harris";

    /// The window of this name, whatever its letter case and punctuation.
    pub fn named(name: &str) -> Option<Self> {
        let letters = name.to_lowercase().replace(['-', '_', ' '], "");
        match letters.as_str() {
            "rectangular" | "rect" | "boxcar" | "none" => Some(Self::Rectangular),
            "hann" | "hanning" => Some(Self::Hann),
            "hamming" => Some(Self::Hamming),
            "blackman" => Some(Self::Blackman),
            "blackmanharris" => Some(Self::BlackmanHarris),
            _ => None,
        }
    }

    /// The weights for records of `length` samples.
    pub fn weights(&self, length: usize) -> Result<Vec<f64>, Error> {
        if let Self::Weights(weights) = self {
            return checked(weights, length);
        }
        let cosines = self.cosines();
        let weight = |index: usize| -> f64 {
            let angle = TAU * index as f64 / length as f64;
            let terms = (0..).zip(cosines);
            terms.map(|(n, a)| a * (f64::from(n) * angle).cos()).sum()
        };
        Ok((0..length).map(weight).collect())
    }

    /// The bins from a line to the first null beside it. Weights of your own count as the widest.
    pub(super) fn main_lobe(&self) -> usize {
        self.cosines().len()
    }

    fn cosines(&self) -> &'static [f64] {
        match self {
            Self::Rectangular => &[1.0],
            Self::Hann => &[0.5, -0.5],
            Self::Hamming => &[0.54, -0.46],
            Self::Blackman => &[0.42, -0.5, 0.08],
            Self::BlackmanHarris | Self::Weights(_) => &[0.35875, -0.48829, 0.14128, -0.01168],
        }
    }

    /// The weights as the hardware holds them.
    pub(super) fn codes(&self, length: usize) -> Result<Vec<i64>, Error> {
        let one = 2f64.powi(Sizes::weight().fraction());
        let weights = self.weights(length)?.into_iter();
        Ok(weights.map(|w| (w * one).round() as i64).collect())
    }
}

fn checked(weights: &[f64], length: usize) -> Result<Vec<f64>, Error> {
    if weights.len() != length {
        return Err(Error::BadInput(format!(
            "the window has {} weights, and a record has {length} samples; give one for each",
            weights.len()
        )));
    }
    // The ends of a computed window can miss 0 by a rounding error.
    let fits = |weight: &f64| (-1e-6..=1.0 + 1e-6).contains(weight);
    match weights.iter().position(|weight| !fits(weight)) {
        None => Ok(weights.to_vec()),
        Some(index) => Err(Error::BadInput(format!(
            "weight {} of the window is {}; give weights from 0 to 1, since the hardware has no negative ones",
            index + 1,
            weights[index]
        ))),
    }
}
