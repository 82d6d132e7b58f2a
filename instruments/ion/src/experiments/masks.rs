//! The mask and the thresholds that a run is given, and their checks.

use std::path::Path;

use qreadout_experiment::{Error, Input, Result, Run};
use qreadout_formats as files;

use crate::{Calibration, Driver, Mask};

/// What turns frames into states.
pub(super) struct Masks {
    pub mask: Mask,
    pub thresholds: Vec<i64>,
    /// The size of the frames that they were made for, if that is known.
    pub size: Option<(usize, usize)>,
}

impl From<Calibration> for Masks {
    fn from(calibration: Calibration) -> Self {
        Self {
            mask: calibration.mask,
            thresholds: calibration.thresholds.unwrap_or_default(),
            size: Some((calibration.width, calibration.height)),
        }
    }
}

impl Masks {
    /// Refuses what does not suit the design or frames of `size`, and warns of what is unused.
    /// Errors name the input that the mask or the thresholds came from.
    pub fn check(
        &self,
        run: &mut Run,
        [mask, thresholds]: [&Input; 2],
        size: Option<(usize, usize)>,
    ) -> Result<()> {
        let (ions, given) = (self.mask.ions(), self.thresholds.len());
        if given < ions {
            let found = format!("there are {given} thresholds for {ions} ions");
            let remedy = "give one for each ion";
            return Err(files::Error::new(thresholds.name(), found, remedy).into());
        }
        Driver::check(run.design(), &self.mask, &self.thresholds)
            .map_err(|error| Error::in_input(mask, error))?;
        if let Some(size) = size {
            self.check_frames(mask.name(), size)?;
        }

        if given > ions {
            run.warn(format!(
                "there are {given} thresholds, and only the first {ions} have an ion in the mask"
            ));
        }
        let has_pixels = self.mask.has_pixels();
        if let Some(first) = has_pixels.iter().position(|&has| !has) {
            let count = has_pixels.iter().filter(|&&has| !has).count();
            run.warn(format!(
                "{count} ions have no pixels in the mask (the first is ion {}), so they count 0 \
                 and read dark",
                first + 1
            ));
        }
        Ok(())
    }

    fn check_frames(&self, path: &Path, size: (usize, usize)) -> Result<(), files::Error> {
        let (width, height) = size;
        let mut entries = self.mask.entries().iter();
        if let Some(entry) =
            entries.find(|entry| usize::from(entry.x) > width || usize::from(entry.y) > height)
        {
            let found = format!(
                "ion {} has a mask pixel at x = {}, y = {}, outside the frame of {width} x {height}",
                entry.ion, entry.x, entry.y
            );
            let remedy = "x is the column and y the row, both counted from 1";
            return Err(files::Error::new(path, found, remedy));
        }
        if let Some(made_for) = self.size.filter(|made_for| *made_for != size) {
            let found = format!(
                "it was made for frames of {} x {}, and these are {width} x {height}",
                made_for.0, made_for.1
            );
            let remedy = "calibrate on frames of this size";
            return Err(files::Error::new(path, found, remedy));
        }
        Ok(())
    }
}
