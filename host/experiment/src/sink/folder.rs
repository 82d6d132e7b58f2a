//! Results as files in a folder, and their recovery after the program was killed.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use qreadout_formats::{self as files, Moves, Output, SUMMARY};
use serde::Deserialize;

use super::{ArrayInfo, Conclusion, RecoveryArray, Sink};
use crate::{Ending, Error, Result};

/// A kill loses what came after the last checkpoint. Those are at most three of these apart.
const CHECKPOINT_INTERVAL: Duration = Duration::from_millis(400);

/// A folder that gets a run's arrays as NPY files, with `summary.json` and `report.html`.
///
/// Memory does not grow with the run. The results appear together when it ends, and earlier ones
/// that are in their way move to a subfolder.
pub struct Folder {
    path: PathBuf,
    out: Option<Output>,
    /// The files of the arrays that grow.
    growing: BTreeMap<String, File>,
    has_checkpoint: bool,
    conclusion: Option<Conclusion>,
    moves: Moves,
}

impl Folder {
    /// The folder at `path`, which is made when a run begins.
    pub fn new(path: impl AsRef<Path>) -> Self {
        Self {
            path: path.as_ref().to_owned(),
            out: None,
            growing: BTreeMap::new(),
            has_checkpoint: false,
            conclusion: None,
            moves: Moves::default(),
        }
    }

    /// Where it is.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The subfolder that the latest run moved earlier files to, if it moved any.
    pub fn moved_to(&self) -> Option<PathBuf> {
        (!self.moves.names.is_empty()).then(|| self.path.join(&self.moves.folder))
    }

    fn out(&self) -> Result<&Output> {
        let not_begun = || Error::BadInput("the folder takes results only during a run".into());
        self.out.as_ref().ok_or_else(not_begun)
    }

    fn recover_command(&self) -> String {
        let path = self.path.to_string_lossy();
        let quote = if path.contains(' ') { "\"" } else { "" };
        format!("`qreadout recover {quote}{path}{quote}`")
    }

    fn storage_error(&self, array: &ArrayInfo, cause: io::Error) -> Error {
        Error::Storage(files::Error::writing(
            self.path.join(array.file_name()),
            cause,
        ))
    }

    /// Cuts an array's file to the rows that `array` has, and writes their number in its header.
    fn seal(&self, array: &ArrayInfo) -> Result<()> {
        let (path, header) = (
            self.out()?.staged_path(array.file_name())?,
            array.npy_header(),
        );
        let seal = || {
            let mut file = File::options().write(true).open(path)?;
            let length = header.len() as u64 + array.rows() * array.row_bytes;
            if file.metadata()?.len() < length {
                return Err(io::Error::other("it is shorter than was recorded"));
            }
            file.set_len(length)?;
            file.write_all(&header)?;
            // Network disks report that they are full only when asked to store the data.
            file.sync_data()
        };
        seal().map_err(|cause| self.storage_error(array, cause))
    }
}

impl Sink for Folder {
    fn conclusion(&self) -> Option<&Conclusion> {
        self.conclusion.as_ref()
    }

    fn begin(&mut self, inputs: &[&Path]) -> Result<()> {
        *self = Self::new(&self.path);
        let out = self
            .out
            .insert(Output::create(&self.path).map_err(Error::Storage)?);
        inputs.iter().for_each(|input| out.protect_input(input));
        Ok(())
    }

    fn reserve(&self, name: &str) -> Result<()> {
        let path = self.path.join(name);
        if path.is_dir() {
            let remedy = "move it, or choose another 'out'";
            return Err(files::Error::new(path, "a folder has this result's name", remedy).into());
        }
        Ok(self.out()?.check(name)?)
    }

    fn write(&mut self, array: &ArrayInfo, bytes: &[u8]) -> Result<()> {
        let name = array.file_name();
        self.write_file(&name, &[&array.npy_header(), bytes].concat())?;
        if array.grows {
            let file = File::options()
                .append(true)
                .open(self.out()?.staged_path(name)?);
            let file = file.map_err(|cause| self.storage_error(array, cause))?;
            self.growing.insert(array.name.clone(), file);
        }
        Ok(())
    }

    fn append(&mut self, array: &ArrayInfo, bytes: &[u8]) -> Result<()> {
        let file = self
            .growing
            .get_mut(&array.name)
            .ok_or(io::ErrorKind::NotFound.into());
        let written = file.and_then(|file| file.write_all(bytes));
        written.map_err(|cause| self.storage_error(array, cause))
    }

    fn write_file(&mut self, name: &str, contents: &[u8]) -> Result<()> {
        self.reserve(name)?;
        self.out()?.write(name, contents).map_err(Error::Storage)
    }

