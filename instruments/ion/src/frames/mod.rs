//! Camera frames, streamed from a file or a folder.

mod andor;
mod fits;
mod folder;
mod frame;
mod npy;
mod stack;
mod tiff;

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub use frame::Frame;
use stack::{Place, Size, Stack, Survey};

use qreadout_formats::Error;

/// Streams frames of one size from NPY, TIFF, FITS or Andor ASCII files. It ends after an error.
pub struct Frames {
    /// Each file, with the number of frames in it.
    files: Arc<[(PathBuf, usize)]>,
    size: Size,
    file: usize,
    read_from_file: usize,
    stack: Option<Box<dyn Stack>>,
}

impl Frames {
    /// Opens a file, or the files of a folder in natural order (2 before 10).
    ///
    /// Truncated files and frames of unequal size are refused here, and bad pixels as they are read.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        let paths = if path.is_dir() {
            folder::frame_files(path)?
        } else {
            vec![path.to_owned()]
        };
        let mut files = Vec::new();
        let mut size = None;
        for path in paths {
            let mut survey = Survey {
                path: &path,
                size,
                count: 0,
            };
            open_stack(&path)?.survey(&mut survey)?;
            let count = survey.count;
            size = survey.size;
            if count == 0 {
                return Err(Error::new(
                    path,
                    "it holds no frames",
                    "give NPY, TIFF, FITS or Andor ASCII with at least one",
                ));
            }
            files.push((path, count));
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
        for (path, count) in self.files.iter() {
            if index < *count {
                return Some((path, index + 1));
            }
            index -= count;
        }
        None
    }

    fn at_start(files: Arc<[(PathBuf, usize)]>, size: Size) -> Self {
        Self {
            files,
            size,
            file: 0,
            read_from_file: 0,
            stack: None,
        }
    }

    fn read(&mut self) -> Result<Frame, Error> {
        let (path, count) = &self.files[self.file];
        let mut stack = self.stack.take().map_or_else(|| open_stack(path), Ok)?;
        self.read_from_file += 1;
        let place = Place {
            path,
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
fn open_stack(path: &Path) -> Result<Box<dyn Stack>, Error> {
    let mut start = Vec::new();
    let read = File::open(path).and_then(|file| file.take(64).read_to_end(&mut start));
    read.map_err(|cause| Error::reading(path, cause))?;
    let refuse = |found| {
        Err(Error::new(
            path,
            found,
            "save the frames as NPY, TIFF, FITS or Andor ASCII",
        ))
    };
    Ok(match start[..] {
        [] => return refuse("the file is empty, so it holds no frames"),
        [0x93, ..] => Box::new(npy::Npy::open(path)?),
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
