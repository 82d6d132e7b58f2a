//! The output folder, whose results appear together or not at all.

mod earlier;
mod file;
mod staging;
mod written;

use std::fs;
use std::path::{Component, Path, PathBuf};

pub use earlier::{Moves, Origin, REPORT, SUMMARY};
pub use file::OutputFile;
use staging::Staging;
pub use staging::discard_unfinished;

use super::Error;

/// Results on their way into a folder.
///
/// They gather in a hidden folder inside it until [`commit`](Self::commit). Dropping an `Output`
/// before that leaves everything as it was. Names are relative, and may have folders: `rtl/top.v`.
pub struct Output {
    staging: Staging,
    removals: Vec<PathBuf>,
    /// Lists of files and folders to clear of earlier results, each with its label.
    replaced: Vec<(String, Vec<String>)>,
    /// Canonical paths.
    inputs: Vec<PathBuf>,
    earlier: Option<earlier::Plan>,
}

impl Output {
    /// Makes the folder if need be. Call it before a long run, so that a bad folder fails early.
    pub fn create(folder: impl AsRef<Path>) -> Result<Self, Error> {
        let folder = folder.as_ref();
        let staging = Staging::create(folder).map_err(|cause| Error::writing(folder, cause))?;
        Ok(Self::from(staging))
    }

    /// What killed runs have left in `folder` after a [`checkpoint`](Self::checkpoint), oldest
    /// first and each with its last note.
    pub fn unfinished(folder: impl AsRef<Path>) -> Vec<(Self, Vec<u8>)> {
        let found = Staging::reopen(folder.as_ref()).into_iter();
        found
            .map(|(staging, note)| (staging.into(), note))
            .collect()
    }

    /// From now on the results outlast this program even if they are never committed, together
    /// with `note`, which says how far they are valid.
    pub fn checkpoint(&self, note: &[u8]) -> Result<(), Error> {
        let saved = self.staging.checkpoint(note);
        saved.map_err(|cause| Error::writing(self.folder(), cause))
    }

    /// Removes the results, even if they have a checkpoint.
    pub fn discard(self) {
        self.staging.forget_checkpoint();
    }

    /// Whether a killed run has left data in the same folder.
    pub fn has_unfinished_neighbour(&self) -> bool {
        !Self::unfinished(self.folder()).is_empty()
    }

    /// Whether its program was killed while it was moving the results into place.
    pub fn was_committing(&self) -> bool {
        self.staging.was_committing()
    }

    /// Where the results will be.
    pub fn folder(&self) -> &Path {
        self.staging.destination()
    }

    /// Keeps `input` as it is: it is never removed, and a result of its name is refused.
    pub fn protect_input(&mut self, input: impl AsRef<Path>) {
        self.inputs.extend(input.as_ref().canonicalize());
    }

    /// Whether anything waits for the commit.
    pub fn has_results(&self) -> bool {
        self.staging.names().is_ok_and(|names| !names.is_empty())
    }

    /// Refuses a result that would replace an input. Call it before a long run that ends in `name`.
    pub fn check(&self, name: impl AsRef<Path>) -> Result<(), Error> {
        if !self.is_protected(name.as_ref()) {
            return Ok(());
        }
        let (path, found) = (
            self.folder().join(name),
            "a result would replace this input",
        );
        Err(Error::new(path, found, "choose another 'out'"))
    }

    /// Adds a whole file.
    pub fn write(&self, name: impl AsRef<Path>, contents: impl AsRef<[u8]>) -> Result<(), Error> {
        let mut file = self.file(name)?;
        file.write(contents)?;
        file.finish()
    }

    /// Starts a file that is written piece by piece.
    pub fn file(&self, name: impl AsRef<Path>) -> Result<OutputFile, Error> {
        let staged = self.staged_path(&name)?;
        OutputFile::create(
            self.folder().join(name),
            self.staging.unfinished_path(),
            staged,
        )
    }

    /// Where `name` lies until the commit, for another program to write or read it there.
    pub fn staged_path(&self, name: impl AsRef<Path>) -> Result<PathBuf, Error> {
        let name = self.inside(name.as_ref())?;
        self.check(name)?;
        self.staging
            .new_path(name)
            .map_err(|cause| Error::writing(self.folder().join(name), cause))
    }

    /// At the commit, removes an earlier run's file `name`, unless this run wrote one too.
    pub fn remove(&mut self, name: impl AsRef<Path>) -> Result<(), Error> {
        self.removals.push(self.inside(name.as_ref())?.to_owned());
        Ok(())
    }

    /// At the commit, clears the subfolder `name` of files that an earlier run wrote and this one
    /// did not. Files that someone else has added or edited stay.
    pub fn replace_folder(&mut self, name: &str) -> Result<(), Error> {
        self.inside(name.as_ref())?;
        self.replace_files(name, &[name]);
        Ok(())
    }

    /// As [`replace_folder`](Self::replace_folder), for a group of files that is called `label`.
    pub fn replace_files(&mut self, label: &str, names: &[&str]) {
        let names = names.iter().map(|&name| name.to_owned());
        self.replaced.push((label.to_owned(), names.collect()));
    }

    /// Moves every result into place. If one cannot be moved, the earlier results are put back.
    pub fn commit(mut self) -> Result<(), Error> {
        for (label, paths) in &self.replaced {
            let stale = written::renew_list(&self, label, paths)?;
            self.removals.extend(stale);
        }
        let mut removals = std::mem::take(&mut self.removals);
        removals.retain(|name| !self.is_protected(name));
        let mut moves = Moves::default();
        if let Some(mut plan) = self.earlier.take() {
            plan.write_list(&self)?;
            moves = plan.moves;
        }
        self.staging.commit(&removals, &moves)
    }

    fn is_protected(&self, name: &Path) -> bool {
        let path = self.folder().join(name).canonicalize();
        path.is_ok_and(|path| self.inputs.contains(&path))
    }

    fn inside<'a>(&self, name: &'a Path) -> Result<&'a Path, Error> {
        let plain = |part| matches!(part, Component::Normal(_));
        if name.file_name().is_some() && name.components().all(plain) {
            return Ok(name);
        }
        let found = format!("`{}` is not a name inside this folder", name.display());
        Err(Error::new(
            self.folder(),
            found,
            "use a relative name without `..`",
        ))
    }
}

impl From<Staging> for Output {
    fn from(staging: Staging) -> Self {
        Self {
            staging,
            removals: Vec::new(),
            replaced: Vec::new(),
            inputs: Vec::new(),
            earlier: None,
        }
    }
}

/// Writes a single file, whole or not at all, and makes its folder if need be.
pub fn write(path: impl AsRef<Path>, contents: impl AsRef<[u8]>) -> Result<(), Error> {
    let path = path.as_ref();
    // A rename would replace a device or a link itself, and not what it stands for.
    if fs::metadata(path).is_ok_and(|found| !found.is_file() && !found.is_dir()) {
        return fs::write(path, contents).map_err(|cause| Error::writing(path, cause));
    }
    let path = match path.canonicalize() {
        Ok(target) if path.is_symlink() => target,
        _ => path.to_owned(),
    };
    let (Some(folder), Some(name)) = (path.parent(), path.file_name()) else {
        return Err(Error::new(path, "this is a folder", "name a file"));
    };
    let out = Output::create(folder)?;
    out.write(name, contents)?;
    out.commit()
}