    fn checkpoint_interval(&self) -> Duration {
        CHECKPOINT_INTERVAL
    }

    fn checkpoint(&mut self, so_far: &Conclusion) -> Result<()> {
        let mut note = serde_json::to_vec(so_far).unwrap_or_default();
        note.extend(so_far.for_recovery.values().flat_map(|array| &array.bytes));
        self.out()?.checkpoint(&note).map_err(Error::Storage)?;
        self.has_checkpoint = true;
        Ok(())
    }

    fn finish(&mut self, conclusion: &Conclusion) -> Result<()> {
        let mut conclusion = conclusion.clone();
        // Whatever fails from here on, `recover` can still save the arrays.
        if self.has_checkpoint || !conclusion.arrays.is_empty() {
            self.checkpoint(&conclusion)?;
        }
        conclusion
            .arrays
            .iter()
            .try_for_each(|array| self.seal(array))?;
        let Some(mut out) = self.out.take() else {
            return self.out().map(drop);
        };
        conclusion.origin.is_complete =
            conclusion.ended == Ending::Done && conclusion.failures.is_empty();
        let moves = out.make_room(conclusion.origin.clone())?;
        conclusion.warnings.extend(moves.warning(&self.path));
        if out.has_unfinished_neighbour() && conclusion.ended != Ending::Killed {
            conclusion.warnings.push(format!(
                "a run that was killed has left data here; {} saves it",
                self.recover_command()
            ));
        }
        for (name, text) in conclusion.files() {
            out.write(name, text).map_err(Error::Storage)?;
        }
        out.commit().map_err(Error::Storage)?;
        (self.conclusion, self.moves) = (Some(conclusion), moves);
        self.growing.clear();
        Ok(())
    }

    fn abandon(&mut self, error: Error, summary: Option<&Conclusion>) -> Error {
        self.growing.clear();
        let out = self.out.take();
        if let (Error::Storage(cause), true) = (&error, self.has_checkpoint) {
            let mut cause = cause.clone();
            cause.remedy += &format!(". {} then saves what was measured", self.recover_command());
            return Error::Storage(cause);
        }
        out.into_iter().for_each(Output::discard);
        if let Some(summary) = summary.filter(|_| !self.path.join(SUMMARY).exists()) {
            // The first error is the one that matters.
            self.begin(&[]).and_then(|()| self.finish(summary)).ok();
        }
        error
    }
}

/// Turns what killed runs have left in `folder` into results, with `ended` as `killed`.
///
/// It gives one [`Folder`] for each run, oldest first. The newest ends up in `folder` itself, and
/// whatever was in its way in a subfolder.
pub fn recover(folder: impl AsRef<Path>) -> Result<Vec<Folder>> {
    let (mut recovered, path) = (Vec::new(), folder.as_ref());
    for (out, note) in Output::unfinished(path) {
        let damaged = |cause: &dyn std::fmt::Display| {
            let found = format!("the checkpoint of a killed run is damaged: {cause}");
            files::Error::new(path, found, "its arrays are in the hidden folder there")
        };
        let mut rest = &note[..];
        let json = &mut serde_json::Deserializer::from_reader(&mut rest);
        let mut conclusion = Conclusion::deserialize(json).map_err(|cause| damaged(&cause))?;
        for RecoveryArray { info: array, .. } in
            std::mem::take(&mut conclusion.for_recovery).into_values()
        {
            let bytes = rest.split_off(..array.bytes as usize);
            let bytes = bytes.ok_or_else(|| damaged(&"it ends too early"))?;
            let contents = [&array.npy_header(), bytes].concat();
            out.write(array.file_name(), contents)
                .map_err(Error::Storage)?;
            conclusion.arrays.retain(|other| other.name != array.name);
            conclusion.arrays.push(array);
        }
        conclusion.ended = Ending::Killed;
        conclusion
            .failures
            .push("the run was killed, and this is what it had saved by then".into());
        // A kill while the results were being moved into place leaves some of them there.
        for name in conclusion.arrays.iter().map(ArrayInfo::file_name) {
            let staged = out.staged_path(&name)?;
            if !staged.exists() && out.was_committing() {
                std::fs::rename(path.join(name), staged).ok();
            }
        }
        let sizes = conclusion
            .arrays
            .iter()
            .map(|array| (array.file_name(), files::npy::tuple(&array.shape())));
        conclusion.headlines = sizes.collect();
        let mut folder = Folder::new(path);
        folder.out = Some(out);
        folder.finish(&conclusion)?;
        recovered.push(folder);
    }
    if recovered.is_empty() {
        let remedy = "name the folder that the run was writing to, once its program has ended";
        return Err(files::Error::new(path, "no killed run has left data here", remedy).into());
    }
    Ok(recovered)
}
