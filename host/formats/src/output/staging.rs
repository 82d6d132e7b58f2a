//! The hidden folder where results wait, and their move into place.
//!
//! It holds `open/` for files being written, `new/` for whole ones, `old/` for those that a commit
//! has moved aside, and a `lock` that the system releases when the program ends. Once it has a
//! `checkpoint` it holds measured data, and only a commit removes it.

use std::fs::TryLockError::WouldBlock;
use std::fs::{self, File};
use std::io;
use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};

use walkdir::WalkDir;

use super::Moves;
use crate::Error;

const PREFIX: &str = ".qreadout-unfinished-";
const CHECKPOINT: &str = "checkpoint";
/// This file is there while the results are being moved into place.
const COMMITTING: &str = "committing";

/// The staging folders of this process. A commit holds the lock, so Ctrl-C cannot split it.
static IN_USE: Mutex<Vec<Traces>> = Mutex::new(Vec::new());

fn in_use() -> MutexGuard<'static, Vec<Traces>> {
    IN_USE.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Waits for any commit under way, then deletes every result that is neither committed nor
/// covered by a checkpoint. A signal handler calls this just before it exits.
pub fn discard_unfinished() {
    in_use().drain(..).rev().for_each(Traces::remove);
}

/// What a staging folder has added to the disk.
struct Traces {
    root: PathBuf,
    /// Deepest first.
    made_folders: Vec<PathBuf>,
}

impl Traces {
    /// Failures are ignored: the next run in the same folder sweeps up.
    fn remove(self) {
        if self.root.join(CHECKPOINT).exists() {
            return;
        }
        let _ = fs::remove_dir_all(&self.root);
        for folder in self.made_folders {
            let _ = fs::remove_dir(folder);
        }
    }
}

pub(super) struct Staging {
    destination: PathBuf,
    root: PathBuf,
    files_started: AtomicUsize,
    _lock: File,
}

impl Staging {
    pub fn create(destination: &Path) -> io::Result<Self> {
        let folder = std::path::absolute(Path::new(".").join(destination))?;
        let mut in_use = in_use();
        let missing = folder.ancestors().take_while(|folder| !folder.exists());
        let made_folders = missing.map(Path::to_owned).collect();
        fs::create_dir_all(&folder)?;
        sweep(&folder);

        let root = tempfile::Builder::new()
            .prefix(PREFIX)
            .tempdir_in(&folder)?;
        for part in ["open", "new", "old"] {
            fs::create_dir(root.path().join(part))?;
        }
        // The lock gets its name only once it is held. Where the disk has no locks, it never does.
        let lock = File::create(root.path().join("unlocked"))?;
        if lock.try_lock().is_ok() {
            fs::rename(root.path().join("unlocked"), root.path().join("lock"))?;
        }
        let root = root.keep();
        in_use.push(Traces {
            root: root.clone(),
            made_folders,
        });
        Ok(Self {
            destination: destination.to_owned(),
            root,
            files_started: AtomicUsize::new(0),
            _lock: lock,
        })
    }

    /// Takes over the folders with a checkpoint whose programs have ended, oldest first.
    pub fn reopen(destination: &Path) -> Vec<(Self, Vec<u8>)> {
        let reopen = |root: PathBuf| {
            if in_use()
                .iter()
                .any(|traces| traces.root.file_name() == root.file_name())
            {
                return None;
            }
            let checkpoint = root.join(CHECKPOINT);
            let lock = File::open(root.join("lock")).or_else(|_| File::open(&checkpoint));
            let lock = lock
                .ok()
                .filter(|lock| !matches!(lock.try_lock(), Err(WouldBlock)))?;
            let time = checkpoint.metadata().ok()?.modified().ok()?;
            let note = fs::read(checkpoint).ok()?;
            fs::remove_dir_all(root.join("open")).ok();
            fs::create_dir(root.join("open")).ok();
            in_use().push(Traces {
                root: root.clone(),
                made_folders: Vec::new(),
            });
            let staging = Self {
                destination: destination.to_owned(),
                root,
                files_started: AtomicUsize::new(0),
                _lock: lock,
            };
            Some((time, (staging, note)))
        };
        sweep(destination);
        let mut found: Vec<_> = staging_folders(destination).filter_map(reopen).collect();
        found.sort_by_key(|(time, _)| *time);
        found.into_iter().map(|(_, found)| found).collect()
    }

    pub fn checkpoint(&self, note: &[u8]) -> io::Result<()> {
        let next = self.root.join("next-checkpoint");
        fs::write(&next, note)?;
        fs::rename(next, self.root.join(CHECKPOINT))
    }

    pub fn forget_checkpoint(&self) {
        fs::remove_file(self.root.join(CHECKPOINT)).ok();
    }

    pub fn was_committing(&self) -> bool {
        self.root.join(COMMITTING).exists()
    }

    pub fn destination(&self) -> &Path {
        &self.destination
    }

