//! `ion run`.

use qreadout_experiment::{Error, Experiment, Input, Result, Run, Settings};

use super::masks::Masks;
use super::shots::{ReadoutSummary, Shots};
use super::{FrameSource, demo};
use crate::driver::ImageLine;
use crate::scene::{self, Recorded, Series};
use crate::{Calibration, Driver, Frame, Frames, ImageWindow, Mask, read_thresholds, report};

/// The shots taken from a device's own camera when no number is given.
const DEFAULT_SHOTS: u32 = 100;

/// Reads each ion's state from frames, through the gateware.
///
/// Its arrays are `counts`, `states`, `times` and `flags`, each with a row for each frame.
///
/// ```
/// # mod qreadout { pub use {qreadout_experiment::Error, qreadout_experiment as experiment, qreadout_ion as ion}; }
/// use qreadout::experiment::{Input, Memory, Station};
/// use qreadout::ion::experiments::Readout;
///
/// let mut readout = Readout::default();
/// readout.frames = Some(Input::array::<u16>("frames", &[1, 1, 2], &[900, 40]));
/// readout.mask = Some(Input::bytes("mask", "1,1,1\n2,1,2\n"));
/// readout.thresholds = Some(Input::array::<i64>("thresholds", &[2], &[500, 500]));
///
/// let mut results = Memory::new();
/// Station::open(qreadout::ion::experiments(), "sim")?.run(&readout, &mut results)?;
/// assert_eq!(results.values::<u8>("states")?, [1, 0]);
/// # Ok::<(), qreadout::Error>(())
/// ```
#[derive(Clone, Debug, Settings)]
#[non_exhaustive]
pub struct Readout {
    /// An NPY, TIFF, FITS or Andor ASCII file, or a folder of them [default: the device's camera].
    #[setting(positional, conflicts = ["pattern"])]
    pub frames: Option<Input>,

    /// The frames to read [default: all of 'frames', or else 100].
    #[setting(min = 1)]
    pub shots: Option<u32>,

    /// The file that `ion calibrate` wrote [default: the mask that the device holds].
    #[setting(conflicts = ["mask", "thresholds"])]
    pub calibration: Option<Input>,

    /// A table of x,y,ion and perhaps weight, with x, y and ion counted from 1.
    #[setting(requires = ["thresholds"])]
    pub mask: Option<Input>,

    /// A threshold on each line, from ion 1.
    #[setting(requires = ["mask"])]
    pub thresholds: Option<Input>,

    /// Also captures one of the camera's frames, for the report.
    pub image: bool,

    /// The data clocks in a bit of the serial link that carries the states.
    #[setting(min = 1, placeholder = "CLOCKS")]
    pub link_bit_time: Option<u16>,

    /// Which of the device's frames are taken.
    #[setting(flatten)]
    pub source: FrameSource,
}

impl Experiment for Readout {
    const NAME: &str = "run";
    const INSTRUMENT: Option<&str> = super::INSTRUMENT_NAME;
    type Summary = ReadoutSummary;

