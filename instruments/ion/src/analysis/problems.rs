//! What stops a calibration, and what only casts doubt on it.

use std::fmt;

use super::threshold::Decision;
use super::{Basis, IonFit};
use crate::MaskError;

/// An ion that is misread more often than this gets a warning.
const POOR_ERROR: f64 = 0.1;

/// Why there is no calibration.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum CalibrateError {
    /// The frames could not be read.
    #[error(transparent)]
    Frames(Box<dyn std::error::Error + Send + Sync>),

    /// The stack is empty.
    #[error("there are no frames to calibrate from")]
    NoFrames,

    /// A second pass over the stack found more or fewer frames.
    #[error("the number of frames changed while they were read; calibrate once they are all saved")]
    Changed,

    /// The frames differ in size.
    #[error(
        "frame {frame} has {} × {} pixels, but the first has {} × {}; calibrate on frames of one size",
        found[0], found[1], expected[0], expected[1]
    )]
    UnequalFrames {
        /// Counted from 1.
        frame: usize,
        /// Its width and height.
        found: [usize; 2],
        /// The width and height of the first frame.
        expected: [usize; 2],
    },

    /// A frame is empty, too large for a mask, or not filled by its pixels.
    #[error(
        "frame {frame} is {} × {} and holds {pixels} pixels; it must be full, with sides of 1 to 65535",
        size[0], size[1]
    )]
    BadFrame {
        /// Counted from 1.
        frame: usize,
        /// Its width and height.
        size: [usize; 2],
        /// The pixels that it holds.
        pixels: usize,
    },

    /// The number of ions is out of range.
    #[error("cannot calibrate {ions} ions; give 'ions' from 1 to 65535")]
    IonCount {
        /// The number asked for.
        ions: usize,
    },

    /// A limit leaves no room for a mask.
    #[error(
        "{parameter} is {found}, too small for these ions; use 'design.{parameter}={least}' or more"
    )]
    Limit {
        /// The design parameter.
        parameter: &'static str,
        /// Its value.
        found: usize,
        /// The least that would do.
        least: usize,
    },

    /// The labels are not for this many frames.
    #[error(
        "the labels have {found} rows, but there are {frames} frames; give labels as (frame, ion)"
    )]
    LabelRows {
        /// Rows of labels.
        found: usize,
        /// Frames in the stack.
        frames: usize,
    },

    /// The labels are not for this many ions.
    #[error(
        "row {row} of the labels has {found} states, but there are {ions} ions; give labels as (frame, ion)"
    )]
    LabelColumns {
        /// Counted from 1.
        row: usize,
        /// States in that row.
        found: usize,
        /// The number of ions asked for.
        ions: usize,
    },

    /// The frames show fewer spots than there should be ions.
    #[error(
        "the frames show {found} of the {ions} spots asked for; check 'ions', or take more frames \
         in which every ion is sometimes bright"
    )]
    TooFewSpots {
        /// Spots that stand out from the noise.
        found: usize,
        /// The number of ions asked for.
        ions: usize,
    },

    /// Other ions are nearer to every pixel of an ion's spot.
    #[error(
        "ion {ion} is too close to others to have a pixel of its own; check 'ions', or raise 'design.overlap'"
    )]
    NoPixels {
        /// Counted from 1.
        ion: usize,
    },

    /// The weights do not make a mask.
    #[error(transparent)]
    Mask(#[from] MaskError),
}

/// A reason to doubt a calibration. `Display` gives a sentence for the user. Ions count from 1.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Warning {
    /// This many spots were left out, though about as strong as those taken.
    MoreSpots(usize),
    /// The spots of these ions are close to the noise, or far weaker than the others.
    FaintSpots(Vec<usize>),
    /// These ions did not show two populations, so their thresholds come from the background.
    ThresholdFromBackground(Vec<usize>),
    /// These ions are estimated to be misread in more than a tenth of the shots.
    PoorSeparation(Vec<usize>),
    /// The labels of these ions do not match their counts, and were not used for the fit.
    LabelsDoNotMatch(Vec<usize>),
}

impl Warning {
    pub(super) fn about(
        ions: &[IonFit],
        decisions: &[Decision],
        faint: &[bool],
        spots_left_out: usize,
    ) -> Vec<Self> {
        let naming = |warning: fn(Vec<usize>) -> Self, applies: &dyn Fn(usize) -> bool| {
            let named: Vec<usize> = (1..=ions.len()).filter(|ion| applies(ion - 1)).collect();
            (!named.is_empty()).then(|| warning(named))
        };
        let warnings = [
            (spots_left_out > 0).then_some(Self::MoreSpots(spots_left_out)),
            naming(Self::FaintSpots, &|ion| faint[ion]),
            naming(Self::ThresholdFromBackground, &|ion| {
                ions[ion].basis == Basis::Background
            }),
            naming(Self::PoorSeparation, &|ion| {
                ions[ion].estimated_error > Some(POOR_ERROR)
            }),
            naming(Self::LabelsDoNotMatch, &|ion| decisions[ion].labels_refused),
        ];
        warnings.into_iter().flatten().collect()
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::MoreSpots(spots) => write!(
                f,
                "the frames show more spots than ions, and the weakest {spots} got no mask; check 'ions'"
            ),
            Self::FaintSpots(ions) => write!(
                f,
                "{}: the spot is faint and may not be an ion; check the mean image and 'ions'",
                listed(ions)
            ),
            Self::ThresholdFromBackground(ions) => write!(
                f,
                "{}: the counts do not show both a dark and a bright population, so the threshold \
                 is a guess from the background; calibrate on more frames, with both states",
                listed(ions)
            ),
            Self::PoorSeparation(ions) => write!(
                f,
                "{}: dark and bright counts overlap, with an estimated error above {} %; collect more light",
                listed(ions),
                100.0 * POOR_ERROR
            ),
            Self::LabelsDoNotMatch(ions) => write!(
                f,
                "{}: the labels do not match the counts, so the fit ignored them; check that 1 \
                 means bright and that the columns are in the order of the positions",
                listed(ions)
            ),
        }
    }
}

/// "ion 3", or "ions 1 to 4, 7".
fn listed(ions: &[usize]) -> String {
    let run = |run: &[usize]| match run {
        [first, .., last] => format!("{first} to {last}"),
        _ => run[0].to_string(),
    };
    let runs: Vec<String> = ions.chunk_by(|a, b| a + 1 == *b).map(run).collect();
    let plural = if ions.len() == 1 { "" } else { "s" };
    format!("ion{plural} {}", runs.join(", "))
}
