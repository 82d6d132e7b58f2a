//! Camera frames, streamed from a file, a folder or an array in memory.

mod andor;
mod fits;
mod folder;
mod frame;
mod npy;
mod stack;
mod tiff;

use std::io::Read;
use std::path::Path;
use std::sync::Arc;

pub use frame::Frame;
use stack::{Place, Size, Stack, Survey};

use qreadout_formats::npy::Reader;
use qreadout_formats::{Error, Input, ToInput};

/// Streams frames of one size from NPY, TIFF, FITS or Andor ASCII files. It ends after an error.
pub struct Frames {
    /// Each file, with the number of frames in it.
    files: Arc<[(Input, usize)]>,
    size: Size,
    file: usize,
    read_from_file: usize,
    stack: Option<Box<dyn Stack>>,
}

impl Frames {
    /// Opens a file, an array in memory, or the files of a folder in natural order (2 before 10).
    ///
    /// Truncated files and frames of unequal size are refused here, and bad pixels as they are read.
    pub fn open(input: impl ToInput) -> Result<Self, Error> {
        let input = input.to_input();
        let inputs = match input.path().filter(|path| path.is_dir()) {
            Some(path) => Vec::from_iter(folder::frame_files(path)?.iter().map(Input::from)),
            None => vec![input],
        };
        let mut files = Vec::new();
        let mut size = None;
        for input in inputs {
            let mut survey = Survey {
                path: input.name(),
                size,
                count: 0,
            };
            open_stack(&input)?.survey(&mut survey)?;
            if survey.count == 0 {
                let remedy = "give NPY, TIFF, FITS or Andor ASCII with at least one";
                return Err(Error::new(input.name(), "it holds no frames", remedy));
            }
            size = survey.size;
            files.push((input.clone(), survey.count));
        }
        Ok(Self::at_start(files.into(), size.unwrap_or_default()))
    }

    /// The same frames from the first again, without checking the files a second time.
    pub fn reopen(&self) -> Self {
        Self::at_start(self.files.clone(), self.size)
    }

    /// The width and height of every frame.
    pub fn size(&self) -> (usize, usize) {
        self.size
    }

    /// The number of frames, at least 1, those already read included.
    pub fn frame_count(&self) -> usize {
        self.files.iter().map(|(_, count)| count).sum()
    }

    /// The file that holds the frame at `index`, counted from 0, and the frame's number in that
    /// file, counted from 1. They are what an error about the frame should name.
    pub fn origin(&self, mut index: usize) -> Option<(&Path, usize)> {
        for (input, count) in self.files.iter() {
            if index < *count {
                return Some((input.name(), index + 1));
            }
            index -= count;
        }
        None
    }

    fn at_start(files: Arc<[(Input, usize)]>, size: Size) -> Self {
        Self {
            files,
            size,
            file: 0,
            read_from_file: 0,
            stack: None,
        }
    }

    fn read(&mut self) -> Result<Frame, Error> {
        let (input, count) = &self.files[self.file];
        let mut stack = self.stack.take().map_or_else(|| open_stack(input), Ok)?;
        self.read_from_file += 1;
        let place = Place {
            path: input.name(),
            frame: self.read_from_file,
            size: self.size,
        };
        let pixels = stack.read(place)?;
        if pixels.len() != place.pixels() {
            return Err(place.changed());
        }
        if self.read_from_file < *count {
            self.stack = Some(stack);
        } else {
            self.file += 1;
            self.read_from_file = 0;
        }
        Ok(Frame::new(self.size.0, self.size.1, pixels))
    }
}

impl Iterator for Frames {
    type Item = Result<Frame, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        self.files.get(self.file)?;
        Some(self.read().inspect_err(|_| self.file = self.files.len()))
    }
}

/// A file's first bytes tell its format. Its name matters only when they tell nothing.
fn open_stack(input: &Input) -> Result<Box<dyn Stack>, Error> {
    let (path, mut start) = (input.name(), Vec::new());
    let read = input.open()?.take(64).read_to_end(&mut start);
    read.map_err(|cause| Error::reading(path, cause))?;
    let remedy = "save the frames as NPY, TIFF, FITS or Andor ASCII";
    let refuse = |found| Err(Error::new(path, found, remedy));
    Ok(match start[..] {
        [] => return refuse("the file is empty, so it holds no frames"),
        [0x93, ..] => Box::new(Reader::open(input)?),
        _ if input.path().is_none() => {
            let found = "frames in memory must be an NPY array";
            return Err(Error::new(path, found, "give an array, or name the file"));
        }
        [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..] => {
            Box::new(tiff::Tiff::open(path)?)
        }
        _ if start.starts_with(b"SIMPLE  =") => Box::new(fits::Fits::open(path)?),
        _ if start.starts_with(b"Andor Technology Multi-Channel") => {
            return refuse("this is an Andor SIF file");
        }
        [0x89, b'H', b'D', b'F', ..] => return refuse("this is an HDF5 file"),
        [0x89, b'P', b'N', b'G', ..] | [0xff, 0xd8, ..] => {
            return refuse("this is a PNG or JPEG picture");
        }
        [0x1f, 0x8b, ..] | [b'P', b'K', 3, 4, ..] => {
            return refuse("this is a gzip, zip or NPZ archive");
        }
        _ if folder::has_extension(path, &folder::BINARY) => {
            return refuse("it does not start as NPY, TIFF or FITS files do");
        }
        _ => Box::new(andor::Andor::open(path)?),
    })
}