    pub fn unfinished_path(&self) -> PathBuf {
        let number = self.files_started.fetch_add(1, Ordering::Relaxed);
        self.root.join("open").join(number.to_string())
    }

    pub fn new_path(&self, name: &Path) -> io::Result<PathBuf> {
        // After `discard_unfinished`, making the parents would bring the folder back.
        fs::metadata(&self.root)?;
        let path = self.root.join("new").join(name);
        make_parent(&path)?;
        Ok(path)
    }

    /// The whole files, relative to the destination and in order.
    pub fn names(&self) -> Result<Vec<PathBuf>, Error> {
        let new = self.root.join("new");
        let mut names = Vec::new();
        for entry in WalkDir::new(&new).sort_by_file_name() {
            let entry = entry.map_err(|cause| Error::writing(&self.destination, cause.into()))?;
            if !entry.file_type().is_dir() {
                names.extend(entry.path().strip_prefix(&new).map(Path::to_owned));
            }
        }
        Ok(names)
    }

    pub fn commit(&self, removals: &[PathBuf], moves: &Moves) -> Result<(), Error> {
        let mut in_use = in_use();
        let names = self.names()?;
        if !is_empty(&self.root.join("open")) {
            return Err(Error::new(
                &self.destination,
                "a result was left unfinished",
                "report this as a bug",
            ));
        }
        let mut done = Vec::new();
        let moved = self.move_all(&names, removals, moves, &mut done);
        if moved.is_ok() {
            self.forget_checkpoint();
            for name in &moves.names {
                mend_link(&self.destination.join(&moves.folder).join(name));
            }
            done.clear();
        }
        fs::remove_file(self.root.join(COMMITTING)).ok();
        let mut restored = true;
        for (from, to) in done.iter().rev() {
            restored &= fs::rename(to, from).is_ok();
        }
        if restored {
            return moved;
        }
        in_use.retain(|traces| traces.root != self.root);
        let old = self.root.join("old");
        moved.map_err(|error| Error {
            remedy: format!("the earlier results are in {}", old.display()),
            ..error
        })
    }

    /// Notes each rename in `done`, so that it can be undone.
    fn move_all(
        &self,
        names: &[PathBuf],
        removals: &[PathBuf],
        moves: &Moves,
        done: &mut Vec<(PathBuf, PathBuf)>,
    ) -> Result<(), Error> {
        let mut rename = |name: &Path, from: PathBuf, to: PathBuf| {
            make_parent(&to)
                .and_then(|()| fs::rename(&from, &to))
                .map(|()| done.push((from, to)))
                .map_err(|cause| Error::writing(self.destination.join(name), cause))
        };
        for name in &moves.names {
            let path = self.destination.join(name);
            if path.symlink_metadata().is_ok() {
                rename(name, path, self.destination.join(&moves.folder).join(name))?;
            }
        }
        for name in names.iter().chain(removals) {
            let path = self.destination.join(name);
            if path.is_dir() && names.contains(name) {
                return Err(Error::new(
                    path,
                    "a folder has this result's name",
                    "move it, or choose another 'out'",
                ));
            }
            if path.symlink_metadata().is_ok_and(|found| !found.is_dir()) {
                rename(name, path, self.root.join("old").join(name))?;
            }
        }
        File::create(self.root.join(COMMITTING)).ok();
        for name in names {
            rename(
                name,
                self.root.join("new").join(name),
                self.destination.join(name),
            )?;
        }
        Ok(())
    }
}

impl Drop for Staging {
    fn drop(&mut self) {
        in_use()
            .extract_if(.., |traces| traces.root == self.root)
            .for_each(Traces::remove);
    }
}

/// What `folder` holds, as far as it can be read. The empty path is the current folder.
pub(super) fn entries(folder: &Path) -> impl Iterator<Item = fs::DirEntry> + use<> {
    let listing = fs::read_dir(Path::new(".").join(folder));
    listing.into_iter().flatten().flatten()
}

fn staging_folders(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    entries(folder)
        .filter(|entry| entry.file_name().to_string_lossy().starts_with(PREFIX))
        .map(|entry| entry.path())
}

/// Removes what killed programs left, unless it holds measured data or earlier results.
fn sweep(folder: &Path) {
    for root in staging_folders(folder) {
        if !root.join(CHECKPOINT).exists()
            && File::open(root.join("lock")).is_ok_and(|lock| lock.try_lock().is_ok())
            && is_empty(&root.join("old"))
        {
            let _ = fs::remove_dir_all(root);
        }
    }
}

/// Makes a relative link that has moved one folder down lead where it did before.
fn mend_link(path: &Path) {
    if let Ok(target) = fs::read_link(path)
        && target.is_relative()
    {
        let _ = fs::remove_file(path).and_then(|()| symlink(Path::new("..").join(target), path));
    }
}

fn is_empty(folder: &Path) -> bool {
    fs::read_dir(folder).is_ok_and(|mut entries| entries.next().is_none())
}

fn make_parent(path: &Path) -> io::Result<()> {
    path.parent().map_or(Ok(()), fs::create_dir_all)
}