    fn run(&self, run: &mut Run) -> Result<ReadoutSummary> {
        let is_physics = self.frames.is_none() && run.sees_physics();
        run.title("Ion readout", is_physics);
        if self.frames.is_some() {
            run.needs_own_simulation("a file of frames")?;
            run.no_effect(&["image"], "with 'frames', whose first is always shown");
        }
        let frames = self.frames.as_ref().map(Frames::open).transpose()?;
        let pattern = self.source.pattern;
        let recorded = match (&frames, pattern) {
            (Some(frames), _) => Some(Recorded::of(frames)?),
            (None, Some(_)) => None,
            (None, None) => run.served_recording()?,
        };
        let size = match pattern {
            Some(pattern) => Some((pattern.width, pattern.height)),
            None if is_physics => {
                let camera = scene::camera(run.design(), run.seed(), Series::Shots)?;
                Some((camera.scene().width, camera.scene().height))
            }
            None => recorded.map(|recorded| recorded.size),
        };
        let shots = self.shots(recorded)?;
        run.used("shots", shots);
        let given = self.read_masks(run, size)?;
        let size = size.or(given.as_ref().and_then(|masks| masks.size));

        let mut driver = self.source.open(run, frames.as_ref(), Series::Shots)?;
        let (mask, thresholds) = load(run, &mut driver, given, is_physics && pattern.is_none())?;
        let image = match frames {
            Some(mut frames) => frames.next().transpose()?,
            None if self.image => self.capture_one(run, &mut driver)?,
            None => None,
        };
        driver.expect_size(size)?;
        if let Some(clocks) = self.link_bit_time {
            driver.set_link_bit_time(clocks)?;
        }

        // A simulation starts its frames again with each run, so its first shot is the image.
        let (is_simulated, mut states) = (run.is_simulated(), Vec::new());
        let mut taken = Shots::start(run, &mut driver, shots, &thresholds[..mask.ions()], size)?;
        let mut acquisition = self.source.acquisition(shots);
        while let Some(shot) = taken.next(run, &mut acquisition, &mut driver)? {
            if shot.number == 0 && !shot.wrong_size && is_simulated {
                states = shot.states;
            }
        }
        let summary = taken.finish(run, &mut driver)?;

        if let Some(clocks) = run.unless_lost(driver.link_bit_time())? {
            run.used("link_bit_time", clocks);
        }
        if let Some(image) = image {
            let title = match is_simulated {
                true => "The first frame, with the mask and the states read",
                false => "A frame before the run, with the mask",
            };
            run.lead(report::frame(title, &image, Some((&mask, &states))));
        }
        Ok(summary)
    }
}

impl Readout {
    /// The shots to take, given the frames of a file here or on a server.
    fn shots(&self, recorded: Option<Recorded>) -> Result<u32> {
        match (self.shots, recorded.map(|recorded| recorded.frames)) {
            (Some(asked), Some(held)) if asked > held => {
                let name = self.frames.as_ref().map(Input::to_string);
                let name = name.as_deref().unwrap_or("the server's file of frames");
                Err(Error::BadInput(format!(
                    "{name}: there are {held} frames, and 'shots' asks for {asked}; lower 'shots' \
                     or leave it out"
                )))
            }
            (asked, held) => Ok(asked.or(held).unwrap_or(DEFAULT_SHOTS)),
        }
    }

    /// The mask and thresholds of the settings, checked against the design and frames of `size`.
    fn read_masks(&self, run: &mut Run, size: Option<(usize, usize)>) -> Result<Option<Masks>> {
        let (masks, inputs) = match (&self.calibration, &self.mask, &self.thresholds) {
            (Some(input), ..) => (Calibration::read(input)?.into(), [input, input]),
            (None, Some(mask), Some(thresholds)) => {
                let masks = Masks {
                    mask: Mask::read(mask)?,
                    thresholds: read_thresholds(thresholds)?,
                    size: None,
                };
                (masks, [mask, thresholds])
            }
            _ => return Ok(None),
        };
        masks.check(run, inputs, size)?;
        Ok(Some(masks))
    }

    /// One frame for the report. It is not counted as measured, so an early ending is an error.
    fn capture_one(&self, run: &mut Run, driver: &mut Driver) -> Result<Option<Frame>> {
        driver.expect_size(None)?;
        driver.start_capture(1, ImageWindow::default())?;
        let mut acquisition = self.source.acquisition(1);
        while let Some(line) = run.next(&mut acquisition, driver, Driver::next_line)? {
            if let ImageLine::Completes(image) = line {
                run.end(&mut acquisition)?;
                return Ok(Some(image));
            }
        }
        run.warn("the report has no image, since the frame lost lines on its way to the host");
        Ok(None)
    }
}

/// Loads what was `given`, and otherwise keeps what the device holds.
///
/// If it holds nothing and looks at the simulated camera, that camera is calibrated first. A server
/// keeps the calibration for its next client, so it is the same for every seed.
fn load(
    run: &mut Run,
    driver: &mut Driver,
    given: Option<Masks>,
    has_simulated_camera: bool,
) -> Result<(Mask, Vec<i64>)> {
    let masks = match given {
        Some(masks) => masks,
        None => match driver.held() {
            Err(Error::NoMask) if has_simulated_camera => {
                demo::calibrate_camera(run, 1)?.calibration.into()
            }
            held => return held,
        },
    };
    driver.load(&masks.mask, &masks.thresholds)?;
    Ok((masks.mask, masks.thresholds))
}
