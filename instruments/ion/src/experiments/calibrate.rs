//! `ion calibrate`.

use qreadout_device::Cancel;
use qreadout_experiment::{Error, Experiment, Input, Result, Run, Settings};
use qreadout_formats::table::Table;
use qreadout_formats::{self as files, npy};
use qreadout_rtl::Parameters;
use qreadout_rtl::ion::Sizes;
use serde::Serialize;

use crate::analysis::{CalibrateError, Fit, Options, calibrate};
use crate::report::{self, percent};
use crate::{Frame, Frames};

/// Finds the ions in a stack of frames, and makes their masks and thresholds.
#[derive(Clone, Debug, Settings)]
#[non_exhaustive]
pub struct Calibrate {
    /// The frames: an NPY, TIFF, FITS or Andor ASCII file, or a folder of them.
    #[setting(positional, required)]
    pub frames: Option<Input>,

    /// The number of ions to find.
    #[setting(required, min = 1, max = 1024)]
    pub ions: Option<u32>,

    /// Known states as (frame, ion), 1 for bright, in the order of the positions found.
    pub labels: Option<Input>,
}

/// What [`Calibrate`] found. The masks are in `calibration.toml`.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct CalibrateSummary {
    /// The frames that were read.
    pub frames: usize,
    /// The ions that were found.
    pub ions: usize,
    /// Each ion's `[x, y]`, counted from 1.
    pub positions: Vec<[f64; 2]>,
    /// The fraction of wrong states that the overlap of the counts suggests, if it can be told.
    pub estimated_error: Option<f64>,
    /// Each ion's threshold.
    pub thresholds: Vec<i64>,
    /// The fraction of frames in which each ion is bright.
    pub bright_fraction: Vec<f64>,
    /// The fraction of states that agree with the labels, if there are labels.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub fidelity: Option<f64>,
}

impl Experiment for Calibrate {
    const NAME: &str = "calibrate";
    const INSTRUMENT: Option<&str> = super::INSTRUMENT_NAME;
    type Summary = CalibrateSummary;

    fn run(&self, run: &mut Run) -> Result<CalibrateSummary> {
        run.title("Ion calibration", false);
        let (Some(input), Some(ions)) = (&self.frames, self.ions) else {
            return Err(Error::setting("'frames' and 'ions' are required"));
        };
        let held = Sizes::new(run.design()).ions;
        if ions > held {
            return Err(Error::DoesNotFit(format!(
                "'ions' is {ions}, where the design holds {held}; add 'design.ions={ions}'"
            )));
        }
        let frames = Frames::open(input)?;
        let mut options = options(ions as usize, run.design());
        options.labels = self.labels.as_ref().map(read_labels).transpose()?;
        let fit = fit(run, move || frames.reopen(), options, self.labels.as_ref())?;
        check_brightness(run, &fit, input)?;

        run.headline("Frames", fit.frames)
            .headline("Ions", fit.ions.len());
        save(run, &fit)?;
        let error = fit.measured().map(|measured| measured.error());
        if let Some(error) = error {
            run.headline("Error against labels", percent(error));
        }
        for section in report::calibration(&fit) {
            run.section(section);
        }
        Ok(CalibrateSummary {
            frames: fit.frames,
            ions: fit.ions.len(),
            estimated_error: fit.estimated_error(),
            bright_fraction: fit.ions.iter().map(|ion| ion.bright_fraction).collect(),
            fidelity: error.map(|error| 1.0 - error),
            positions: fit.calibration.positions,
            thresholds: fit.calibration.thresholds.unwrap_or_default(),
        })
    }
}

/// Asks for a mask that fits the design.
pub(super) fn options(ions: usize, design: &Parameters) -> Options {
    let (sizes, mut options) = (Sizes::new(design), Options::new(ions));
    options.limits.weight_bits = sizes.weight_bits;
    options.limits.overlap = sizes.overlap as usize;
    options.limits.mask_depth = sizes.mask_depth as usize;
    options
}

/// Calibrates on the frames that `open` gives, without holding up a cancel. An error in the labels
/// names `labels`.
pub(super) fn fit<I: Iterator<Item = Result<Frame, files::Error>>>(
    run: &mut Run,
    open: impl Fn() -> I + Send + 'static,
    options: Options,
    labels: Option<&Input>,
) -> Result<Fit> {
    // Once nobody waits for the result, the frames run out, which ends the work.
    let abandon = Cancel::default();
    let abandoned = abandon.clone();
    let fit = run.analyse(move || {
        let frames = || Ok(open().take_while(|_| !abandoned.is_cancelled()));
        calibrate(frames, &options)
    });
    abandon.cancel();

    fit?.map_err(|error| match (error, labels) {
        (CalibrateError::Frames(cause), _) => match cause.downcast::<files::Error>() {
            Ok(cause) => Error::File(*cause),
            Err(cause) => Error::BadInput(cause.to_string()),
        },
        (
            error @ (CalibrateError::LabelRows { .. } | CalibrateError::LabelColumns { .. }),
            Some(labels),
        ) => Error::in_input(labels, error),
        (error, _) => Error::BadInput(error.to_string()),
    })
}

/// Refuses pixels that are too large for the design, and counts the frames that reach full scale.
fn check_brightness(run: &mut Run, fit: &Fit, frames: &Input) -> Result<()> {
    let highest = u32::from(fit.highest_pixel);
    let bits = Sizes::new(run.design()).pixel_bits;
    if highest >> bits != 0 {
        let found = format!("a pixel of {highest} is too large for {bits} bits");
        let remedy = format!("use 'design.pixel_bits={}'", highest.ilog2() + 1);
        return Err(files::Error::new(frames.name(), found, remedy).into());
    }
    if highest + 1 == 1 << bits {
        run.clipped(fit.frames_with_highest_pixel as u64);
    }
    Ok(())
}

/// Saves a calibration, with its headlines and its warnings.
pub(super) fn save(run: &mut Run, fit: &Fit) -> Result<()> {
    run.save_calibration(&fit.calibration.to_text()?)?;
    let error = fit.estimated_error().unwrap_or(f64::NAN);
    run.headline("Mask entries", fit.calibration.mask.entries().len())
        .headline("Estimated error", percent(error));
    for warning in &fit.warnings {
        run.warn(warning);
    }
    Ok(())
}

/// Reads an NPY array or a table, with a row for each frame.
fn read_labels(input: &Input) -> Result<Vec<Vec<bool>>, files::Error> {
    let mut rows: Vec<Vec<i64>> = Vec::new();
    if npy::is_npy(input) {
        let mut array = npy::Reader::open(input)?;
        if !matches!(array.shape(), [_] | [_, _]) || array.row_len() == 0 {
            return Err(array.wrong_shape("(frame, ion)"));
        }
        let labels = array.read_all()?;
        rows.extend(labels.chunks(array.row_len()).map(<[i64]>::to_vec));
    } else {
        let table = Table::open(input)?;
        let width = table.width();
        for row in table {
            let row = row?;
            let labels = (0..width).map(|column| row.whole(column));
            rows.push(labels.collect::<Result<_, _>>()?);
        }
    }
    for (frame, row) in (1..).zip(&rows) {
        if let Some(label) = row.iter().find(|label| !matches!(label, 0 | 1)) {
            let found = format!("frame {frame} has the label {label}");
            let remedy = "use 1 for bright and 0 for dark";
            return Err(files::Error::new(input.name(), found, remedy));
        }
    }
    let states = |row: &Vec<i64>| row.iter().map(|&label| label == 1).collect();
    Ok(rows.iter().map(states).collect())
}
