//! `ion run`.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use clap::Args;

use super::{Acquisition, demo, shots};
use qreadout_experiment::{Job, Outcome};
use qreadout_formats::Error;
use crate::scene::{Recorded, Stack};
use crate::{self, Calibration, Driver, Frames, Mask, Window, read_thresholds, report};

/// The shots taken from a device's own camera when no number is given.
const DEFAULT_SHOTS: u32 = 100;

#[derive(Args)]
pub(crate) struct Run {
    /// An NPY, TIFF, FITS or Andor ASCII file, or a folder of them [default: the device's camera]
    #[arg(conflicts_with = "pattern")]
    frames: Option<PathBuf>,

    /// The frames to read [default: all of FRAMES, or else 100]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    shots: Option<u32>,

    /// The file that `ion calibrate` wrote [default: the mask that the device holds]
    #[arg(long, value_name = "FILE", conflicts_with_all = ["mask", "thresholds"])]
    calibration: Option<PathBuf>,

    /// A table of x,y,ion[,weight], all counted from 1
    #[arg(long, value_name = "FILE", requires = "thresholds")]
    mask: Option<PathBuf>,

    /// A threshold on each line, from ion 1
    #[arg(long, value_name = "FILE", requires = "mask")]
    thresholds: Option<PathBuf>,

    /// Also captures one of the camera's frames, for the report
    #[arg(long)]
    image: bool,

    /// The data clocks in a bit of the serial link that carries the states
    #[arg(long, value_name = "CLOCKS", value_parser = clap::value_parser!(u16).range(1..))]
    link_bit_time: Option<u16>,

    #[command(flatten)]
    acquisition: Acquisition,
}

/// What to read the frames with.
struct Readout {
    mask: Mask,
    thresholds: Vec<i64>,
    /// The size of the frames that it was made for, if that is known.
    size: Option<(usize, usize)>,
}

impl Run {
    pub fn work(self, job: &mut Job) -> Result<Outcome> {
        if self.frames.is_some() {
            job.needs_own_simulation("a file of frames")?;
        }
        let frames = self.frames.as_deref().map(Frames::open).transpose()?;
        let served: Option<Recorded> = job.served_recording()?;
        let is_physics = frames.is_none() && job.sees_physics();
        let mut outcome = Outcome::new("Ion readout", is_physics);
        let size = match (&frames, self.acquisition.pattern) {
            (Some(frames), _) => Some(frames.size()),
            (None, Some(pattern)) => Some((pattern.width, pattern.height)),
            (None, None) if is_physics => {
                let camera = demo::camera(job, Stack::Shots)?;
                Some((camera.scene().width, camera.scene().height))
            }
            (None, None) => served.map(|served| served.size),
        };
        let shots = self.shots(
            frames.as_ref(),
            served.filter(|_| self.acquisition.pattern.is_none()),
        )?;
        let given = self.read_readout(job, size, &mut outcome)?;
        let size = size.or(given.as_ref().and_then(|readout| readout.size));

        let mut driver = self.acquisition.open(job, frames.as_ref(), Stack::Shots)?;
        let has_own = is_physics && self.acquisition.pattern.is_none();
        let (mask, thresholds) = load(&mut driver, given, has_own.then_some(job))?;
        let image = match &frames {
            Some(frames) => frames.reopen().next().transpose()?,
            None if self.image => {
                driver.expect_size(None)?;
                driver.start_capture(1, Window::default())?;
                driver.next_image(self.acquisition.timeout)?
            }
            None => None,
        };
        driver.expect_size(size)?;
        if let Some(clocks) = self.link_bit_time {
            driver.set_link_bit_time(clocks)?;
        }

        // A simulation starts its frames again with each run, so its first shot is the image.
        let (limits, mut states) = ((shots, self.acquisition.timeout), Vec::new());
        let thresholds = &thresholds[..mask.ions()];
        shots::take(&mut driver, limits, thresholds, job, &mut outcome, |shot| {
            if shot.number == 0 && !shot.wrong_size && job.is_simulated() {
                states.clone_from(&shot.states);
            }
        })?;
        if let Some(image) = image {
            let title = match job.is_simulated() {
                true => "The first frame, with the mask and the states read",
                false => "A frame before the run, with the mask",
            };
            outcome.lead(report::frame(title, &image, Some((&mask, &states))));
        }
        Ok(outcome)
    }

