//! A folder of compiled things, named by their content and shared by threads and processes.

use std::fs::{self, File};
use std::io;
use std::path::{self, Path, PathBuf};
use std::time::{Duration, SystemTime};

use sha2::{Digest, Sha256};

use super::path_from_env;
use crate::{Error, Result};

/// Part of every name. Raise it when the same inputs are to give different files.
const FORMAT: u32 = 1;

/// The file in each entry that holds its products' checksums. It is touched at each use.
const CHECKSUMS: &str = "checksums";
/// The size of the cache, unless `QREADOUT_CACHE_MB` gives another.
const DEFAULT_MEGABYTES: u64 = 1000;
/// An entry that was used this recently may be about to be loaded, so it is never removed.
const IN_USE: Duration = Duration::from_secs(60);
/// The characters of a [`digest`].
const DIGEST_LENGTH: usize = 24;

pub(super) struct Cache {
    folder: PathBuf,
}

impl Cache {
    /// Opens `QREADOUT_CACHE`, else the user's cache folder, else one in cargo's target folder.
    pub(super) fn open() -> Result<Self> {
        let candidates = match path_from_env("QREADOUT_CACHE") {
            Some(folder) => vec![folder],
            None => user_folder().into_iter().chain(target_folder()).collect(),
        };

        let mut refusals = Vec::new();
        for candidate in candidates {
            match writable(&candidate) {
                Ok(folder) => return Ok(Self { folder }),
                Err(cause) => refusals.push(format!("{} ({cause})", candidate.display())),
            }
        }

        Err(Error::NoCache(if refusals.is_empty() {
            "the home folder, as there is none".to_owned()
        } else {
            refusals.join(" or ")
        }))
    }

    pub(super) fn folder(&self) -> &Path {
        &self.folder
    }

    /// The folder called `name`, holding `products`.
    ///
    /// If any is missing or damaged, one caller runs `make` in an empty folder while the others wait. The
    /// products appear together and whole, however the maker ends.
    pub(super) fn entry(
        &self,
        name: &str,
        products: &[&str],
        make: impl FnOnce(&Path) -> Result<()>,
    ) -> Result<PathBuf> {
        let entry = self.folder.join(name);
        let is_whole = || is_intact(&entry, products);
        if is_whole() {
            return Ok(entry);
        }

        let _lock = self.lock(name)?;
        if is_whole() {
            return Ok(entry);
        }

        let work = self.folder.join(format!("{name}.work"));
        let finished = work.join("finished");
        remove(&work)?;
        fs::create_dir_all(&finished).map_err(Error::at(&finished))?;
        make(&work)?;

        for product in products {
            let path = work.join(product);
            File::open(&path)
                .and_then(|file| file.sync_all())
                .and_then(|()| fs::rename(&path, finished.join(product)))
                .map_err(Error::at(&path))?;
        }

        let sums = checksums(&finished, products).map_err(Error::at(&finished))?;
        super::write(&finished.join(CHECKSUMS), &sums)?;

        remove(&entry)?;
        fs::rename(&finished, &entry).map_err(Error::at(&entry))?;
        remove(&work)?;
        self.prune();

        Ok(entry)
    }

    /// Removes the entries that have gone unused for longest, until the rest fit the limit.
    fn prune(&self) {
        let megabytes = std::env::var("QREADOUT_CACHE_MB").ok();
        let megabytes = megabytes.and_then(|text| text.trim().parse().ok());
        let mut room = megabytes
            .unwrap_or(DEFAULT_MEGABYTES)
            .saturating_mul(1_000_000);

        let folders = fs::read_dir(&self.folder).into_iter().flatten().flatten();
        let mut entries = Vec::from_iter(folders.filter_map(|folder| Usage::of(&folder)));
        entries.sort_by_key(|entry| entry.age);
        for entry in entries {
            let fits = entry.bytes <= room;
            room = room.saturating_sub(entry.bytes);
            if fits || entry.age < IN_USE {
                continue;
            }
            // A folder whose lock is held is being made.
            let lock = self.folder.join(format!("{}.lock", entry.name));
            if let Some(_lock) = File::create(&lock)
                .ok()
                .filter(|file| file.try_lock().is_ok())
            {
                fs::remove_dir_all(entry.folder).ok();
                fs::remove_file(lock).ok();
            }
        }
    }

