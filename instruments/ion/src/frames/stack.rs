//! What every file format of frames provides, and the faults that they share.

use std::path::Path;

use super::Frame;
use qreadout_formats::Error;
use qreadout_formats::binary::{Misfit, Value};

/// Width and height.
pub(super) type Size = (usize, usize);

/// The frames of one file. Each opened stack is either surveyed or read.
pub(super) trait Stack: Send {
    /// Goes through the file without decoding pixels, and notes its frames in `survey`.
    fn survey(&mut self, survey: &mut Survey) -> Result<(), Error>;

    /// The next frame, which the survey has found to be there and to have `place.size`.
    fn read(&mut self, place: Place) -> Result<Vec<u16>, Error>;
}

/// The frames found so far, in one file after another.
pub(super) struct Survey<'a> {
    pub path: &'a Path,
    /// That of the very first frame, which may be in an earlier file.
    pub size: Option<Size>,
    /// Frames in this file.
    pub count: usize,
}

impl Survey<'_> {
    pub fn add(&mut self, size: Size, count: usize) -> Result<(), Error> {
        if count == 0 {
            return Ok(());
        }
        let (width, height) = size;
        let found = format!("frame {} is {width} × {height} pixels", self.count + 1);
        let longest = Frame::LONGEST_SIDE;
        if width.min(height) == 0 {
            return Err(Error::new(self.path, found, "save frames that hold pixels"));
        }
        if width.max(height) > longest {
            let remedy = format!("crop it to at most {longest} a side");
            return Err(Error::new(self.path, found, remedy));
        }
        let (columns, rows) = *self.size.get_or_insert(size);
        if (columns, rows) != size {
            let found = format!("{found}, but the frames before it are {columns} × {rows}");
            let remedy = "keep frames of unequal size in separate files and folders";
            return Err(Error::new(self.path, found, remedy));
        }
        self.count = self.count.saturating_add(count);
        Ok(())
    }
}

/// The frame being read.
#[derive(Clone, Copy)]
pub(super) struct Place<'a> {
    pub path: &'a Path,
    /// Counted from 1 in its file.
    pub frame: usize,
    pub size: Size,
}

impl Place<'_> {
    pub fn pixels(self) -> usize {
        self.size.0 * self.size.1
    }

    /// A fault in the pixel at `index` in raster order.
    pub fn pixel_error(self, index: usize, found: &str, remedy: &str) -> Error {
        let (x, y) = (index % self.size.0 + 1, index / self.size.0 + 1);
        let found = format!(
            "in frame {}, the pixel at x = {x}, y = {y} is {found}",
            self.frame
        );
        Error::new(self.path, found, remedy)
    }

    pub fn misfit(self, Misfit { index, value }: Misfit) -> Error {
        const RAW: &str = "save the camera's raw counts, which are whole numbers from 0 to 65535";
        let real = match value {
            Value::Signed(value) => value as f64,
            Value::Unsigned(value) => value as f64,
            Value::Real(value) => value,
            Value::Complex(_) => f64::NAN,
        };
        let (fault, remedy) = if !real.is_finite() {
            ("not a count", RAW)
        } else if real < 0.0 {
            (
                "negative",
                "save raw counts with no background subtracted, or add an offset",
            )
        } else if real > f64::from(u16::MAX) {
            ("too large for 16 bits", "scale the frames to at most 65535")
        } else {
            ("not a whole number", RAW)
        };
        self.pixel_error(index, &format!("{value}, which is {fault}"), remedy)
    }

    pub fn changed(self) -> Error {
        let found = format!("frame {} has changed since the file was opened", self.frame);
        Error::new(self.path, found, "wait until the file is complete")
    }
}

pub(super) fn colour_error(path: &Path, evidence: &str) -> Error {
    let found = format!("this is a colour image: {evidence}");
    Error::new(path, found, "save the camera's raw counts in greyscale")
}
