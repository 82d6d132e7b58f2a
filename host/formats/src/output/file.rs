//! One result that is written piece by piece.

use std::fs::{self, File};
use std::io::{self, BufWriter, Seek, Write};
use std::path::{Path, PathBuf};

use crate::Error;

/// A file of an [`Output`](super::Output), which cannot be committed until this is finished.
pub struct OutputFile {
    file: BufWriter<File>,
    path: PathBuf,
    unfinished: PathBuf,
    staged: PathBuf,
}

impl OutputFile {
    pub(super) fn create(
        path: PathBuf,
        unfinished: PathBuf,
        staged: PathBuf,
    ) -> Result<Self, Error> {
        let file = File::create(&unfinished).map_err(|cause| Error::writing(&path, cause))?;
        Ok(Self {
            file: BufWriter::with_capacity(1 << 16, file),
            path,
            unfinished,
            staged,
        })
    }

    /// Where the file will be after the commit.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Appends text or bytes.
    pub fn write(&mut self, contents: impl AsRef<[u8]>) -> Result<(), Error> {
        self.file
            .write_all(contents.as_ref())
            .map_err(|cause| Error::writing(&self.path, cause))
    }

    pub(crate) fn rewind(&mut self) -> Result<(), Error> {
        self.file
            .rewind()
            .map_err(|cause| Error::writing(&self.path, cause))
    }

    /// Marks the file as whole.
    pub fn finish(mut self) -> Result<(), Error> {
        let mut seal = || -> io::Result<()> {
            self.file.flush()?;
            // Network disks report that they are full only when asked to store the data.
            self.file.get_ref().sync_data()?;
            fs::rename(&self.unfinished, &self.staged)
        };
        seal().map_err(|cause| Error::writing(&self.path, cause))
    }
}