    fn shots(&self, frames: Option<&Frames>, served: Option<Recorded>) -> Result<u32> {
        let (path, held) = match (frames.zip(self.frames.as_deref()), served) {
            (Some((frames, path)), _) => {
                let held = frames.frame_count().try_into();
                (
                    path,
                    held.context("a run has at most 4,294,967,295 frames")?,
                )
            }
            (None, Some(served)) => (Path::new("the server's --frames"), served.frames),
            (None, None) => return Ok(self.shots.unwrap_or(DEFAULT_SHOTS)),
        };
        match self.shots {
            Some(asked) if asked > held => {
                bail!(Error::new(
                    path,
                    format!("there are {held} frames, and --shots asks for {asked}"),
                    "lower --shots or leave it out"
                ))
            }
            asked => Ok(asked.unwrap_or(held)),
        }
    }

    /// The mask and thresholds of the command line, once they are known to suit the design and
    /// frames of `size`.
    fn read_readout(
        &self,
        job: &Job,
        size: Option<(usize, usize)>,
        outcome: &mut Outcome,
    ) -> Result<Option<Readout>> {
        let (path, readout) = match (&self.calibration, &self.mask, &self.thresholds) {
            (Some(path), ..) => (path, Readout::from(Calibration::read(path)?)),
            (None, Some(mask), Some(thresholds)) => (mask, Readout::from_tables(mask, thresholds)?),
            _ => return Ok(None),
        };
        let (ions, given) = (readout.mask.ions(), readout.thresholds.len());
        if given < ions {
            let found = format!("there are {given} thresholds for {ions} ions");
            bail!(Error::new(
                self.thresholds.as_ref().unwrap_or(path),
                found,
                "give one for each ion"
            ));
        }
        Driver::check(&job.parameters, &readout.mask, &readout.thresholds)
            .with_context(|| path.display().to_string())?;
        if let Some(size) = size {
            readout.check_frames(path, size)?;
        }

        if given > ions {
            outcome.warn(format!(
                "there are {given} thresholds, and only the first {ions} have an ion in the mask"
            ));
        }
        let mut empty = vec![true; ions];
        readout
            .mask
            .entries()
            .iter()
            .for_each(|entry| empty[usize::from(entry.ion - 1)] = false);
        if let Some(first) = empty.iter().position(|&empty| empty) {
            let count = empty.iter().filter(|&&empty| empty).count();
            outcome.warn(format!("{count} ions have no pixels in the mask (the first is ion {}), so they count 0 and read dark", first + 1));
        }
        Ok(Some(readout))
    }
}

/// Loads what was `given`, and otherwise keeps what the device holds. A `simulation` that holds
/// nothing comes with a calibration of its own camera. A server keeps that for the next client, so
/// it is the same for every seed.
fn load(
    driver: &mut Driver,
    given: Option<Readout>,
    simulation: Option<&Job>,
) -> Result<(Mask, Vec<i64>)> {
    let readout = match given {
        Some(readout) => readout,
        None => match (driver.held(), simulation) {
            (Err(ion::Error::NoMask), Some(job)) => demo::calibrate(job, 1)?.calibration.into(),
            (held, _) => return Ok(held?),
        },
    };
    driver.load(&readout.mask, &readout.thresholds)?;
    Ok((readout.mask, readout.thresholds))
}

impl From<Calibration> for Readout {
    fn from(calibration: Calibration) -> Self {
        Self {
            mask: calibration.mask,
            thresholds: calibration.thresholds.unwrap_or_default(),
            size: Some((calibration.width, calibration.height)),
        }
    }
}

impl Readout {
    fn from_tables(mask: &Path, thresholds: &Path) -> Result<Self, Error> {
        Ok(Self {
            mask: Mask::read(mask)?,
            thresholds: read_thresholds(thresholds)?,
            size: None,
        })
    }

    fn check_frames(&self, path: &Path, (width, height): (usize, usize)) -> Result<(), Error> {
        let mut entries = self.mask.entries().iter();
        if let Some(entry) =
            entries.find(|entry| usize::from(entry.x) > width || usize::from(entry.y) > height)
        {
            let found = format!(
                "ion {} has a mask pixel at x = {}, y = {}, outside the frame of {width} x {height}",
                entry.ion, entry.x, entry.y
            );
            return Err(Error::new(
                path,
                found,
                "x is the column and y the row, both counted from 1",
            ));
        }
        match self.size {
            Some(made_for) if made_for != (width, height) => {
                let found = format!(
                    "it was made for frames of {} x {}, and these are {width} x {height}",
                    made_for.0, made_for.1
                );
                Err(Error::new(path, found, "calibrate on frames of this size"))
            }
            _ => Ok(()),
        }
    }
}
