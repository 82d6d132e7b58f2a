//! Finds the ions in a stack of frames, and makes their masks, weights and thresholds.
//!
//! The stack is streamed four times: twice for statistics of every pixel, once for a bounded
//! sample of the pixels around the ions, and once to try the result on every frame.

mod detect;
mod distribution;
mod fit;
mod image;
mod mixture;
mod noise;
mod numbers;
mod options;
mod order;
mod peaks;
mod problems;
mod ranking;
mod response;
mod sample;
mod spot;
mod stack;
pub(crate) mod statistics;
mod survey;
mod threshold;
mod trial;
mod weights;

pub use fit::{Basis, Fit, Histogram, IonFit, Measured};
pub use options::{Limits, Options};
pub use problems::{CalibrateError, Warning};

use super::{Calibration, Frame, Mask, MaskEntry};

use response::Response;
use sample::Sample;
use spot::Spot;
use stack::Stack;
use survey::Survey;
use threshold::{Decision, Evidence};

/// Better states give better weights, and those better states. Little changes after two rounds.
const REFINEMENTS: usize = 2;

/// Calibrates from the frames that `open` yields. It is called once for each pass, and must
/// yield the same frames every time. Memory does not grow with their number.
///
/// The result always has thresholds. Where the counts cannot place one, it is set from the
/// background, with a warning.
///
/// ```
/// # mod qreadout { pub use {qreadout_ion as ion}; }
/// use std::convert::Infallible;
/// use qreadout::ion::analysis::{Options, calibrate};
/// use qreadout::ion::physics::Source;
///
/// let frames = || Source::demo(5, 1).take(200).map(|shot| Ok(shot.frame));
/// let fit = calibrate(|| Ok::<_, Infallible>(frames()), &Options::new(5))?;
/// assert_eq!(fit.calibration.mask.ions(), 5);
/// # Ok::<(), qreadout::ion::analysis::CalibrateError>(())
/// ```
pub fn calibrate<I, E>(
    open: impl FnMut() -> Result<I, E>,
    options: &Options,
) -> Result<Fit, CalibrateError>
where
    I: IntoIterator<Item = Result<Frame, E>>,
    E: std::error::Error + Send + Sync + 'static,
{
    calibrate_stack(&mut Stack::new(open), options)
}

fn calibrate_stack(stack: &mut Stack, options: &Options) -> Result<Fit, CalibrateError> {
    options.check()?;
    let survey = Survey::of(stack)?;
    options.check_frames(survey.frames)?;

    let detection = detect::detect(&survey, options.ions);
    if detection.positions.len() < options.ions {
        return Err(CalibrateError::TooFewSpots {
            found: detection.positions.len(),
            ions: options.ions,
        });
    }
    let found = spot::fit_to_mean(&detection, survey.rounding_noise());
    let positions: Vec<_> = found.iter().map(|spot| spot.position).collect();
    let order = order::order(&positions);
    let spots: Vec<Spot> = order.iter().map(|&spot| found[spot]).collect();
    let faint: Vec<bool> = order.iter().map(|&spot| detection.faint[spot]).collect();

    let sample = Sample::take(stack, &survey, &spots, options.labels.is_some())?;
    let mut readout = Readout::new(Response::assumed(&sample, &spots), &sample, &spots, options);
    for _ in 0..REFINEMENTS {
        let response = Response::measured(&sample, &spots, &readout.decisions);
        readout = Readout::new(response, &sample, &spots, options);
    }

    let calibration = readout.calibration(&sample, stack.size())?;
    let ions = trial::on_every_frame(stack, &calibration, &readout, &sample, options)?;
    Ok(Fit {
        warnings: Warning::about(&ions, &readout.decisions, &faint, detection.left_out),
        calibration,
        frames: survey.frames,
        highest_pixel: survey.highest.0,
        frames_with_highest_pixel: survey.highest.1,
        mean_image: survey.mean.values,
        ions,
    })
}

/// Weights and thresholds for one estimate of how the pixels respond to the ions.
struct Readout {
    response: Response,
    weights: Vec<Vec<i32>>,
    decisions: Vec<Decision>,
}

impl Readout {
    fn new(response: Response, sample: &Sample, in_mean: &[Spot], options: &Options) -> Self {
        let weights = weights::weights(sample, &response, &options.limits);
        let quiet = sample.quiet_variance();
        let evidence = |(ion, weights): (usize, &Vec<i32>)| {
            let light = in_mean[ion].shape(&sample.patches[ion].indices, sample.width);
            let weighted = |(&weight, light): (&i32, f64)| f64::from(weight) * light;
            let sampled = |labels: &Vec<Vec<bool>>| {
                Vec::from_iter(sample.frames.iter().map(|&frame| labels[frame][ion]))
            };
            Evidence {
                counts: sample.counts(ion, weights),
                labels: options.labels.as_ref().map(sampled),
                mean_light: weights.iter().zip(light).map(weighted).sum(),
                dark_sigma: (quiet * weights.iter().map(|&w| f64::from(w * w)).sum::<f64>()).sqrt(),
                step: f64::from(options.limits.largest_weight()),
            }
        };
        let evidence: Vec<Evidence> = weights.iter().enumerate().map(evidence).collect();
        Self {
            decisions: threshold::decide(&evidence),
            response,
            weights,
        }
    }

    fn calibration(
        &self,
        sample: &Sample,
        [width, height]: [usize; 2],
    ) -> Result<Calibration, CalibrateError> {
        let mut entries = Vec::new();
        for (ion, (patch, weights)) in (1..).zip(sample.patches.iter().zip(&self.weights)) {
            if weights.iter().all(|&weight| weight == 0) {
                return Err(CalibrateError::NoPixels { ion });
            }
            for (pixel, &weight) in patch.indices.iter().zip(weights) {
                if weight != 0 {
                    let x = (pixel % width + 1) as u16;
                    let y = (pixel / width + 1) as u16;
                    entries.push(MaskEntry::new(x, y, ion as u16, weight as i16));
                }
            }
        }
        let to_hundredths =
            |spot: &Spot| spot.position.map(|at| ((at + 1.0) * 100.0).round() / 100.0);
        let rounded_down = |ion: &Decision| ion.threshold.floor() as i64;
        Ok(Calibration {
            width,
            height,
            positions: self.response.spots.iter().map(to_hundredths).collect(),
            mask: Mask::new(entries)?,
            thresholds: Some(self.decisions.iter().map(rounded_down).collect()),
        })
    }
}
