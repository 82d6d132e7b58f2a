//! The files of a folder that hold frames, in the order that a person would number them.

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};

use super::andor::Andor;
use qreadout_formats::Error;

pub(super) const BINARY: [&str; 7] = ["npy", "tif", "tiff", "btf", "fits", "fit", "fts"];

/// Notes and masks have these names too, so they count only where nothing else holds frames.
const TEXT: [&str; 3] = ["txt", "csv", "dat"];

pub(super) fn frame_files(folder: &Path) -> Result<Vec<PathBuf>, Error> {
    let unreadable = |cause| Error::reading(folder, cause);
    let mut files = Vec::new();
    for entry in fs::read_dir(folder).map_err(unreadable)? {
        let entry = entry.map_err(unreadable)?;
        if !entry.file_name().as_encoded_bytes().starts_with(b".") && !entry.path().is_dir() {
            files.push(entry.path());
        }
    }
    let (mut files, others): (Vec<_>, _) = files
        .into_iter()
        .partition(|path| has_extension(path, &BINARY) || has_extension(path, &["asc"]));
    if files.is_empty() {
        files = others;
        files.retain(|path| has_extension(path, &TEXT) && Andor::starts_an_image(path));
    }
    if files.is_empty() {
        let remedy = "name a file, or a folder of .npy, .tif, .fits or .asc files";
        return Err(Error::new(folder, "the folder holds no frames", remedy));
    }
    files.sort_by_cached_key(|path| (natural_key(path), path.clone()));
    refuse_copies(folder, &files)?;
    Ok(files)
}

pub(super) fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    let found = path.extension().unwrap_or_default();
    extensions
        .iter()
        .any(|known| found.eq_ignore_ascii_case(known))
}

/// The same frames saved in two formats would count twice.
fn refuse_copies(folder: &Path, files: &[PathBuf]) -> Result<(), Error> {
    let mut stems = HashMap::new();
    for path in files {
        if let Some(other) = stems.insert(path.file_stem(), path) {
            let [first, second] =
                [other, path].map(|path| path.file_name().unwrap_or_default().display());
            let found = format!("{first} and {second} may hold the same frames");
            let remedy = "keep one format in the folder, or name one file";
            return Err(Error::new(folder, found, remedy));
        }
    }
    Ok(())
}

/// Runs of digits compare as numbers of any length: first by their length without leading zeros.
fn natural_key(path: &Path) -> Vec<(Option<usize>, Vec<u8>)> {
    let stem = path.file_stem().unwrap_or_default();
    let name = stem.to_string_lossy().to_lowercase();
    let runs = name
        .as_bytes()
        .chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
    let key = |run: &[u8]| {
        if run[0].is_ascii_digit() {
            let zeros = run.iter().take_while(|&&digit| digit == b'0').count();
            (Some(run.len() - zeros), run[zeros..].to_vec())
        } else {
            (None, run.to_vec())
        }
    };
    runs.map(key).collect()
}
