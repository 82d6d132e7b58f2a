//! Which files an earlier run wrote, and so may be removed.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::Output;
use crate::{Error, stored};

const FORMAT: u32 = 1;

/// The checksum of each file, by its name in the output folder.
#[derive(Default, Serialize, Deserialize)]
struct List {
    written: BTreeMap<PathBuf, String>,
}

/// Lists what `out` holds of `paths`, which are files or folders, and returns the unedited files of
/// the earlier list of this `label`.
pub(super) fn renew_list(
    out: &Output,
    label: &str,
    paths: &[String],
) -> Result<Vec<PathBuf>, Error> {
    let list_name = format!(
        ".qreadout-{}.toml",
        label.trim_end_matches('/').replace('/', "-")
    );
    let is_listed = |name: &Path| paths.iter().any(|path| name.starts_with(path));
    let mut list = List::default();
    for name in out.staging.names()? {
        if is_listed(&name) {
            let sum = checksum(&out.staged_path(&name)?);
            list.written.extend(sum.map(|sum| (name, sum)));
        }
    }
    stored::write(out, &list_name, FORMAT, &list)?;

    // Without a readable list, no file is known to be ours.
    let earlier: List = stored::read(out.folder().join(list_name), FORMAT).unwrap_or_default();
    let unedited = earlier.written.into_iter().filter(|(name, sum)| {
        is_listed(name)
            && out.inside(name).is_ok()
            && checksum(&out.folder().join(name)).as_ref() == Some(sum)
    });
    Ok(unedited.map(|(name, _)| name).collect())
}

/// 64-bit FNV-1a, which unlike the standard hasher is the same in every version of Rust.
pub(super) fn checksum(path: &Path) -> Option<String> {
    let step = |sum: u64, byte: &u8| (sum ^ u64::from(*byte)).wrapping_mul(0x100_0000_01b3);
    let mut file = File::open(path.is_file().then_some(path)?).ok()?;
    let mut buffer = vec![0; 1 << 16];
    let mut sum = 0xcbf2_9ce4_8422_2325;
    loop {
        match file.read(&mut buffer).ok()? {
            0 => return Some(format!("{sum:016x}")),
            length => sum = buffer[..length].iter().fold(sum, step),
        }
    }
}