    /// The operating system releases the lock when the file closes, even if the process is killed.
    fn lock(&self, name: &str) -> Result<File> {
        let path = self.folder.join(format!("{name}.lock"));

        fs::create_dir_all(&self.folder)
            .and_then(|()| File::create(&path))
            .and_then(|file| file.lock().map(|()| file))
            .map_err(Error::at(&path))
    }
}

/// What an entry, or the work of a killed compiler, takes of the cache.
struct Usage {
    name: String,
    folder: PathBuf,
    bytes: u64,
    /// The time since its last use.
    age: Duration,
}

impl Usage {
    /// `None` is something that the cache did not make.
    fn of(entry: &fs::DirEntry) -> Option<Self> {
        let (folder, name) = (entry.path(), entry.file_name().into_string().ok()?);
        let name = name.trim_end_matches(".work").to_owned();
        let (_, key) = name.rsplit_once('-')?;
        let is_key = key.len() == DIGEST_LENGTH && key.bytes().all(|byte| byte.is_ascii_hexdigit());
        let files = fs::read_dir(&folder).ok().filter(|_| is_key)?;
        let files = Vec::from_iter(files.flatten().filter_map(|file| file.metadata().ok()));
        let used = files.iter().filter_map(|file| file.modified().ok()).max()?;

        Some(Self {
            name,
            folder,
            bytes: files.iter().map(fs::Metadata::len).sum(),
            age: used.elapsed().unwrap_or_default(),
        })
    }
}

fn checksums(folder: &Path, products: &[&str]) -> io::Result<String> {
    let line = |product: &&str| {
        let bytes = fs::read(folder.join(product))?;
        Ok(format!(
            "{product} {} {:08x}\n",
            bytes.len(),
            crc32fast::hash(&bytes)
        ))
    };

    products.iter().map(line).collect()
}

/// Whether the products are as they were made. Loading a truncated library would end the program.
fn is_intact(entry: &Path, products: &[&str]) -> bool {
    let path = entry.join(CHECKSUMS);
    let (Ok(recorded), Ok(found)) = (fs::read_to_string(&path), checksums(entry, products)) else {
        return false;
    };
    File::open(path)
        .and_then(|file| file.set_modified(SystemTime::now()))
        .ok();

    recorded == found
}

/// 96 bits of SHA-256, in hexadecimal. Where one part ends and the next begins counts too.
pub(super) fn digest(parts: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    let mut hash = Sha256::new_with_prefix(FORMAT.to_le_bytes());
    for part in parts {
        hash.update((part.as_ref().len() as u64).to_le_bytes());
        hash.update(part.as_ref());
    }

    format!("{:.DIGEST_LENGTH$x}", hash.finalize())
}

fn user_folder() -> Option<PathBuf> {
    let caches = path_from_env("XDG_CACHE_HOME")
        .or_else(|| path_from_env("HOME").map(|home| home.join(".cache")))?;

    Some(caches.join("qreadout"))
}

/// Beside the build scripts' folders, if this program still has the tree that it was built in.
fn target_folder() -> Option<PathBuf> {
    let builds = Path::new(env!("OUT_DIR")).ancestors().nth(2)?;

    builds.is_dir().then(|| builds.join("qreadout-cache"))
}

fn writable(folder: &Path) -> io::Result<PathBuf> {
    fs::create_dir_all(folder)?;
    tempfile::tempfile_in(folder)?;

    path::absolute(folder)
}

fn remove(folder: &Path) -> Result<()> {
    match fs::remove_dir_all(folder) {
        Err(cause) if cause.kind() != io::ErrorKind::NotFound => Err(Error::at(folder)(cause)),
        _ => Ok(()),
    }
}
