//! `ion calibrate`.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use clap::Args;
use qreadout_rtl::Parameters;
use qreadout_rtl::ion::Sizes;

use qreadout_experiment::{Job, Outcome};
use qreadout_formats::table::Table;
use qreadout_formats::{Error, npy};
use crate::Frames;
use crate::calibrate::{CalibrateError, Fit, Options, calibrate};
use crate::report::{self, percent};

#[derive(Args)]
pub(crate) struct Calibrate {
    /// The frames: an NPY, TIFF, FITS or Andor ASCII file, or a folder of them
    frames: PathBuf,

    /// The number of ions to find
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=1024))]
    ions: u32,

    /// Known states as (frame, ion), 1 for bright, in the order of the positions found
    #[arg(long, value_name = "FILE")]
    labels: Option<PathBuf>,
}

impl Calibrate {
    pub fn work(self, job: &mut Job) -> Result<Outcome> {
        let (ions, held) = (self.ions, Sizes::new(&job.parameters).ions);
        if ions > held {
            bail!("--ions is {ions}, where the design holds {held}; add --set ions={ions}");
        }
        let frames = Frames::open(&self.frames)?;
        let mut options = options(ions as usize, &job.parameters);
        options.labels = self.labels.as_deref().map(read_labels).transpose()?;
        let fit =
            calibrate(|| Ok(frames.reopen()), &options).map_err(|error| self.locate(error))?;

        let mut outcome = Outcome::new("Ion calibration", false);
        let (highest, bits) = (
            u32::from(fit.highest_pixel),
            Sizes::new(&job.parameters).pixel_bits,
        );
        if highest >> bits != 0 {
            bail!(Error::new(
                &self.frames,
                format!("a pixel of {highest} is too large for {bits} bits"),
                format!("use --set pixel_bits={}", highest.ilog2() + 1),
            ));
        }
        if highest + 1 == 1 << bits {
            outcome.clipped(fit.frames_with_highest_pixel as u64);
        }
        outcome
            .value("frames", fit.frames)
            .headline("Frames", fit.frames);
        outcome.headline("Ions", fit.ions.len());
        describe(&fit, job, &mut outcome)?;
        outcome.value("thresholds", &fit.calibration.thresholds);
        outcome.value(
            "bright_fraction",
            fit.ions
                .iter()
                .map(|ion| ion.bright_fraction)
                .collect::<Vec<_>>(),
        );
        if let Some(error) = fit.measured().map(|measured| measured.error()) {
            outcome
                .value("fidelity", 1.0 - error)
                .headline("Error against labels", percent(error));
        }
        for section in report::calibration(&fit) {
            outcome.section(section);
        }
        Ok(outcome)
    }

    /// Adds the name of the file to an error in the labels.
    fn locate(&self, error: CalibrateError) -> anyhow::Error {
        match (&error, &self.labels) {
            (
                CalibrateError::LabelRows { .. } | CalibrateError::LabelColumns { .. },
                Some(path),
            ) => anyhow::Error::new(error).context(path.display().to_string()),
            _ => error.into(),
        }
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

/// Saves a calibration, and notes its positions, its estimated error and its warnings.
pub(super) fn describe(fit: &Fit, job: &Job, outcome: &mut Outcome) -> Result<()> {
    fit.calibration.save(&job.out)?;
    outcome
        .value("ions", fit.ions.len())
        .value("positions", &fit.calibration.positions)
        .value("estimated_error", fit.estimated_error())
        .headline("Mask entries", fit.calibration.mask.entries().len())
        .headline(
            "Estimated error",
            percent(fit.estimated_error().unwrap_or(f64::NAN)),
        );
    for warning in &fit.warnings {
        outcome.warn(warning);
    }
    Ok(())
}

/// Reads an NPY array or a table, with a row for each frame.
fn read_labels(path: &Path) -> Result<Vec<Vec<bool>>, Error> {
    let state = |label: i64, frame: usize| match label {
        0 | 1 => Ok(label == 1),
        _ => Err(Error::new(
            path,
            format!("frame {} has the label {label}", frame + 1),
            "use 1 for bright and 0 for dark",
        )),
    };
    let mut rows: Vec<Vec<i64>> = Vec::new();
    if npy::is_npy(path) {
        let mut array = npy::Reader::open(path)?;
        if !matches!(array.shape(), [_] | [_, _]) || array.row_len() == 0 {
            return Err(array.wrong_shape("(frame, ion)"));
        }
        rows.extend(
            array
                .read_all()?
                .chunks(array.row_len())
                .map(<[i64]>::to_vec),
        );
    } else {
        let table = Table::open(path)?;
        let width = table.width();
        for row in table {
            let row = row?;
            rows.push(
                (0..width)
                    .map(|column| row.whole(column))
                    .collect::<Result<_, _>>()?,
            );
        }
    }
    let states = |(frame, row): (usize, Vec<i64>)| {
        row.into_iter().map(|label| state(label, frame)).collect()
    };
    rows.into_iter().enumerate().map(states).collect()
}
