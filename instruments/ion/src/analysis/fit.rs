//! The result of a calibration, with what a report shows of it.

use super::Warning;
use crate::Calibration;

/// A calibration, and how well it reads the frames that it came from.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Fit {
    /// Positions, mask and thresholds.
    pub calibration: Calibration,
    /// Reasons to doubt the calibration.
    pub warnings: Vec<Warning>,
    /// Frames in the stack.
    pub frames: usize,
    /// The highest pixel in any of them.
    pub highest_pixel: u16,
    /// The number of frames that have a pixel that high.
    pub frames_with_highest_pixel: usize,
    /// The mean frame without cosmic rays, in raster order.
    pub mean_image: Vec<f32>,
    /// One for each ion.
    pub ions: Vec<IonFit>,
}

impl Fit {
    /// The mean estimated error of the ions that have one.
    pub fn estimated_error(&self) -> Option<f64> {
        mean(self.ions.iter().filter_map(|ion| ion.estimated_error))
    }

    /// The comparison with the labels, over all ions together.
    pub fn measured(&self) -> Option<Measured> {
        let each = self.ions.iter().filter_map(|ion| ion.measured);
        each.reduce(|mut sum, ion| {
            let cells = sum.confusion.as_flattened_mut().iter_mut();
            cells
                .zip(ion.confusion.as_flattened())
                .for_each(|(sum, shots)| *sum += shots);
            sum
        })
    }
}

/// How one ion reads.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct IonFit {
    /// The standard deviation of the spot along x and y, in pixels.
    pub spot_sigma: [f64; 2],
    /// The ion's counts in all frames.
    pub histogram: Histogram,
    /// The ion is bright when its count is greater than this.
    pub threshold: i64,
    /// What the threshold rests on.
    pub basis: Basis,
    /// The fraction of all frames that read bright.
    pub bright_fraction: f64,
    /// The probability of a misreading, averaged over the two states. There is none for a
    /// threshold that was set from the background.
    pub estimated_error: Option<f64>,
    /// The comparison with the labels, if there are any.
    pub measured: Option<Measured>,
}

/// What a threshold rests on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Basis {
    /// The fitted dark and bright populations of the counts.
    Populations,
    /// The labels, which gave a clearly better threshold than the populations, or the only one.
    Labels,
    /// The background around the spot, because the counts did not show two populations.
    Background,
}

/// Counts in bins of equal width. The outermost bins also hold the rare counts beyond them.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Histogram {
    /// The lowest count of the first bin.
    pub start: i64,
    /// Counts that a bin spans.
    pub bin_width: i64,
    /// Frames in each bin.
    pub frames: Vec<u64>,
}

impl Histogram {
    pub(super) fn add(&mut self, count: i64) {
        let last = self.frames.len() as i64 - 1;
        let bin = ((count - self.start) / self.bin_width).clamp(0, last);
        self.frames[bin as usize] += 1;
    }
}

/// States as read, against their labels.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Measured {
    /// Shots by label (row) and by state read (column), dark first.
    pub confusion: [[u64; 2]; 2],
    /// Whether these frames were kept out of the fit. A short stack has none to spare.
    pub held_out: bool,
}

impl Measured {
    /// One less the fidelity: the fraction misread, averaged over the labelled states.
    pub fn error(&self) -> f64 {
        let [dark, bright] = self.confusion;
        let wrong_and_right = [(dark[1], dark[0]), (bright[0], bright[1])].into_iter();
        let seen = wrong_and_right.filter(|(wrong, right)| wrong + right > 0);
        mean(seen.map(|(wrong, right)| wrong as f64 / (wrong + right) as f64)).unwrap_or(0.0)
    }
}

fn mean(values: impl Iterator<Item = f64>) -> Option<f64> {
    let values: Vec<f64> = values.collect();
    (!values.is_empty()).then(|| super::numbers::moments(&values).0)
}
