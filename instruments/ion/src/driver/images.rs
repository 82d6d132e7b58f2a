//! Capturing images, and the test pattern.

use std::time::Duration;

use qreadout_rtl::ion::{Flag, Kind, Sizes};

use super::{Driver, Error};
use crate::Frame;
use qreadout_device as device;

const SIDE: usize = Sizes::LONGEST_SIDE as usize;
const PIXELS_PER_WORD: usize = 4;

/// A rectangle of a frame. Whatever lies beyond the frame's edge is left out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ImageWindow {
    left: usize,
    top: usize,
    right: usize,
    bottom: usize,
}

impl ImageWindow {
    /// `width` by `height` pixels from (`x`, `y`), which count from 1.
    pub fn new(x: usize, y: usize, width: usize, height: usize) -> Result<Self, Error> {
        let in_range = |n| (1..=SIDE).contains(&n);
        if ![x, y, width, height].into_iter().all(in_range) {
            return Err(Error::BadInput(format!(
                "a window's x, y, width and height must each be from 1 to {SIDE}, not {x}, {y}, {width} and {height}"
            )));
        }
        Ok(Self {
            left: x - 1,
            top: y - 1,
            right: (x - 1 + width).min(SIDE),
            bottom: (y - 1 + height).min(SIDE),
        })
    }

    /// The x and y of its first pixel, counted from 1.
    pub(crate) fn corner(&self) -> (usize, usize) {
        (self.left + 1, self.top + 1)
    }

    /// The width and height that were asked for.
    pub(crate) fn size(&self) -> (usize, usize) {
        (self.right - self.left, self.bottom - self.top)
    }
}

impl Default for ImageWindow {
    /// The whole frame.
    fn default() -> Self {
        Self {
            left: 0,
            top: 0,
            right: SIDE,
            bottom: SIDE,
        }
    }
}

/// Frames that the hardware makes by itself, in which each pixel holds its own x.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Pattern {
    /// Pixels in a line.
    pub width: usize,
    /// Lines in a frame.
    pub height: usize,
    /// Idle clocks between lines, from 1 to 256.
    pub line_gap: u32,
    /// Idle clocks between frames, from 1 to 65,536.
    pub frame_gap: u32,
}

impl Pattern {
    /// Frames of this size, with gaps that leave time to read them out.
    pub fn new(width: usize, height: usize) -> Self {
        Self {
            width,
            height,
            line_gap: 256,
            frame_gap: 4096,
        }
    }
}

/// What one line of a capture amounts to.
pub(crate) enum ImageLine {
    /// There is no whole image yet.
    Partial,
    /// It was the last line of this image.
    Completes(Frame),
}

/// The image that is arriving.
#[derive(Default)]
pub(super) struct Assembly {
    window: ImageWindow,
    lines: Vec<Vec<u16>>,
    next_sequence: u32,
    /// Records of this image were dropped.
    broken: bool,
    /// The width and height of the camera's frames, once one has ended.
    frame: Option<(usize, usize)>,
}

impl Driver {
    /// Replaces the camera with a test pattern, or goes back to the camera for `None`.
    pub fn set_pattern(&mut self, pattern: Option<Pattern>) -> Result<(), Error> {
        let register = &self.registers.pattern;
        let Some(pattern) = pattern else {
            return Ok(self.connection.set(register, 0)?);
        };
        let columns = pattern.width.div_ceil(self.sizes.pixels_per_clock as usize);
        let counts = [
            ("last_column", columns as i128 - 1),
            ("last_line", pattern.height as i128 - 1),
            ("line_gap", i128::from(pattern.line_gap) - 1),
            ("frame_gap", i128::from(pattern.frame_gap) - 1),
        ];
        let bits = register.shape().pack(&counts).ok().filter(|_| pattern.width <= SIDE).ok_or_else(|| {
            Error::BadInput(format!(
                "a test pattern has 1 to {SIDE} pixels a side, a line gap of 1 to 256 and a frame gap of 1 to 65536, not {pattern:?}"
            ))
        })?;
        // `enable` is in the register's last word, so the generator never runs on half a change.
        self.connection.set(register, 0)?;
        Ok(self
            .connection
            .set(register, bits | register.shape().pack(&[("enable", 1)])?)?)
    }

