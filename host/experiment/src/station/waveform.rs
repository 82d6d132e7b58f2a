//! The file that `trace` names. Like the results, it appears only when its run ends.

use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};

use qreadout_formats::{Error, Output};

pub(crate) struct Waveform {
    /// Where the simulation writes.
    path: PathBuf,
    /// There is none for a pipe or a device, which is written directly.
    staging: Option<Output>,
}

impl Waveform {
    /// Refuses to replace a file that is not a waveform, such as the command's own input.
    pub fn create(path: &Path) -> Result<Self, Error> {
        if fs::metadata(path).is_ok_and(|found| !found.is_file() && !found.is_dir()) {
            let (path, staging) = (path.to_owned(), None);
            return Ok(Self { path, staging });
        }

        let refusal = |found| Error::new(path, found, "give 'trace' a new name that ends in .vcd");
        let (Some(folder), Some(name), false) = (path.parent(), path.file_name(), path.is_dir())
        else {
            return Err(refusal("this is a folder"));
        };
        // A VCD file starts with a keyword.
        let mut first = [b'$'];
        let read = File::open(path).and_then(|mut file| file.read_exact(&mut first));
        if read.is_ok() && first != *b"$" && path.extension().is_none_or(|end| end != "vcd") {
            return Err(refusal("this file is not a waveform, and would be lost"));
        }

        let staging = Output::create(folder)?;
        Ok(Self {
            path: staging.staged_path(name)?,
            staging: Some(staging),
        })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Moves the waveform into place, and says whether there was one.
    pub fn commit(self) -> Result<bool, Error> {
        let written = self.path.exists();
        self.staging
            .filter(|_| written)
            .map(Output::commit)
            .transpose()?;
        Ok(written)
    }
}
