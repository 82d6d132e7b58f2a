//! Ranks the peaks of one image, and judges how clearly the ions stand out among them.

use super::image::Image;
use super::numbers::{centre_and_spread, quantile};
use super::peaks::{MARGINAL, Peak, narrowest_sigma, peaks, side_lobes_discounted};

/// A peak below this fraction of a typical spot is a side lobe or a reflection.
const FAINTEST: f64 = 0.07;

/// A spot below this fraction of a typical one is doubtful.
pub const FAINT: f64 = 0.2;

/// An image in which spots may show.
pub struct View<'a> {
    pub image: &'a Image,
    /// Bounds on the noise of a pixel. The upper one is for frames so full of spots that
    /// neighbouring pixels do not show the noise.
    pub least_noise: f64,
    pub crowded_noise: f64,
    /// The image goes with the square of the light.
    pub squared: bool,
}

impl View<'_> {
    /// The spots about `sigma` wide that noise cannot explain, however they compare with others.
    pub fn certain_peaks(&self, sigma: f64, ions: usize) -> Vec<Peak> {
        let factor = binning(sigma);
        let scale = (sigma / factor as f64).max(0.45);
        let response = self.image.binned(factor).band_passed(scale);
        // The spread of the response would take the rings around bright spots for noise.
        let white = self.image.white_noise().min(self.crowded_noise);
        let noise = white.max(self.least_noise) / factor as f64;
        let mut peaks = peaks(&response, noise, factor, 3.0 * sigma, 2 * ions + 8);
        peaks.retain(|peak| peak.strength > 1.0);
        peaks
    }

    /// The response to spots of width `scale` after binning, and its noise.
    fn filtered(&self, factor: usize, scale: f64, ions: usize) -> (Image, f64) {
        let response = self.image.binned(factor).band_passed(scale);
        let white = self.image.white_noise();
        let crowded =
            ions as f64 * (7.0 * scale.max(1.0)).powi(2) > 0.4 * response.values.len() as f64;
        let noise = if crowded {
            white.min(self.crowded_noise) / factor as f64
        } else {
            let values: Vec<f64> = response.scattered().map(|at| response.at(at)).collect();
            centre_and_spread(&values).1.max(white / factor as f64)
        };
        // Products of rare large readings are far from Gaussian.
        let margin = if self.squared { 2.5 } else { 1.2 };
        let noise = noise.max(self.least_noise / factor as f64);
        (response, margin * noise)
    }
}

/// Wide spots are searched for in blocks of this many pixels a side.
fn binning(sigma: f64) -> usize {
    ((sigma / 1.5) as usize).max(1)
}

/// Peaks from the strongest down, and how clearly the wanted number of them stand out.
#[derive(Default)]
pub struct Ranking {
    pub peaks: Vec<Peak>,
    pub quality: f64,
}

impl Ranking {
    /// The best ranking over filter scales. Narrow filters part close spots, but let noise in.
    pub fn best(view: &View, sigma: f64, ions: usize) -> Self {
        let factor = binning(sigma);
        let mut best = Self::default();
        for scale in [1.5, 1.0, 0.65, 0.4] {
            let scale = scale * sigma / factor as f64;
            let (response, noise) = view.filtered(factor, scale.max(0.45), ions);
            let mut peaks = peaks(&response, noise, factor, 1.4 * sigma, 2 * ions + 8);
            if view.squared {
                for peak in &mut peaks {
                    peak.strength = peak.strength.sqrt().min(peak.strength);
                }
            }
            let peaks = side_lobes_discounted(&peaks, sigma);
            best.challenge(Self::new(peaks, ions, view.squared));
            if scale <= 0.45 {
                break;
            }
        }
        best
    }

    fn new(mut peaks: Vec<Peak>, ions: usize, squared: bool) -> Self {
        let strengths = peaks.iter().take(ions).map(|peak| peak.strength);
        let certain: Vec<f64> = strengths.filter(|&strength| strength > 1.0).collect();
        let typical = quantile(certain.iter().copied(), 0.7);
        let least = match 3 * certain.len() >= ions {
            true => (0.3 * typical).clamp(MARGINAL, 1.0),
            false => 1.0,
        };
        let least = least.max(FAINTEST * typical);
        peaks.retain(|peak| peak.strength > least);
        let rival = peaks.get(ions).map_or(least, |peak| peak.strength);
        // A peak earns up to 1 for its lead over the best one left out, less if it is faint,
        // and a little for being there, which decides
        // when the frames hold more spots than were asked for.
        let merit = |peak: &Peak| {
            let power = if squared { 2 } else { 1 };
            let lead = 1.0 - (rival / peak.strength).powi(2 * power);
            let likeness = (peak.strength / (FAINT * typical)).min(1.0);
            lead * likeness + 0.02 * peak.strength.powi(power).ln() / ions as f64
        };
        let quality = peaks.iter().take(ions).map(merit).sum();
        Self { peaks, quality }
    }

    /// Keeps the better of two rankings, and tells whether that was `other`.
    pub fn challenge(&mut self, other: Self) -> bool {
        let better = other.quality > self.quality;
        if better {
            *self = other;
        }
        better
    }
}

/// The width of the spots, measured at the octave of scale where they are clearest.
pub fn spot_sigma(view: &View, ions: usize) -> Option<f64> {
    let mean = view.image;
    let mut best = (0.0, 1, Vec::new());
    for factor in [1, 2, 4, 8] {
        if factor > 1 && 3 * factor > mean.width.min(mean.height) {
            break;
        }
        let (response, noise) = view.filtered(factor, 1.0, ions);
        let mut peaks = peaks(&response, noise, factor, 0.0, ions);
        peaks.retain(|peak| peak.strength > 1.0);
        let evidence: f64 = peaks.iter().map(|peak| peak.strength.ln()).sum();
        if evidence > best.0 {
            best = (evidence, factor, peaks);
        }
    }
    let (_, factor, peaks) = best;
    let strongest = &peaks[..peaks.len().div_ceil(2)];
    narrowest_sigma(mean, strongest, factor)
}