    /// Starts a run that sends `window` of each of `frames` frames, instead of readings.
    pub fn start_capture(&mut self, frames: u32, window: ImageWindow) -> Result<(), Error> {
        let lanes = self.sizes.pixels_per_clock as usize;
        let edges = [
            ("first_column", (window.left / lanes) as i128),
            ("last_column", ((window.right - 1) / lanes) as i128),
            ("first_line", window.top as i128),
            ("last_line", window.bottom as i128 - 1),
        ];
        self.connection.stop()?;
        self.connection
            .set_fields(&self.registers.image_window, &edges)?;
        self.connection.set(&self.registers.send_images, true)?;
        self.images = Assembly {
            window,
            ..Assembly::default()
        };
        Ok(self.connection.start(frames)?)
    }

    /// The run's next image, or `None` after its last. One with a dropped line is left out.
    ///
    /// `timeout` is the longest wait for a line. After a time-out, the next call goes on with the
    /// same image.
    pub fn next_image(&mut self, timeout: Duration) -> Result<Option<Frame>, Error> {
        while let Some(line) = self.next_line(timeout)? {
            if let ImageLine::Completes(image) = line {
                return Ok(Some(image));
            }
        }
        Ok(None)
    }

    /// Adds the run's next line to the image that is arriving, or gives `None` after the last.
    ///
    /// An acquisition reads by lines, so that it gets its turn between any two batches of records.
    pub(crate) fn next_line(&mut self, timeout: Duration) -> Result<Option<ImageLine>, Error> {
        let Some(record) = self.connection.next_record(timeout)? else {
            return Ok(None);
        };
        let (header, images) = (record.header(), &mut self.images);
        if header.kind != Kind::ImageLine.code() {
            return Err(device::Error::BadRecord("it holds no image".into()).into());
        }
        images.broken |= header.sequence != images.next_sequence;
        images.next_sequence = header.sequence.wrapping_add(1);
        if !record.payload().is_empty() && !images.broken {
            let pixels = |&word: &u64| (0..PIXELS_PER_WORD).map(move |n| (word >> (16 * n)) as u16);
            images
                .lines
                .push(record.payload().iter().flat_map(pixels).collect());
        }
        if Flag::FrameEnds.is_in(header.flags) {
            let lines = std::mem::take(&mut images.lines);
            if !std::mem::take(&mut images.broken) {
                let image = self.crop(&lines, Flag::WrongSize.is_in(header.flags))?;
                return Ok(Some(ImageLine::Completes(image)));
            }
        }
        Ok(Some(ImageLine::Partial))
    }

    /// The width and height of the camera's frames, once this capture has given an image.
    pub(crate) fn captured_frame_size(&self) -> Option<(usize, usize)> {
        self.images.frame
    }

    /// Cuts off the padding of each line, which only the measured size tells from pixels.
    fn crop(&mut self, lines: &[Vec<u16>], wrong_size: bool) -> Result<Frame, Error> {
        let (columns, rows) = match self.images.frame {
            Some(size) => size,
            None => self.measured_size()?,
        };
        self.images.frame = Some((columns, rows));
        let window = self.images.window;
        let width = window.right.min(columns).saturating_sub(window.left);
        let height = window.bottom.min(rows).saturating_sub(window.top);
        if width == 0 || height == 0 {
            return Err(Error::BadInput(format!(
                "the window starts at x = {}, y = {}, outside the frame of {columns} x {rows}",
                window.left + 1,
                window.top + 1
            )));
        }

        let skip = window.left % self.sizes.pixels_per_clock as usize;
        let padded = (skip + width).next_multiple_of(PIXELS_PER_WORD);
        if wrong_size || lines.len() != height || lines.iter().any(|line| line.len() != padded) {
            return Err(Error::BadInput(format!(
                "a frame was cut short, or is not {columns} x {rows} like the others; check the camera and its cable"
            )));
        }
        let pixels = lines
            .iter()
            .flat_map(|line| &line[skip..skip + width])
            .copied();
        Ok(Frame::new(width, height, pixels.collect()))
    }
}
