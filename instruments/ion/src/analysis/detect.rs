//! Finds the spots.
//!
//! No one image suits all data. The mean shows ions that never change, and needs the fewest
//! photons. The covariance ignores faulty pixels and stray light, and its spots are narrower.
//! Each is filtered at several scales, and the list of peaks that stands out best wins.

use std::f64::consts::SQRT_2;

use super::image::Image;
use super::numbers::{distance, median, quantile};
use super::peaks::Peak;
use super::ranking::{FAINT, Ranking, View, spot_sigma};
use super::survey::{MANY_FRAMES, Survey};

/// Spots narrower than this, in pixels, can look like hot pixels.
const SHARP: f64 = 0.6;

/// A covariance of this many times that of chance shows light that comes and goes.
const BLINKS: f64 = 3.0;

/// Side lobes lie within this many standard deviations of their spot.
const ISOLATED: f64 = 4.5;

pub struct Detection {
    /// The strongest spots, at most as many as were asked for.
    pub positions: Vec<[f64; 2]>,
    /// For each of them, whether it may be noise or a reflection.
    pub faint: Vec<bool>,
    /// Further spots about as strong as those.
    pub left_out: usize,
    /// A first estimate of the standard deviation of a spot.
    pub sigma: f64,
    /// The mean image without its slope and faulty pixels.
    pub mean: Image,
}

/// The images of one stack that are searched.
struct Views<'a> {
    survey: &'a Survey,
    /// The variance of a pixel that gets no light.
    quiet: f64,
    /// The levelled mean with all lone high pixels, with those that may be ions, and with none.
    raw: Image,
    with_sharp: Image,
    smooth: Image,
    /// The covariance less what the shot noise of bright, steady light could give.
    blinking: Image,
}

impl<'a> Views<'a> {
    fn of(survey: &'a Survey) -> Self {
        let variance = &survey.variance;
        let quiet = quantile(variance.scattered().map(|pixel| variance.at(pixel)), 0.25);
        let raw = survey.mean.levelled();
        let least_spike = 4.0 * raw.white_noise().max(survey.rounding_noise());
        let may_be_ion = |pixel: usize, height: f64, shoulders: f64| {
            // An ion that is bright in a fraction p of the frames has variance height² (1 − p) / p.
            let blinks = variance.at(pixel) > 3.0 * quiet + 0.1 * height.powi(2);
            blinks || shoulders > least_spike.max(0.05 * height)
        };
        let beyond_chance = |pixel| {
            let covariance = survey.covariance.at(pixel);
            let lit = 1.0 - quiet / variance.at(pixel).max(quiet).max(f64::MIN_POSITIVE);
            let chance = BLINKS * lit * survey.chance_covariance(pixel);
            covariance - covariance.clamp(-chance, chance)
        };
        Self {
            survey,
            blinking: Image::from_fn(variance.width, variance.height, beyond_chance),
            quiet,
            with_sharp: raw.despiked(least_spike, may_be_ion),
            smooth: raw.despiked(least_spike, |_, _, _| false),
            raw,
        }
    }

