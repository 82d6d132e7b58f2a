//! The pixels around the ions, from a bounded random choice of frames.

use std::collections::BTreeMap;

use rand::SeedableRng;
use rand::rngs::SmallRng;

use super::CalibrateError;

use super::numbers::{moments, quantile};
use super::spot::Spot;
use super::stack::Stack;
use super::survey::Survey;

/// More frames than this add nothing that matters to a fit.
const MOST_FRAMES: usize = 8000;

/// Readings kept, unless that would leave fewer than [`ENOUGH_FRAMES`].
const MOST_READINGS: usize = 24 << 20;
const ENOUGH_FRAMES: usize = 200;

/// With labels and at least this many frames, a quarter are kept out of the fit.
const FRAMES_TO_HOLD_OUT: usize = 40;

pub struct Sample {
    /// Indices of the chosen frames, ascending.
    pub frames: Vec<usize>,
    pub pixels: Vec<Pixel>,
    /// One for each ion.
    pub patches: Vec<Patch>,
    pub width: usize,
}

#[derive(Default)]
pub struct Pixel {
    /// Index in a frame.
    pub index: usize,
    /// One for each chosen frame.
    pub readings: Vec<u16>,
    pub mean: f64,
    pub variance: f64,
    /// The ions that reach the pixel, each with the pixel's place in that ion's patch.
    pub ions: Vec<(usize, usize)>,
}

/// The pixels within reach of one ion.
pub struct Patch {
    /// Indices in a frame.
    pub indices: Vec<usize>,
    /// Indices in [`Sample::pixels`].
    pub pixels: Vec<usize>,
}

impl Sample {
    /// Reads the stack once.
    pub fn take(
        stack: &mut Stack,
        survey: &Survey,
        spots: &[Spot],
        hold_out: bool,
    ) -> Result<Self, CalibrateError> {
        let (mut pixels, patches) = lay_out(survey, spots);
        let entries: usize = patches.iter().map(|patch| patch.pixels.len()).sum();
        let room = (MOST_READINGS / entries.max(1)).clamp(ENOUGH_FRAMES, MOST_FRAMES);
        let usable = match hold_out && survey.frames >= FRAMES_TO_HOLD_OUT {
            true => survey.frames - survey.frames / 4,
            false => survey.frames,
        };
        // A random choice cannot fall into step with a sequence that repeats.
        let mut random = SmallRng::seed_from_u64(0);
        let mut frames =
            rand::seq::index::sample(&mut random, survey.frames, usable.min(room)).into_vec();
        frames.sort_unstable();

        for pixel in &mut pixels {
            pixel.readings.reserve_exact(frames.len());
        }
        stack.read(|index, frame| {
            if frames.binary_search(&index).is_ok() {
                for pixel in &mut pixels {
                    let reading = frame.pixels[pixel.index].min(survey.ceiling[pixel.index]);
                    pixel.readings.push(reading);
                }
            }
        })?;
        for pixel in &mut pixels {
            let readings: Vec<f64> = pixel.readings.iter().copied().map(f64::from).collect();
            let (mean, deviation) = moments(&readings);
            (pixel.mean, pixel.variance) = (mean, deviation * deviation);
        }
        Ok(Self {
            frames,
            pixels,
            patches,
            width: survey.mean.width,
        })
    }

    /// The variance of a pixel that gets little light.
    pub fn quiet_variance(&self) -> f64 {
        quantile(self.pixels.iter().map(|pixel| pixel.variance), 0.3)
    }

    /// The ion's count in each chosen frame, given a weight for each pixel of its patch.
    pub fn counts(&self, ion: usize, weights: &[i32]) -> Vec<f64> {
        let mut counts = vec![0.0; self.frames.len()];
        for (&pixel, &weight) in self.patches[ion].pixels.iter().zip(weights) {
            if weight != 0 {
                for (count, &reading) in counts.iter_mut().zip(&self.pixels[pixel].readings) {
                    *count += f64::from(weight) * f64::from(reading);
                }
            }
        }
        counts
    }
}

fn lay_out(survey: &Survey, spots: &[Spot]) -> (Vec<Pixel>, Vec<Patch>) {
    let mut pixels: Vec<Pixel> = Vec::new();
    let mut known = BTreeMap::new();
    let mut patches = Vec::new();
    for (ion, spot) in spots.iter().enumerate() {
        let indices = survey.mean.disc(spot.position, spot.reach());
        let mut own = Vec::new();
        for (place, &index) in indices.iter().enumerate() {
            let pixel = *known.entry(index).or_insert(pixels.len());
            if pixel == pixels.len() {
                pixels.push(Pixel {
                    index,
                    ..Pixel::default()
                });
            }
            pixels[pixel].ions.push((ion, place));
            own.push(pixel);
        }
        patches.push(Patch {
            indices,
            pixels: own,
        });
    }
    (pixels, patches)
}