    fn mean(&self, image: &'a Image) -> View<'a> {
        View {
            image,
            least_noise: self.survey.rounding_noise(),
            crowded_noise: match self.survey.frames {
                ..MANY_FRAMES => f64::INFINITY,
                frames => 3.0 * (self.quiet / frames as f64).sqrt(),
            },
            squared: false,
        }
    }

    fn covariance(&self, image: &'a Image) -> View<'a> {
        let noise = self.quiet / (self.survey.frames as f64).sqrt();
        View {
            image,
            least_noise: self.survey.rounding_noise().max(0.5 * noise),
            crowded_noise: 3.0 * noise,
            squared: true,
        }
    }

    /// The best ranking of spots `sigma` wide, and a mean image in which they are intact.
    fn search(&self, sigma: f64, ions: usize) -> (Ranking, &Image) {
        let ranked = |view: View| Ranking::best(&view, sigma, ions);
        let mut best = ranked(self.mean(&self.smooth));
        if self.survey.frames >= MANY_FRAMES {
            best.challenge(ranked(self.covariance(&self.survey.covariance)));
            best.challenge(ranked(self.covariance(&self.blinking)));
        }
        if sigma >= SHARP {
            return (best, &self.smooth);
        }
        let with_sharp = ranked(self.mean(&self.with_sharp));
        let too_few = with_sharp.peaks.len() < ions;
        best.challenge(with_sharp);
        let raw = too_few && best.challenge(ranked(self.mean(&self.raw)));
        (best, if raw { &self.raw } else { &self.with_sharp })
    }

    /// Spots too dim to rank beside those `found`, which stand apart from them and blink.
    fn dim_spots(&self, found: &[Peak], sigma: f64, ions: usize) -> Vec<Peak> {
        let survey = self.survey;
        let blinks = |peak: &Peak| {
            let pixels = survey.covariance.disc(peak.position, sigma.max(0.75));
            let ratio =
                |&pixel: &usize| survey.covariance.at(pixel) / survey.chance_covariance(pixel);
            median(pixels.iter().map(ratio).filter(|ratio| ratio.is_finite())) > BLINKS
        };
        let apart = |peak: &Peak| {
            let far = |other: &Peak| distance(other.position, peak.position) > ISOLATED * sigma;
            found.iter().all(far)
        };
        let mut peaks = self.mean(&self.smooth).certain_peaks(sigma, ions);
        peaks.retain(|peak| apart(peak) && blinks(peak));
        // Their strengths are not on the scale of the ranking's, and they are to count as faint.
        peaks.iter_mut().for_each(|peak| peak.strength = 0.0);
        peaks
    }
}

pub fn detect(survey: &Survey, ions: usize) -> Detection {
    let views = Views::of(survey);
    let measured = spot_sigma(&views.mean(&views.with_sharp), ions).unwrap_or(0.5);
    let (mut sigma, (mut best, mut mean)) = (measured, views.search(measured, ions));
    // A wide reflection sets the width in the mean, but not in the covariance, whose spots are
    // narrower by √2.
    if survey.frames >= MANY_FRAMES
        && let Some(narrow) = spot_sigma(&views.covariance(&views.blinking), ions)
        && SQRT_2 * narrow < 0.6 * measured
    {
        let (ranking, image) = views.search(SQRT_2 * narrow, ions);
        if ranking.quality > (0.9 * best.quality).max(0.6 * ions as f64) {
            (sigma, best, mean) = (SQRT_2 * narrow, ranking, image);
        }
    }
    // A dense array can pass for one wide spot. In a short stack, the shot noise on a wide spot
    // can pass for narrow ones.
    let wider = (survey.frames < MANY_FRAMES).then_some(2.0);
    for factor in [0.5, 0.25, 0.125].into_iter().chain(wider) {
        let other = factor * measured;
        if best.quality < 0.7 * ions as f64 && other >= SHARP {
            let (ranking, image) = views.search(other, ions);
            if ranking.quality > (best.quality + 0.2 * ions as f64).max(0.6 * ions as f64) {
                (sigma, best, mean) = (other, ranking, image);
            }
        }
    }

    if best.peaks.len() < ions && survey.frames >= MANY_FRAMES {
        let dim = views.dim_spots(&best.peaks, sigma, ions);
        best.peaks.extend(dim);
    }

    let chosen = &best.peaks[..ions.min(best.peaks.len())];
    let typical = median(chosen.iter().map(|peak| peak.strength));
    let weakest = chosen.last().map_or(0.0, |peak| peak.strength);
    let rivalling = (0.5 * weakest).max(1.5 * FAINT * typical).max(1.2);
    let is_faint = |peak: &Peak| peak.strength < (FAINT * typical).max(1.0);
    let others = best.peaks[chosen.len()..].iter();
    Detection {
        positions: chosen.iter().map(|peak| peak.position).collect(),
        faint: chosen.iter().map(is_faint).collect(),
        left_out: others.filter(|peak| peak.strength > rivalling).count(),
        sigma,
        mean: mean.clone(),
    }
}
